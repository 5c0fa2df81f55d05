import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { check } from '../check.js';
import { HexcutError } from '../errors.js';
import { summariseCheck } from '../report/summary.js';
import { addMeshCommand } from './mesh-command.js';

/** Runs the command, and returns its exit code: 0 done, 2 bad input, 3 no valid result, 1 a bug. */
export async function main(argv: readonly string[]): Promise<number> {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const program = new Command('hexcut')
    .description('Turns a surface into a valid CFD mesh.')
    .version(version)
    .exitOverride();
  let exitCode = 0;
  addMeshCommand(program);
  program
    .command('check')
    .description("run hexcut's validator on any OpenFOAM polyMesh")
    .argument('<dir>', 'an OpenFOAM case')
    .option('--threads <value>', 'threads to use (all cores)')
    .option('--json', 'print the report as JSON')
    .option('--quiet', 'print no summary')
    .action(async (folder: string, { threads, json, quiet }: { threads?: string; json?: boolean; quiet?: boolean }) => {
      const report = await check(folder, { threads });
      if (json || !quiet) console.log(json ? JSON.stringify(report, undefined, 2) : summariseCheck(report));
      if (!report.quality.valid) exitCode = 3;
    });
  try {
    await program.parseAsync(argv, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!(error instanceof HexcutError)) {
      console.error('hexcut has a bug. Please report it with the command and this trace:\n', error);
      return 1;
    }
    console.error(`error: ${error.message}`);
    return error.exitCode;
  }
}
