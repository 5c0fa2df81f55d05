#!/usr/bin/env node
import { main } from '../dist/src/program/command.js';

process.exitCode = await main(process.argv.slice(2));
