import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseWith } from '../case/parse.js';
import { withDispatcher, type Dispatcher } from '../engine/dispatcher.js';
import { withSystemsNamed } from '../engine/index.js';
import { AbortError, InputError } from '../errors.js';
import { IN_THE_WAY, keepingAside } from '../io/clearance.js';
import { guarded, renameAll } from '../io/staging.js';
import { isInShard, progressOf, runShard, type BatchControl, type SlurmState } from './local.js';
import type { PlannedJob } from './plan.js';
import { foreignSummariesIn, STATE, type Outcome } from './records.js';
import { batchCase, type BatchOptions, type BatchSettings } from './schema.js';
import { isActive, isSubmitted, requireAccepted, slurmFolder, slurmState, submit, watchArray } from './slurm.js';
import type { JobSummary } from './summary.js';

/** It is of one shard's jobs, if a shard was given. The summary's files are of all. */
export interface BatchReport extends Readonly<Record<Outcome['status'], number>> {
  readonly jobs: readonly JobSummary[];
  /** The jobs that were done already. */
  readonly kept: number;
  readonly slurm?: SlurmState;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

type Result = Pick<BatchReport, 'jobs' | 'kept' | 'slurm'>;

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
  engine: Dispatcher,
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

/** With `running`, an array is in the queue already, and is only waited for. */
async function runOnSlurm(
  engine: Dispatcher,
  settings: BatchSettings,
  jobs: PlannedJob[],
  { onProgress, signal }: BatchControl,
  running?: SlurmState,
): Promise<Result> {
  const { output, resume, force, wait } = settings;
  const gather = (): Promise<JobSummary[]> => engine.run('gatherJobs', [output, jobs, {}], { signal });
  if (!running) await requireAccepted(settings);
  const waiting = running ? [] : await engine.run('claimJobs', [{ output, resume, force }, jobs], { signal });
  const { done: kept } = countsOf(await gather());
  const id = waiting.length > 0 ? await submit(settings, jobs, waiting.length) : running?.id;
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

async function runPlanned(
  engine: Dispatcher,
  settings: BatchSettings,
  jobs: PlannedJob[],
  control: BatchControl,
): Promise<Result> {
  const { output, status, slurm, resume, force, shard } = settings;
  // A folder that Slurm wrote may have been copied to a machine with none.
  const state = await slurmState(output).catch((error: unknown) => (slurm ? Promise.reject(error) : undefined));
  if (status) {
    if (!existsSync(join(output, STATE)))
      throw new InputError('no-batch', 'holds no batch', { file: output, remedy: 'Check -o, or leave out --status.' });
    const own = await engine.run('gatherJobs', [output, jobs.filter((_, index) => isInShard(index, shard)), {}]);
    return { jobs: own, kept: 0, slurm: state };
  }
  if (isActive(state) && !(slurm && resume && !force && isSubmitted(output, jobs)))
    throw new InputError('output-exists', `is in use by Slurm job ${state!.id}`, {
      file: output,
      remedy: `Wait for it with --slurm --resume and the same jobs, or stop it with "scancel ${state!.id}".`,
    });
  return slurm
    ? runOnSlurm(engine, settings, jobs, control, isActive(state) ? state : undefined)
    : runHere(engine, settings, jobs, control);
}

/** Returns the warnings. */
function makeWayForSummary({ output, force, status }: BatchSettings): readonly string[] {
  const { moves, warnings } = keepingAside(output, force && !status ? foreignSummariesIn(output) : [], IN_THE_WAY);
  guarded(output, () => renameAll(moves));
  return warnings;
}

/** Runs many jobs, each to a folder of its own. A job that fails is a row of the report, not an error. */
export async function batch(options: BatchOptions, control: BatchControl = {}): Promise<BatchReport> {
  const [settings, started] = [parseBatch(options), performance.now()];
  return withDispatcher({ threads: settings.threads, maxMemory: settings.maxMemory }, async (engine) => {
    const { jobs, warnings } = await engine.run('planBatch', [settings], { signal: control.signal });
    warnings.push(...makeWayForSummary(settings));
    const result = await runPlanned(engine, settings, jobs, control);
    return { ...countsOf(result.jobs), ...result, warnings, seconds: (performance.now() - started) / 1000 };
  });
}
