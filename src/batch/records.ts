// This file records what has become of each job. Each job has its own file, so that shards on many machines need no
// lock.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { writeOne } from '../base/staging.js';
import { JOB_SCHEMAS, parseJob, type ParsedJob } from '../case/jobs.js';
import { changedKeys } from '../case/record.js';
import { tagFileOf } from '../formats/surface/soup.js';
import { fingerprintOf } from '../jobs/run/fingerprint.js';
import { hasFiles } from '../jobs/run/own-files.js';
import type { PlannedJob } from './plan.js';

export const STATE = '.batch';

const figure = z.number().optional();
const outcome = z.object({
  status: z.enum(['done', 'failed', 'unfinished']),
  cells: figure,
  method: z.string().optional(),
  maxNonOrthogonality: figure,
  maxSkewness: figure,
  poorFaces: figure,
  /** This is the layer coverage of the patch that has the least. */
  layerCoverage: figure,
  warnings: figure,
  seconds: figure,
  cl: figure,
  cd: figure,
  cm: figure,
  code: z.string().optional(),
  error: z.string().optional(),
});
export type Outcome = z.output<typeof outcome>;

const jobRecord = z.object({
  outcome,
  /** These are digests of the settings: one with the files' sizes and times, and one with their contents. */
  stamp: z.string().optional(),
  inputs: z.string().optional(),
  files: z.array(z.string()).default([]),
  /** It is false if the job wrote nothing, so that what is in its folder later is someone else's. */
  ownsFolder: z.boolean().default(true),
  /** It is to start again, whatever its folder holds. */
  isForced: z.boolean().optional(),
  /** This is the record that a claim replaced, which is put back if Slurm refuses the array. */
  before: z.unknown().optional(),
});
export type JobRecord = z.input<typeof jobRecord>;

const fileOf = (output: string, name: string): string => join(output, STATE, 'jobs', `${name}.json`);

export const ownsFolder = (output: string, name: string): boolean =>
  readRecord(output, name)?.ownsFolder ?? existsSync(fileOf(output, name));

export function readRecord(output: string, name: string): z.output<typeof jobRecord> | undefined {
  try {
    return jobRecord.parse(JSON.parse(readFileSync(fileOf(output, name), 'utf8')));
  } catch {
    return undefined;
  }
}

export function writeRecord(output: string, name: string, record: JobRecord): void {
  writeOne(fileOf(output, name), { parts: [JSON.stringify({ version: 1, ...record })] });
}

function stampOfFile(file: string): Promise<unknown> {
  const stamps = [file, tagFileOf(file)].map((path) => {
    const stats = existsSync(path) ? statSync(path) : undefined;
    return [stats?.size, stats?.mtimeMs, stats?.ctimeMs];
  });
  return Promise.resolve([file, stamps]);
}

/** Returns a function that gives either digest of a job. */
export function digestsOf({ command, settings }: ParsedJob): (kind: 'stamp' | 'inputs') => Promise<string> {
  const keys = changedKeys(JOB_SCHEMAS[command], settings);
  return (kind) => fingerprintOf(command, keys, kind === 'stamp' ? stampOfFile : undefined);
}

export const digestOfJob = (options: Record<string, unknown>, kind: 'stamp' | 'inputs'): Promise<string> =>
  digestsOf(parseJob(options))(kind);

/** A job that has changed, or has lost a file, is unfinished again. Its files are read only if they have been touched. */
export async function outcomeOf(output: string, { name, options, refusal }: PlannedJob): Promise<Outcome> {
  if (!options) return { status: 'failed', ...refusal };
  const record = readRecord(output, name);
  const isCurrent =
    record &&
    hasFiles(join(output, name), record.files) &&
    (record.stamp === (await digestOfJob(options, 'stamp')) ||
      (record.inputs !== undefined && record.inputs === (await digestOfJob(options, 'inputs').catch(() => ''))));
  return isCurrent ? record.outcome : { status: 'unfinished' };
}
