// This lock keeps two batches from running in one folder at once. The shards of one batch may share it.
import { mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { requireWritable } from '../base/output-folder.js';
import { guarded, STAGING } from '../base/staging.js';
import { isInShard } from './local.js';
import type { BatchSettings } from './schema.js';

const PREFIX = `${STAGING}running-`;
/** A run touches its file this often. One on another machine is taken for dead when it has long been silent. */
const TOUCH_SECONDS = 10;
const SILENT_SECONDS = 120;
/** A file that has been made is filled within this many pauses, unless its run was killed. */
const MAX_PAUSES = 50;
const PAUSE_MILLISECONDS = 20;

const holder = z.object({
  host: z.string(),
  pid: z.int().positive(),
  shard: z.tuple([z.number(), z.number()]),
  /** This is the digest of the jobs' names. */
  names: z.string(),
});
type Holder = z.output<typeof holder>;

const numbersIn = (folder: string): number[] =>
  readdirSync(folder).flatMap((name) => (name.startsWith(PREFIX) ? Number(name.slice(PREFIX.length)) || [] : []));

const codeOf = (error: unknown): unknown => (error as NodeJS.ErrnoException).code;

/** Makes a file with a higher number than any that is there, and returns that number. */
function register(folder: string, own: Holder): number {
  for (;;) {
    try {
      const number = 1 + Math.max(0, ...numbersIn(folder));
      writeFileSync(join(folder, PREFIX + number), JSON.stringify(own), { flag: 'wx' });
      return number;
    } catch (error) {
      // A run that was refused may have just removed the folder, which it had made.
      if (codeOf(error) === 'ENOENT') mkdirSync(folder, { recursive: true });
      else if (codeOf(error) !== 'EEXIST') throw error;
    }
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Returns the run that holds this file, if it is still going. */
async function liveHolder(file: string): Promise<Holder | undefined> {
  try {
    for (let pauses = 0; statSync(file).size === 0 && pauses < MAX_PAUSES; pauses++)
      await setTimeout(PAUSE_MILLISECONDS);
    const other = holder.parse(JSON.parse(readFileSync(file, 'utf8')));
    const isSilent = Date.now() - statSync(file).mtimeMs > 1000 * SILENT_SECONDS;
    return isSilent || (other.host === hostname() && !isRunning(other.pid)) ? undefined : other;
  } catch {
    return undefined;
  }
}

function mayRunTogether(own: Holder, other: Holder, jobCount: number): boolean {
  for (let job = 0; job < jobCount; job++) if (isInShard(job, own.shard) && isInShard(job, other.shard)) return false;
  return own.names === other.names;
}

/** Refuses a folder in which an earlier run is still at work. Returns what gives the folder up again. */
export async function lockFolder(
  { output, shard }: Pick<BatchSettings, 'output' | 'shard'>,
  names: string,
  jobCount: number,
): Promise<() => void> {
  requireWritable(output, true);
  const own: Holder = { host: hostname(), pid: process.pid, shard: [shard[0], shard[1]], names };
  const isNew = guarded(output, () => mkdirSync(output, { recursive: true })) !== undefined;
  const number = guarded(output, () => register(output, own));
  const file = join(output, PREFIX + number);
  const touching = setInterval(
    () => quietly(() => utimesSync(file, new Date(), new Date())),
    1000 * TOUCH_SECONDS,
  ).unref();
  let isHeld = true;
  function unlock(): void {
    clearInterval(touching);
    // The number may be another run's by the second call.
    if (isHeld) quietly(() => rmSync(file));
    isHeld = false;
    if (isNew) quietly(() => rmdirSync(output));
  }
  for (const earlier of numbersIn(output).filter((each) => each < number)) {
    const other = await liveHolder(join(output, PREFIX + earlier));
    if (!other) quietly(() => rmSync(join(output, PREFIX + earlier)));
    if (!other || mayRunTogether(own, other, jobCount)) continue;
    unlock();
    throw new InputError('output-exists', `is in use by another batch (process ${other.pid} on ${other.host})`, {
      file: output,
      remedy: 'Wait for it to end, or choose another folder.',
    });
  }
  return unlock;
}

/** Runs a step whose failure does no harm. */
function quietly(step: () => void): void {
  try {
    step();
  } catch {
    // The file has gone already, or the folder is not empty.
  }
}
