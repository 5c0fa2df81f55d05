import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { parseJob } from '../case/jobs.js';
import { parseCase } from '../case/parse.js';
import { meshCase } from '../case/schema.js';
import { isManifest } from '../formats/case/is-manifest.js';
import { inspectJob } from '../jobs/inspect/index.js';
import { inspectManifest } from '../jobs/inspect/manifest.js';
import { summariseInspection, summariseManifest } from '../jobs/inspect/report.js';
import { addCaseFlags, gatherCase, withRepeatedFlags, type CaseFlags } from './flags.js';
import { printError, printReport, printWarnings } from './terminal.js';

export function addInspectCommand(program: Command, setExitCode: (code: number) => void): void {
  const command = program
    .command('inspect')
    .description('describe geometry, and how "mesh" would treat it with the same options')
    .argument('<inputs...>', 'surfaces; airfoil files or NACA names; one case file; or one manifest');
  const { shape } = meshCase.omit({
    output: true,
    format: true,
    ascii: true,
    page: true,
    slice: true,
    force: true,
    dryRun: true,
    checkpoint: true,
    checkpointEvery: true,
    resume: true,
  });
  addCaseFlags(command, shape).action(async (inputs: string[], flags: CaseFlags) => {
    if (inputs.some(isManifest)) return setExitCode(await printManifest(inputs, flags, command));
    const { settings: job, warnings } = await gatherCase(parseJob, inputs, flags);
    const report = withRepeatedFlags(await inspectJob(job), command);
    printWarnings([...warnings, ...report.warnings], flags);
    printReport(report, summariseInspection, flags);
  });
}

async function printManifest([file, ...others]: string[], flags: CaseFlags, command: Command): Promise<number> {
  if (others.length > 0)
    throw new InputError('option', 'a manifest was given with other files', { remedy: 'Inspect it on its own.' });
  const { encoding } = parseCase({ geometry: file, encoding: flags.encoding });
  const report = withRepeatedFlags(await inspectManifest(file, { encoding }), command);
  const errors = report.jobs.flatMap(({ error }) => error ?? []);
  printWarnings(report.warnings, flags);
  errors.forEach(printError);
  printReport(report, summariseManifest, flags);
  return errors.length > 0 ? 2 : 0;
}
