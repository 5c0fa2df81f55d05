import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { counted, quoted, whole } from '../base/words.js';
import type { BatchReport } from '../batch/index.js';
import type { BatchProgress, SlurmState } from '../batch/local.js';
import { batchCase, type BatchOptions } from '../batch/schema.js';
import { jsonOrText } from '../formats/case/case-file.js';
import { addKeyFlags, addPrintFlags, collect, withRepeatedFlags } from './flags.js';
import {
  printError,
  printReport,
  printWarnings,
  startProgressBar,
  untilInterrupted,
  type PrintFlags,
} from './terminal.js';

type Flags = PrintFlags & Omit<BatchOptions, 'set' | 'sweep' | 'jobs'> & { set?: string[]; sweep?: string[] };

function byKey<Value>(flag: string, entries: readonly string[], parse: (text: string) => Value): Record<string, Value> {
  const pairs = entries.map((entry) => /^([^=]+)=(.+)$/s.exec(entry) ?? []).map(([, key, text]) => [key?.trim(), text]);
  const wrong = pairs.findIndex(
    ([key], index) => key === undefined || pairs.findIndex(([other]) => other === key) < index,
  );
  if (wrong >= 0)
    throw new InputError('option', `${flag} ${entries[wrong]}: expected key=value, once for each key`, {
      remedy: 'For example: --set layers=3 --sweep surfaceSize=0.02,0.01',
    });
  return Object.fromEntries(pairs.map(([key, text]) => [key, parse(text)]));
}

/** Reads a JSON list; or items parted by semicolons if there are any, which frees the comma for lists. */
function valuesIn(text: string): unknown[] {
  const json = jsonOrText(text);
  return Array.isArray(json)
    ? json
    : text
        .split(text.includes(';') ? ';' : ',')
        .map((item) => item.trim())
        .filter(Boolean)
        .map((item) => jsonOrText(item));
}

const describeSlurm = ({ id, tasks }: SlurmState): string =>
  `Slurm job ${id}: ${
    Object.entries(tasks)
      .map(([state, count]) => `${count} ${state}`)
      .join(', ') || 'ended'
  }`;

function summarise(
  { jobs, done, failed, unfinished, kept, slurm, seconds }: BatchReport,
  { output, status, wait }: Flags,
): string {
  const counts = [
    `${whole(done)} done${kept > 0 ? ` (${whole(kept)} before this run)` : ''}`,
    `${whole(failed)} failed`,
    ...(unfinished > 0 ? [`${whole(unfinished)} unfinished`] : []),
  ];
  const table = join(output, 'summary.csv');
  const ending = status
    ? '.'
    : wait === false
      ? `. --status says how far it is, and the tasks write ${table}.`
      : `, in ${seconds.toFixed(1)} s. See ${table}.`;
  return `${slurm ? `${describeSlurm(slurm)}.\n` : ''}${counted(jobs.length, 'job')}: ${counts.join(', ')}${ending}`;
}

async function runBatch(jobs: string[], flags: Flags, command: Command): Promise<number> {
  const { json: _json, quiet, set = [], sweep = [], ...keys } = flags;
  const options = { ...keys, jobs, set: byKey('--set', set, jsonOrText), sweep: byKey('--sweep', sweep, valuesIn) };
  const [{ batch }, bar] = await Promise.all([
    import('../batch/index.js'),
    quiet || flags.status ? undefined : startProgressBar(),
  ]);
  const tell = ({ name, error }: { name: string; error?: string }): unknown =>
    error && printError(`job ${quoted(name)}: ${error}`);
  let lastSaid = '';
  function onProgress({
    jobCount: all,
    doneCount: done,
    failedCount: failed,
    done: share,
    job,
    slurm,
  }: BatchProgress): void {
    const stage = `${whole(done)} of ${whole(all)} done, ${whole(failed)} failed${slurm ? `; ${describeSlurm(slurm)}` : ''}`;
    if (job) tell(job);
    bar?.update({ done: share, stage });
    if (slurm && !bar?.isDrawn && !quiet && stage !== lastSaid) console.error((lastSaid = stage));
  }
  const remedy = flags.slurm ? 'Any Slurm job goes on: add --resume to wait for it.' : 'Add --resume to go on.';
  const found = await untilInterrupted((signal) => batch(options, { onProgress, signal }), remedy).finally(() =>
    bar?.stop(),
  );
  const report = withRepeatedFlags(found, command);
  if (flags.slurm || flags.status) report.jobs.forEach(tell);
  printWarnings(report.warnings, flags);
  printReport(report, () => summarise(report, flags), flags);
  return report.failed > 0 || (report.unfinished > 0 && !flags.status && flags.wait !== false) ? 3 : 0;
}

export function addBatchCommand(program: Command, setExitCode: (code: number) => void): void {
  const command = program
    .command('batch')
    .description('run many jobs, on this machine or through Slurm')
    .argument('<inputs...>', 'manifests (CSV or JSON Lines); or case files or surfaces, a job each')
    .option('--sweep <key=values>', 'run each job with each value, as surfaceSize=0.02,0.01 (repeatable)', collect)
    .option('--set <key=value>', 'set a key of every job (repeatable)', collect);
  addPrintFlags(addKeyFlags(command, batchCase.shape)).action(async (jobs: string[], flags: Flags) =>
    setExitCode(await runBatch(jobs, flags, command)),
  );
}
