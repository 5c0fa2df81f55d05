import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AbortError, InputError } from '../base/errors.js';
import { guarded, renameAll } from '../base/staging.js';
import { listed } from '../base/words.js';
import { parseWith } from '../case/parse.js';
import { withDispatcher } from '../engine/dispatcher.js';
import { withSystemsNamed } from '../engine/index.js';
import { digestOf } from '../jobs/run/fingerprint.js';
import { IN_THE_WAY, keepingAside, namesIn } from '../jobs/run/own-files.js';
import { isInShard, progressOf, runShard, type BatchControl, type SlurmState } from './local.js';
import { lockFolder } from './lock.js';
import type { PlannedJob } from './plan.js';
import { STATE, type Outcome } from './records.js';
import { batchCase, type BatchOptions, type BatchSettings } from './schema.js';
import {
  cancelCommand,
  isActive,
  isSubmitted,
  requireAccepted,
  slurmFolder,
  slurmState,
  submit,
  watchArray,
} from './slurm.js';
import { foreignSummariesIn, type JobSummary } from './summary.js';
import type { BatchEngine } from './tasks.js';

/** The report covers one shard's jobs, if a shard was given. The summary's files cover all the jobs. */
export interface BatchReport extends Readonly<Record<Outcome['status'], number>> {
  readonly jobs: readonly JobSummary[];
  /** This counts the jobs that were done already. */
  readonly kept: number;
  readonly slurm?: SlurmState;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

type Result = Pick<BatchReport, 'jobs' | 'kept' | 'slurm'>;

/** This is the array that is to be waited for, if there is one, and the jobs that were done before it. */
interface Submission {
  readonly id?: string;
  readonly kept: number;
}

function countsOf(jobs: readonly Outcome[]): Record<Outcome['status'], number> {
  const counts = { done: 0, failed: 0, unfinished: 0 };
  for (const { status } of jobs) counts[status]++;
  return counts;
}

function parseBatch(options: BatchOptions): BatchSettings {
  const plain = (value: unknown): unknown => (value instanceof URL ? fileURLToPath(value) : withSystemsNamed(value));
  const { jobs, output, set } = Object(options) as BatchOptions;
  const settings = parseWith(batchCase, 'batch', {
    ...options,
    jobs: [jobs].flat().map(plain),
    output: plain(output),
    set: plain(set),
  });
  const { slurm, shard, tasks, sbatch, wait } = settings;
  if (slurm && shard[1] > 1)
    throw new InputError('option', '--slurm makes its own shards', {
      remedy: 'Leave out --shard; --tasks gives their number.',
    });
  if (!slurm && (tasks !== undefined || sbatch.length > 0 || !wait))
    throw new InputError('option', '--tasks, --sbatch and --no-wait are for Slurm', { remedy: 'Add --slurm.' });
  return settings;
}

async function runHere(
  engine: BatchEngine,
  settings: BatchSettings,
  jobs: PlannedJob[],
  control: BatchControl,
): Promise<Result> {
  const outcomes: Record<number, Outcome> = {};
  const summarise = (): Promise<JobSummary[]> => engine.run('writeSummary', [settings.output, jobs, outcomes]);
  await runShard(engine, settings, jobs, outcomes, control).catch(async (error: unknown) => {
    if (error instanceof AbortError && existsSync(join(settings.output, STATE))) await summarise();
    throw error;
  });
  const own = (await summarise()).filter((_, index) => isInShard(index, settings.shard));
  return { jobs: own, kept: own.length - Object.keys(outcomes).length };
}

/** Submits an array for the jobs that have work to do, if any has. A refusal leaves every job as it was. */
async function submitJobs(
  engine: BatchEngine,
  settings: BatchSettings,
  jobs: PlannedJob[],
  signal?: AbortSignal,
): Promise<Submission> {
  const { output, resume, force } = settings;
  const kept = resume ? countsOf(await engine.run('gatherJobs', [output, jobs, {}], { signal })).done : 0;
  await requireAccepted(settings, jobs.length, jobs.filter(({ options }) => options).length - kept);
  const waiting = await engine.run('claimJobs', [{ output, resume, force }, jobs], { signal });
  if (waiting.length === 0) return { kept };
  const id = await submit(settings, jobs, waiting.length).catch(async (error: unknown) => {
    await engine.run('releaseJobs', [output, waiting.map((index) => jobs[index])]);
    throw error;
  });
  return { id, kept };
}

async function awaitSlurm(
  engine: BatchEngine,
  { output, wait }: BatchSettings,
  jobs: PlannedJob[],
  { onProgress, signal }: BatchControl,
  { id, kept }: Submission,
): Promise<Result> {
  const gather = (): Promise<JobSummary[]> => engine.run('gatherJobs', [output, jobs, {}], { signal });
  if (id !== undefined && !wait) return { jobs: await gather(), kept, slurm: await slurmState(output) };
  async function onState(slurm: SlurmState): Promise<void> {
    const counts = countsOf(await gather());
    onProgress?.({ ...progressOf(jobs.length, counts), slurm });
  }
  if (id !== undefined) await watchArray(output, onState, signal);
  const error = `its Slurm task ended first, as when it is cancelled or runs out of time. See ${slurmFolder(output)}/${id}_*.log, then add --resume.`;
  const lost = (await gather()).flatMap(({ status }, index) =>
    status === 'unfinished' ? [[index, { status, code: 'slurm', error }]] : [],
  );
  const summary = await engine.run('writeSummary', [output, jobs, Object.fromEntries(lost)]);
  return { jobs: summary, kept, slurm: id === undefined ? undefined : { id, tasks: {} } };
}

/** A folder that Slurm wrote may have been copied to a machine with none. */
const arrayIn = ({ output, slurm }: BatchSettings): Promise<SlurmState | undefined> =>
  slurmState(output).catch((error: unknown) => (slurm ? Promise.reject(error) : undefined));

async function reportStatus(engine: BatchEngine, settings: BatchSettings, jobs: PlannedJob[]): Promise<Result> {
  const { output, shard } = settings;
  const slurm = await arrayIn(settings);
  if (!existsSync(join(output, STATE)))
    throw new InputError('no-batch', 'holds no batch', { file: output, remedy: 'Check -o, or leave out --status.' });
  const own = await engine.run('gatherJobs', [output, jobs.filter((_, index) => isInShard(index, shard)), {}]);
  return { jobs: own, kept: 0, slurm };
}

/** It adds to the warnings. */
async function runPlanned(
  engine: BatchEngine,
  settings: BatchSettings,
  jobs: PlannedJob[],
  control: BatchControl,
  warnings: string[],
): Promise<Result> {
  const { output, slurm, resume, force } = settings;
  const unlock = await lockFolder(settings, digestOf(jobs.map(({ name }) => name)), jobs.length);
  try {
    const array = await arrayIn(settings);
    if (isActive(array) && !(slurm && resume && !force && isSubmitted(output, jobs)))
      throw new InputError('output-exists', `is in use by Slurm job ${array!.id}`, {
        file: output,
        remedy: `Wait for it with --slurm --resume and the same jobs, or stop it with "${cancelCommand(array!)}".`,
      });
    warnings.push(...makeWayForSummary(settings), ...describeOtherJobs(output, jobs));
    if (!slurm) return await runHere(engine, settings, jobs, control);
    const submission = isActive(array)
      ? { id: array!.id, kept: countsOf(await engine.run('gatherJobs', [output, jobs, {}])).done }
      : await submitJobs(engine, settings, jobs, control.signal);
    // From here on the array itself keeps other runs out, and more than one may wait for it.
    unlock();
    return await awaitSlurm(engine, settings, jobs, control, submission);
  } finally {
    unlock();
  }
}

/** Returns the warnings. In a folder that no batch has used, such a file is refused unless it is forced. */
function makeWayForSummary({ output, force }: BatchSettings): readonly string[] {
  const foreign = force || existsSync(join(output, STATE)) ? foreignSummariesIn(output) : [];
  const { moves, warnings } = keepingAside(output, foreign, IN_THE_WAY);
  guarded(output, () => renameAll(moves));
  return warnings;
}

function describeOtherJobs(output: string, jobs: readonly PlannedJob[]): string[] {
  const own = new Set(jobs.map(({ name }) => name));
  const folders = new Set(namesIn(output));
  const others = namesIn(join(output, STATE, 'jobs'))
    .map((file) => file.replace(/\.json$/, ''))
    .filter((name) => !own.has(name) && folders.has(name));
  return others.length > 0
    ? [`The summary now leaves out jobs of an earlier batch, whose folders stay: ${listed(others, 6)}.`]
    : [];
}

/** Runs many jobs, each to a folder of its own. A job that fails is a row of the report, not an error. */
export async function batch(options: BatchOptions, control: BatchControl = {}): Promise<BatchReport> {
  const settings = parseBatch(options);
  const started = performance.now();
  return withDispatcher({ threads: settings.threads, maxMemory: settings.maxMemory }, async (engine: BatchEngine) => {
    // A second job host starts while the first plans the batch.
    if (!settings.status && !settings.slurm) engine.startAhead(2);
    const { jobs, warnings } = await engine.run('planBatch', [settings], { signal: control.signal });
    const result = settings.status
      ? await reportStatus(engine, settings, jobs)
      : await runPlanned(engine, settings, jobs, control, warnings);
    return { ...countsOf(result.jobs), ...result, warnings, seconds: (performance.now() - started) / 1000 };
  });
}
