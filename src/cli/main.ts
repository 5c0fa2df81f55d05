import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { HexcutError, isOutOfMemory, outOfMemory } from '../base/errors.js';
import { inPackage } from '../base/install.js';
import { parseCase } from '../case/parse.js';
import { meshCase } from '../case/schema.js';
import { shipCase } from '../case/ship-schema.js';
import { parseSolve, solveCase } from '../case/solve-schema.js';
import { check, checkCase, requireGoodQuality, type CheckOptions } from '../jobs/check/index.js';
import { runCase } from '../jobs/mesh/index.js';
import { parseShip, runShip } from '../jobs/ship/index.js';
import { resistance } from '../jobs/ship/resistance.js';
import { view, viewCase, type ViewOptions } from '../jobs/view/index.js';
import {
  summariseCheck,
  summariseMesh,
  summariseResistance,
  summariseShip,
  summariseSolve,
} from '../report/summary.js';
import { requireRoomToStart } from '../runtime/host.js';
import { addBatchCommand } from './batch-command.js';
import { addCaseCommand } from './case-command.js';
import { addKeyFlags, addPrintFlags, describeRepeatedFlags, watchFlags, withRepeatedFlags } from './flags.js';
import { addFuzzCommand } from './fuzz-command.js';
import { addInspectCommand } from './inspect-command.js';
import { printError, printReport, printWarnings, watchOutput, type PrintFlags } from './terminal.js';

/** Runs the command, and returns its exit code: 0 done, 2 bad input, 3 no valid result, 1 a bug. */
export async function main(argv: readonly string[]): Promise<number> {
  const outputFailure = watchOutput();
  const exitCode = await runCommand(argv);
  const failure = await outputFailure();
  // A reader that has gone, as `head` does, needs no message.
  if (failure && failure.code !== 'EPIPE')
    printError(`the standard output cannot be written (${failure.message}). Any files are written all the same.`);
  return exitCode || (failure ? 2 : 0);
}

async function runCommand(argv: readonly string[]): Promise<number> {
  const { version } = JSON.parse(readFileSync(inPackage('package.json'), 'utf8')) as {
    version: string;
  };
  const program = new Command('hexcut')
    .description('Turns a surface into a valid CFD mesh, and a mesh into a flow.')
    .version(version)
    .exitOverride();
  let exitCode = 0;
  addCaseCommand(program, {
    name: 'mesh',
    description: 'mesh a surface for OpenFOAM',
    keys: meshCase.shape,
    parse: parseCase,
    run: runCase,
    summarise: summariseMesh,
  });
  addCaseCommand(program, {
    name: 'ship',
    description: 'write an interFoam resistance case for a hull',
    keys: shipCase.shape,
    parse: parseShip,
    run: runShip,
    summarise: summariseShip,
  });
  addCaseCommand(program, {
    name: 'solve',
    description: 'solve the flow of a case file, adapting the mesh to it',
    keys: solveCase.shape,
    parse: parseSolve,
    run: async (settings, hooks) => (await import('../jobs/solve/index.js')).runSolve(settings, hooks),
    summarise: summariseSolve,
  });
  addInspectCommand(program, (code) => (exitCode = code));
  addBatchCommand(program, (code) => (exitCode = code));
  addFuzzCommand(program, (code) => (exitCode = code));
  addPrintFlags(program.command('resistance'))
    .description('print the resistance and CT of a ship case that has run')
    .argument('<dir>', 'a folder that "hexcut ship" wrote')
    .option('--last <share>', 'the share of the run to average (0.25)')
    .action((folder: string, { last, ...printFlags }: PrintFlags & { last?: string }, command: Command) => {
      const report = withRepeatedFlags(resistance(folder, { last }), command);
      printWarnings(report.warnings, printFlags);
      printReport(report, summariseResistance, printFlags);
    });
  addPrintFlags(addKeyFlags(program.command('check'), checkCase.shape))
    .description("run hexcut's validator on any OpenFOAM polyMesh")
    .argument('<dir>', 'an OpenFOAM case, or a snapshot')
    .action(
      async (folder: string, { strict, json, quiet, ...options }: PrintFlags & CheckOptions, command: Command) => {
        printWarnings(describeRepeatedFlags(command), { quiet });
        const report = await check(folder, options);
        printReport(report, () => summariseCheck(report, Boolean(strict)), { json, quiet });
        if (!report.quality.valid) exitCode = 3;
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
  program.commands.forEach(watchFlags);
  try {
    program.hook('preAction', requireRoomToStart);
    await program.parseAsync(argv, { from: 'user' });
    return exitCode;
  } catch (thrown) {
    const error = thrown instanceof RangeError && isOutOfMemory(thrown) ? outOfMemory(thrown.message) : thrown;
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!(error instanceof HexcutError)) {
      console.error('hexcut has a bug. Please report it with the command and this trace:\n', error);
      return 1;
    }
    printError(error.message);
    return error.exitCode;
  }
}
