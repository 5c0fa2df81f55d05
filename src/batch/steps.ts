// These are the steps of a batch that read or write files. Job hosts do them, so that the caller's event loop stays
// free.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { shareFiles } from '../base/file-memo.js';
import { contentsOf, requireWritable } from '../base/output-folder.js';
import { guarded } from '../base/staging.js';
import { parseJob, type ParsedJob } from '../case/jobs.js';
import { POLY_MESH } from '../formats/output-formats.js';
import { runCase } from '../jobs/mesh/index.js';
import type { MeshResult } from '../jobs/run/mesh-job.js';
import { editedFilesIn, isOfMesh } from '../jobs/run/own-files.js';
import { runShip } from '../jobs/ship/index.js';
import type { SolveResult } from '../jobs/solve/outputs.js';
import { runTunnel } from '../jobs/tunnel/index.js';
import type { PlannedJob } from './plan.js';
import {
  digestsOf,
  outcomeOf,
  ownsFolder,
  readRecord,
  STATE,
  writeRecord,
  type JobRecord,
  type Outcome,
} from './records.js';
import type { BatchSettings } from './schema.js';
import { sharedFilesOf } from './shared-files.js';
import { foreignSummariesIn } from './summary.js';

/** Refuses to replace what the user has not said may be. Returns the numbers of the jobs that have work to do. */
export async function claimJobs(
  { output, resume, force }: Pick<BatchSettings, 'output' | 'resume' | 'force'>,
  jobs: readonly PlannedJob[],
): Promise<number[]> {
  requireWritable(output, true);
  shareFiles([...sharedFilesOf(jobs)]);
  const refusal = (file: string, cause: string, remedy: string): InputError =>
    new InputError('output-exists', cause, { file, remedy });
  const FORCE = "Choose another folder, or add --force to replace hexcut's own files in it.";
  const [summary] = foreignSummariesIn(output);
  if (summary !== undefined && !force) throw refusal(join(output, summary), 'already exists', FORCE);
  const waiting: { index: number; hasContents: boolean }[] = [];
  for (const [index, job] of jobs.entries()) {
    if (!job.options || (resume && (await outcomeOf(output, job)).status === 'done')) continue;
    const folder = join(output, job.name);
    const hasContents = guarded(folder, () => contentsOf(folder)).length > 0;
    waiting.push({ index, hasContents });
    if (force || !hasContents) continue;
    if (!ownsFolder(output, job.name)) throw refusal(folder, 'already exists, and no batch made it', FORCE);
    if (!resume)
      throw refusal(folder, 'is from an earlier run', 'Add --resume to do what is left, or --force to do all again.');
    const edited = editedFilesIn(folder);
    if (edited.length > 0)
      throw refusal(
        join(folder, isOfMesh(edited[0]) ? POLY_MESH : edited[0]),
        'has been edited, and its job is to be redone',
        'Move the folder away, or give --force beside --resume.',
      );
  }
  guarded(output, () => mkdirSync(join(output, STATE, 'jobs'), { recursive: true }));
  for (const { index, hasContents } of waiting) {
    const { name } = jobs[index];
    const record = readRecord(output, name);
    if (record || hasContents)
      writeRecord(output, name, {
        outcome: { status: 'unfinished' },
        ownsFolder: hasContents,
        isForced: !resume || record?.isForced,
        before: record && { ...record, before: undefined },
      });
  }
  return waiting.map(({ index }) => index);
}

/** Undoes the claim of jobs that will not be run after all. */
export function releaseJobs(output: string, jobs: readonly PlannedJob[]): void {
  for (const { name } of jobs) {
    const before = readRecord(output, name)?.before;
    if (before) writeRecord(output, name, before as JobRecord);
  }
}

async function runJob(job: ParsedJob): Promise<MeshResult | SolveResult> {
  if (job.command === 'solve')
    return (await import('../jobs/solve/index.js')).runSolve(job.settings, {}) as Promise<SolveResult>;
  if (job.command === 'tunnel') return runTunnel(job.settings, {}) as Promise<MeshResult>;
  return (job.command === 'mesh' ? runCase(job.settings, {}) : runShip(job.settings, {})) as Promise<MeshResult>;
}

/** The job must have been claimed. Other jobs name its `shared` files too. */
export async function runBatchJob(
  { output, checkpoint, shared }: Pick<BatchSettings, 'output' | 'checkpoint'> & { readonly shared: readonly string[] },
  { name, options = {} }: PlannedJob,
): Promise<Outcome> {
  shareFiles(shared);
  const asGiven = parseJob(options);
  const digest = digestsOf(asGiven);
  const stamp = await digest('stamp');
  const inputs = await digest('inputs');
  const isSaving = checkpoint || asGiven.settings.checkpoint;
  const resume = isSaving && !readRecord(output, name)?.isForced;
  writeRecord(output, name, { outcome: { status: 'unfinished' } });
  const job = parseJob({ ...options, output: join(output, name), force: true, checkpoint: isSaving, resume });
  const { report } = await runJob(job);
  const { quality, layers, files = [] } = report;
  const outcome: Outcome = {
    status: 'done',
    cells: report.cells,
    method: report.method,
    maxNonOrthogonality: quality.maxNonOrthogonality,
    maxSkewness: quality.maxSkewness,
    poorFaces: quality.poorFaces,
    layerCoverage: layers?.patches.reduce((least, { coverage }) => Math.min(least, coverage), 1),
    warnings: report.warnings.length,
    seconds: report.seconds.total,
    ...('forces' in report && { cl: report.forces.cl, cd: report.forces.cd, cm: report.forces.cm }),
  };
  writeRecord(output, name, { outcome, stamp, inputs, files: [...files] });
  return outcome;
}
