import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { HexcutError, isOutOfMemory, outOfMemory } from '../base/errors.js';
import { inPackage } from '../base/install.js';
import { parseCase } from '../case/parse.js';
import { meshCase } from '../case/schema.js';
import { shipCase } from '../case/ship-schema.js';
import { runCase } from '../jobs/mesh/index.js';
import { parseShip, runShip } from '../jobs/ship/index.js';
import { summariseMesh, summariseShip } from '../report/summary.js';
import { allowMachineCode } from '../runtime/compiled/module.js';
import { requireRoomToStart } from '../runtime/host.js';
import { addCaseCommand } from './case-command.js';
import { watchFlags } from './flags.js';
import { addSnappyCommand } from './snappy-command.js';
import { printError, watchOutput } from './terminal.js';

/** Runs the command, and returns its exit code: 0 done, 2 bad input, 3 no valid result, 1 a bug. */
export async function main(argv: readonly string[]): Promise<number> {
  allowMachineCode();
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
  // Making the flags of every command would take a short job a noticeable share of its time.
  if (argv[0] !== 'ship' && argv[0] !== 'snappy')
    addCaseCommand(program, {
      name: 'mesh',
      description: 'mesh a surface for OpenFOAM',
      keys: meshCase.shape,
      parse: parseCase,
      run: runCase,
      summarise: summariseMesh,
    });
  if (argv[0] !== 'mesh' && argv[0] !== 'snappy')
    addCaseCommand(program, {
      name: 'ship',
      description: 'write an interFoam resistance case for a hull',
      keys: shipCase.shape,
      parse: parseShip,
      run: runShip,
      summarise: summariseShip,
    });
  if (argv[0] !== 'mesh' && argv[0] !== 'ship' && argv[0] !== 'snappy')
    (await import('./other-commands.js')).addOtherCommands(program, (code) => (exitCode = code));
  program.commands.forEach(watchFlags);
  addSnappyCommand(program, argv.slice(1));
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
