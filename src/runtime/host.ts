import { InputError } from '../base/errors.js';
import { bytesText } from '../base/words.js';
import { HAS_ONE_HEAP, machineMemory, machineThreads, PROCESS_LIMIT } from './machine.js';
import type { ThreadResources } from './worker-pool.js';

/** This is what a job expects to take. */
export interface Demand {
  readonly cells: number;
  /** It is in bytes. */
  readonly memory: number;
  /** It is set if the job's case names a number. */
  readonly threads?: number;
}

/** This is what a thread gives the jobs that it runs. An engine's job host shares the machine, and the command has all of it. */
export interface Host {
  /** It is in bytes. */
  readonly memoryBudget: number;
  /** It is kept from job to job. */
  readonly resources?: ThreadResources;
  /** A job whose case names no number gets this many. It may rise while the job runs. */
  readonly threads: number;
  /** It is called between passes, so that the thread can hear its messages. */
  listen?(): Promise<void> | undefined;
  /** Resolves when there is room for the cells. */
  admit?(demand: Demand): Promise<void>;
  /** After this resolves, an abort lets the job write its files. */
  beginWriting?(): Promise<void>;
}

let current: Host = { memoryBudget: Infinity, threads: machineThreads() };

export const host = (): Host => current;

export function setHost(next: Host): void {
  current = next;
}

/** V8 aborts the process if a worker finds no room to start in, so a `ulimit` overrules what was asked. */
export const threadsFor = (asked?: number): number =>
  Math.min(asked ?? current.threads, 1 + (PROCESS_LIMIT?.workers ?? Infinity));

/** Returns the bytes that one job may take. */
export const memoryAllowed = (): number =>
  Math.min(machineMemory(), host().memoryBudget, PROCESS_LIMIT?.memory ?? Infinity);

/** This is what a solve takes before it has any cells. */
export const PROCESS_BYTES = 200e6;

/** Even the smallest job takes most of this. */
const MIN_JOB_BYTES = 130e6;

/** Refuses a limit under which V8 would abort the process, before any estimate could be made. */
export function requireRoomToStart(): void {
  if (!PROCESS_LIMIT || PROCESS_LIMIT.memory >= MIN_JOB_BYTES) return;
  const { name, bytes, memory } = PROCESS_LIMIT;
  const hasCure = name === 'ulimit -v' && !HAS_ONE_HEAP;
  throw new InputError(
    'too-large',
    `"${name} ${bytes / 1024}" leaves ${bytesText(memory)} beside what Node reserves, and the least job needs ${bytesText(MIN_JOB_BYTES)}`,
    {
      remedy: `Raise the limit${hasCure ? ', or set MALLOC_ARENA_MAX=1, with which Node reserves 550 MB less' : ''}.`,
    },
  );
}
