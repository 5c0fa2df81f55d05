import { join } from 'node:path';
import { AbortError, EngineError, HexcutError, messageOf } from '../base/errors.js';
import { contentsOf } from '../base/output-folder.js';
import { removeLeftovers } from '../base/staging.js';
import type { PlannedJob } from './plan.js';
import { digestOfJob, writeRecord, type Outcome } from './records.js';
import type { BatchSettings } from './schema.js';
import { filesOf, sharedFilesOf } from './shared-files.js';
import type { BatchEngine } from './tasks.js';

export interface BatchProgress {
  /** This is the share of the jobs that have ended, well or not. */
  readonly done: number;
  readonly jobCount: number;
  readonly doneCount: number;
  readonly failedCount: number;
  /** This is the job that has just ended, if this machine ran it. */
  readonly job?: Outcome & { readonly name: string };
  readonly slurm?: SlurmState;
}

export const progressOf = (jobCount: number, { done, failed }: Record<'done' | 'failed', number>): BatchProgress => ({
  done: jobCount === 0 ? 1 : (done + failed) / jobCount,
  jobCount,
  doneCount: done,
  failedCount: failed,
});

export interface SlurmState {
  /** This is the job array's id. */
  readonly id: string;
  /** This is the cluster that has it, if Slurm named one. */
  readonly cluster?: string;
  /** This counts the tasks that are still in the queue, by state. */
  readonly tasks: Readonly<Record<string, number>>;
}

export interface BatchControl {
  readonly onProgress?: (progress: BatchProgress) => void;
  /** Stops the jobs, writes the summary so far, and rejects with an `AbortError`. A Slurm array goes on. */
  readonly signal?: AbortSignal;
}

export type RunSettings = Pick<BatchSettings, 'output' | 'checkpoint' | 'timeout' | 'resume' | 'force' | 'shard'>;

/** Shard 0 is shard n, for those who count from 0. */
export const isInShard = (index: number, [shard, shards]: BatchSettings['shard']): boolean =>
  (index + 1 - shard) % shards === 0;

async function failure({ output }: RunSettings, { name, options = {} }: PlannedJob, error: unknown): Promise<Outcome> {
  const outcome: Outcome = {
    status: 'failed',
    code: error instanceof HexcutError ? error.code : 'bug',
    error: messageOf(error),
  };
  try {
    if (error instanceof EngineError) removeLeftovers(join(output, name));
    writeRecord(output, name, {
      outcome,
      stamp: await digestOfJob(options, 'stamp'),
      ownsFolder: contentsOf(join(output, name)).length > 0,
    });
  } catch {
    // With a full disk the job stays unfinished there, and the other jobs get their turn.
  }
  return outcome;
}

/** Runs one shard's jobs on this machine, and puts each one's outcome in `outcomes`. */
export async function runShard(
  engine: BatchEngine,
  settings: RunSettings,
  jobs: readonly PlannedJob[],
  outcomes: Record<number, Outcome>,
  { onProgress, signal }: BatchControl,
): Promise<void> {
  const { output, checkpoint, timeout, resume, force, shard } = settings;
  const own = [...jobs.keys()].filter((index) => isInShard(index, shard));
  const claimed = await engine.run('claimJobs', [{ output, resume, force }, own.map((index) => jobs[index])], {
    signal,
  });
  const refused = own.filter((index) => jobs[index].refusal);
  const counts = { done: own.length - claimed.length - refused.length, failed: 0 };
  function note(index: number, outcome: Outcome): void {
    outcomes[index] = outcome;
    counts[outcome.status === 'done' ? 'done' : 'failed']++;
    onProgress?.({ ...progressOf(own.length, counts), job: { name: jobs[index].name, ...outcome } });
  }
  onProgress?.(progressOf(own.length, counts));
  for (const index of refused) note(index, { status: 'failed', ...jobs[index].refusal });

  const waiting = claimed.map((place) => own[place]).values();
  const sharedFiles = sharedFilesOf(claimed.map((place) => jobs[own[place]]));
  async function work(): Promise<void> {
    for (const index of waiting) {
      const shared = filesOf(jobs[index]).filter((file) => sharedFiles.has(file));
      const running = engine.run('runBatchJob', [{ output, checkpoint, shared }, jobs[index]], { timeout, signal });
      note(
        index,
        await running.catch((error: unknown) =>
          isStopped(error) ? Promise.reject(error) : failure(settings, jobs[index], error),
        ),
      );
    }
  }
  // One more job is submitted than can run, so that the engine knows when others wait.
  await Promise.all(Array.from({ length: engine.settings.threads + 1 }, work));
}

const isStopped = (error: unknown): boolean =>
  error instanceof AbortError || (error instanceof EngineError && error.code === 'closed');
