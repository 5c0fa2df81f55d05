// The steps of a batch that read or write files. Leads do them, so that the caller's event loop stays free.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseJob } from '../case/jobs.js';
import { InputError } from '../errors.js';
import { contentsOf, guarded, requireWritable } from '../io/output-folder.js';
import { runCase } from '../mesh.js';
import { runShip } from '../ship/index.js';
import type { PlannedJob } from './plan.js';
import { digestOfJob, hasRecord, outcomeOf, readRecord, STATE, writeRecord, type Outcome } from './records.js';
import type { BatchSettings } from './schema.js';

/** Refuses to replace what the user has not said may be. Returns the numbers of the jobs that have work to do. */
export async function claimJobs(
  { output, resume, force }: Pick<BatchSettings, 'output' | 'resume' | 'force'>,
  jobs: readonly PlannedJob[],
): Promise<number[]> {
  requireWritable(output, true);
  const refusal = (file: string, cause: string, remedy: string): InputError =>
    new InputError('output-exists', cause, { file, remedy });
  const FORCE = "Choose another folder, or add --force to replace hexcut's own files in it.";
  const summary = ['summary.csv', 'summary.arrow'].map((name) => join(output, name)).find(existsSync);
  if (summary !== undefined && !force && !existsSync(join(output, STATE)))
    throw refusal(summary, 'already exists', FORCE);
  for (const { name, options } of force ? [] : jobs) {
    const folder = join(output, name);
    if (!options || guarded(folder, () => contentsOf(folder)).length === 0) continue;
    if (!hasRecord(output, name)) throw refusal(folder, 'already exists, and no batch made it', FORCE);
    if (!resume)
      throw refusal(folder, 'is from an earlier run', 'Add --resume to do what is left, or --force to do all again.');
  }
  guarded(output, () => mkdirSync(join(output, STATE, 'jobs'), { recursive: true }));
  const waiting: number[] = [];
  for (const [index, job] of jobs.entries()) {
    if (!job.options || (resume && (await outcomeOf(output, job)).status === 'done')) continue;
    waiting.push(index);
    if (hasRecord(output, job.name) || existsSync(join(output, job.name)))
      writeRecord(output, job.name, {
        outcome: { status: 'unfinished' },
        isForced: !resume || readRecord(output, job.name)?.isForced,
      });
  }
  return waiting;
}

/** The job must have been claimed. */
export async function runBatchJob(
  { output, checkpoint }: Pick<BatchSettings, 'output' | 'checkpoint'>,
  { name, options = {} }: PlannedJob,
): Promise<Outcome> {
  const [stamp, inputs] = [await digestOfJob(options, 'stamp'), await digestOfJob(options, 'inputs')];
  const isSaving = checkpoint || parseJob(options).settings.checkpoint;
  const resume = isSaving && !readRecord(output, name)?.isForced;
  writeRecord(output, name, { outcome: { status: 'unfinished' } });
  const job = parseJob({ ...options, output: join(output, name), force: true, checkpoint: isSaving, resume });
  const { report } = await (job.command === 'mesh' ? runCase(job.settings, {}) : runShip(job.settings, {}));
  const { quality, layers } = 'quality' in report ? report : { quality: undefined, layers: undefined };
  const outcome: Outcome = {
    status: 'done',
    cells: report.cells,
    method: report.method,
    maxNonOrthogonality: quality?.maxNonOrthogonality,
    maxSkewness: quality?.maxSkewness,
    layerCoverage: layers?.patches.reduce((least, { coverage }) => Math.min(least, coverage), 1),
    warnings: report.warnings.length,
    seconds: report.seconds.total,
  };
  writeRecord(output, name, { outcome, stamp, inputs });
  return outcome;
}
