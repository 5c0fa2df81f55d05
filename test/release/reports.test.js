import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { hexcut, lacking, pinned } from './package.js';
import { JOBS, keysOf } from './reports.js';

const library = await hexcut.load('hexcut');

test.each(Object.entries(pinned('reports')))('the results of the job "%s" keep their keys', async (name, keys) =>
  expect(lacking(keys, keysOf(await JOBS[name](library, scratch()), name))).toEqual([]),
);
