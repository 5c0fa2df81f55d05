import { execFile } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { serialize } from 'node:v8';
import { AbortError, InputError, messageOf } from '../base/errors.js';
import { writeResult } from '../base/output-folder.js';
import { digestOf } from '../jobs/run/fingerprint.js';
import type { SlurmState } from './local.js';
import type { PlannedJob } from './plan.js';
import { STATE } from './records.js';
import type { BatchSettings } from './schema.js';

/** This is what the tasks read, so that the manifest may change while they wait. */
export interface SlurmPlan {
  readonly settings: Pick<BatchSettings, 'output' | 'checkpoint' | 'timeout' | 'maxMemory'>;
  readonly jobs: readonly PlannedJob[];
  readonly tasks: number;
}

const TASK_MAIN = fileURLToPath(new URL('./slurm-task.js', import.meta.url));
export const PLAN_FILE = 'plan';
const MAX_TASKS = 100;
/** Slurm is asked less often as the wait grows. It may be silent for a while, as when it restarts. */
const SECONDS = { leastPause: 0.5, mostPause: 30, silence: 600 };

export const slurmFolder = (output: string): string => resolve(output, STATE, 'slurm');

const scriptIn = (folder: string): string => join(realpathSync(folder), 'task.sh');

export const isSubmitted = (output: string, jobs: readonly PlannedJob[]): boolean =>
  readFileSync(join(slurmFolder(output), 'jobs'), 'utf8') === digestOf(jobs);

const shellWord = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

async function slurm(
  program: string,
  flags: readonly string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv } = {},
): Promise<string> {
  try {
    return (await promisify(execFile)(program, flags, { ...options, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: unknown; stderr?: string };
    if (code === 'ENOENT')
      throw new InputError('missing-program', `there is no ${program} on the PATH`, {
        remedy: 'Run this where Slurm jobs are submitted, or leave out --slurm.',
      });
    throw new InputError('slurm', `${program} failed (${(stderr?.trim() || messageOf(error)).slice(0, 400)})`, {
      remedy: 'Check Slurm, and any --sbatch.',
    });
  }
}

const taskCount = ({ tasks }: BatchSettings, jobs: number, waiting: number): number =>
  Math.min(jobs, tasks ?? Math.min(MAX_TASKS, Math.ceil(Math.sqrt(Math.max(1, waiting)))));

const arrayFlags = ({ output, threads = 1, maxMemory, sbatch }: BatchSettings, tasks: number): string[] => [
  '--job-name=hexcut',
  `--array=1-${tasks}`,
  '--requeue',
  '--open-mode=append',
  // Slurm reads a % in the folder's name as a pattern too.
  `--output=${slurmFolder(output).replaceAll('%', '%%')}/%A_%a.log`,
  `--cpus-per-task=${threads}`,
  ...(maxMemory ? [`--mem=${Math.ceil(maxMemory / 2 ** 20)}M`] : []),
  ...sbatch,
];

/** Refuses what Slurm would, before any job is marked to be redone. */
export async function requireAccepted(settings: BatchSettings, jobs: number, waiting: number): Promise<void> {
  await slurm('sbatch', ['--test-only', ...arrayFlags(settings, taskCount(settings, jobs, waiting)), '--wrap=true']);
}

/** Returns the array's id. */
export async function submit(settings: BatchSettings, jobs: readonly PlannedJob[], waiting: number): Promise<string> {
  const { output, checkpoint, timeout, maxMemory } = settings;
  const tasks = taskCount(settings, jobs.length, waiting);
  const plan: SlurmPlan = { settings: { output: resolve(output), checkpoint, timeout, maxMemory }, jobs, tasks };
  const folder = slurmFolder(output);
  writeResult(folder, [
    { path: PLAN_FILE, parts: [serialize(plan)] },
    { path: 'jobs', parts: [digestOf(jobs)] },
    { path: 'task.sh', parts: [`#!/bin/sh\nexec ${[process.execPath, TASK_MAIN, folder].map(shellWord).join(' ')}\n`] },
  ]);
  const said = await slurm('sbatch', ['--parsable', ...arrayFlags(settings, tasks), scriptIn(folder)], { cwd: folder });
  const [, id, cluster = ''] = /^(\d+)(?:;(\S*))?\s*$/m.exec(said) ?? [];
  if (id === undefined) throw new InputError('slurm', 'sbatch gave no job id', { remedy: 'Check any --sbatch.' });
  writeResult(folder, [
    { path: 'cluster', parts: [cluster] },
    { path: 'id', parts: [id] },
  ]);
  return id;
}

const clusterFlags = (cluster?: string): string[] => (cluster ? [`--clusters=${cluster}`] : []);

export const cancelCommand = ({ id, cluster }: SlurmState): string =>
  ['scancel', ...clusterFlags(cluster), id].join(' ');

/** Returns the state of the array that was last submitted for this folder, if one was. */
export async function slurmState(output: string): Promise<SlurmState | undefined> {
  const noted = (name: string): string | undefined => {
    const file = join(slurmFolder(output), name);
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined;
  };
  const id = noted('id');
  if (id === undefined) return undefined;
  const cluster = noted('cluster');
  // The user's own filters would hide the array. A folder of the first release names no cluster, so there the user's choice of one holds.
  const filters = cluster === undefined ? /^SQUEUE_/ : /^(SQUEUE_|SLURM_CLUSTERS$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !filters.test(name)));
  const flags = ['--noheader', '--array', '--all', ...clusterFlags(cluster), `--jobs=${id}`, '--format=%T|%r|%o'];
  // Slurm forgets a job some minutes after it ends.
  const listed = await slurm('squeue', flags, { env }).catch((error: unknown) =>
    /invalid job id/i.test(messageOf(error)) ? '' : Promise.reject(error),
  );
  const tasks: Record<string, number> = {};
  for (const [, state, reason, script] of listed.matchAll(/^(\w+)\|([^|]*)\|(.*)$/gm)) {
    // A federation leaves a revoked copy on each cluster that did not run the task.
    if (state === 'REVOKED') continue;
    // On another cluster, or after a reset, the id may be someone else's.
    if (!existsSync(script) || realpathSync(script) !== scriptIn(slurmFolder(output))) continue;
    const label = state === 'PENDING' && reason !== 'None' ? `pending (${reason})` : state.toLowerCase();
    tasks[label] = (tasks[label] ?? 0) + 1;
  }
  return { id, ...(cluster && { cluster }), tasks };
}

export const isActive = (state?: SlurmState): boolean => Object.keys(state?.tasks ?? {}).length > 0;

/** Resolves when the array has left the queue. */
export async function watchArray(
  output: string,
  onState: (state: SlurmState) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  const started = Date.now();
  for (let heard = started; ;) {
    const state = await slurmState(output).catch((error: unknown) =>
      Date.now() - heard < 1000 * SECONDS.silence ? null : Promise.reject(error),
    );
    if (state !== null) {
      if (!isActive(state)) return;
      heard = Date.now();
      await onState(state!);
    }
    const pause = Math.min(1000 * SECONDS.mostPause, 1000 * SECONDS.leastPause + (Date.now() - started) / 20);
    await setTimeout(pause, undefined, { signal }).catch(() => Promise.reject(new AbortError(signal?.reason)));
  }
}
