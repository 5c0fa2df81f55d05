// This file adds the commands other than `mesh` and `ship`, which start sooner without them.
import type { Command } from 'commander';
import { NOT_OF_POLAR, parsePolar, polarCase } from '../case/polar-schema.js';
import { parseSolve, solveCase } from '../case/solve-schema.js';
import { parseTunnel, tunnelCase } from '../case/tunnel-schema.js';
import { check, checkCase, requireGoodQuality, type CheckOptions } from '../jobs/check/index.js';
import { resistance } from '../jobs/ship/resistance.js';
import { forces } from '../jobs/tunnel/forces.js';
import { view, viewCase, type ViewOptions } from '../jobs/view/index.js';
import { summarisePolar } from '../report/polar-report.js';
import { summariseCheck, summariseResistance, summariseSolve } from '../report/summary.js';
import { summariseForces, summariseTunnel } from '../report/tunnel-summary.js';
import { addBatchCommand } from './batch-command.js';
import { addCaseCommand } from './case-command.js';
import { addKeyFlags, addPrintFlags, describeRepeatedFlags, withRepeatedFlags } from './flags.js';
import { addFuzzCommand } from './fuzz-command.js';
import { addInspectCommand } from './inspect-command.js';
import { printReport, printWarnings, type PrintFlags } from './terminal.js';

export function addOtherCommands(program: Command, setExitCode: (code: number) => void): void {
  addCaseCommand(program, {
    name: 'tunnel',
    description: 'write a simpleFoam case for a car, an aircraft or buildings in a wind',
    keys: tunnelCase.shape,
    parse: parseTunnel,
    run: async (settings, hooks) => (await import('../jobs/tunnel/index.js')).runTunnel(settings, hooks),
    summarise: summariseTunnel,
  });
  addCaseCommand(program, {
    name: 'solve',
    description: 'solve the flow of a case file, adapting the mesh to it',
    keys: solveCase.shape,
    parse: parseSolve,
    run: async (settings, hooks) => (await import('../jobs/solve/index.js')).runSolve(settings, hooks),
    summarise: summariseSolve,
  });
  addCaseCommand(program, {
    name: 'polar',
    description: 'solve the flow of a case file at many angles, for its lift, drag and moment curves',
    keys: Object.fromEntries(
      Object.entries(polarCase.shape).filter(([key]) => !NOT_OF_POLAR.some((idle) => idle === key)),
    ),
    parse: parsePolar,
    run: async (settings, hooks) => (await import('../jobs/polar/index.js')).runPolar(settings, hooks),
    summarise: summarisePolar,
  });
  addInspectCommand(program, setExitCode);
  addBatchCommand(program, setExitCode);
  addFuzzCommand(program, setExitCode);
  addAveragingCommand(program, {
    name: 'resistance',
    description: 'print the resistance and CT of a ship case that has run',
    writer: 'ship',
    read: resistance,
    summarise: summariseResistance,
  });
  addAveragingCommand(program, {
    name: 'forces',
    description: 'print the force coefficients of a tunnel case that has run, and whether they have settled',
    writer: 'tunnel',
    read: forces,
    summarise: summariseForces,
  });
  addPrintFlags(addKeyFlags(program.command('check'), checkCase.shape))
    .description("run hexcut's validator on any OpenFOAM polyMesh")
    .argument('<dir>', 'an OpenFOAM case, or a snapshot')
    .action(
      async (folder: string, { strict, json, quiet, ...options }: PrintFlags & CheckOptions, command: Command) => {
        printWarnings(describeRepeatedFlags(command), { quiet });
        const report = await check(folder, options);
        printReport(report, () => summariseCheck(report, Boolean(strict)), { json, quiet });
        if (!report.quality.valid) setExitCode(3);
        else if (strict) requireGoodQuality(report.quality);
      },
    );
  addPrintFlags(addKeyFlags(program.command('view'), viewCase.shape))
    .description('write report.html for any OpenFOAM polyMesh')
    .argument('<dir>', 'an OpenFOAM case, or a snapshot')
    .action(async (folder: string, { json, quiet, ...options }: PrintFlags & ViewOptions, command: Command) => {
      printWarnings(describeRepeatedFlags(command), { quiet });
      printReport(await view(folder, options), (report) => `Wrote ${report.page}. ${summariseCheck(report)}`, {
        json,
        quiet,
      });
    });
}

/** This is a command that averages the end of a solver's run. `writer` is the command that wrote the case. */
interface AveragingCommand<Report> {
  readonly name: string;
  readonly description: string;
  readonly writer: string;
  readonly read: (folder: string, options: { last?: string }) => Report;
  readonly summarise: (report: Report) => string;
}

function addAveragingCommand<Report extends { readonly warnings: readonly string[] }>(
  program: Command,
  { name, description, writer, read, summarise }: AveragingCommand<Report>,
): void {
  addPrintFlags(program.command(name))
    .description(description)
    .argument('<dir>', `a folder that "hexcut ${writer}" wrote`)
    .option('--last <share>', 'the share of the run to average (0.25)')
    .action((folder: string, { last, ...printFlags }: PrintFlags & { last?: string }, command: Command) => {
      const report = withRepeatedFlags(read(folder, { last }), command);
      printWarnings(report.warnings, printFlags);
      printReport(report, summarise, printFlags);
    });
}
