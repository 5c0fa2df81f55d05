import * as z from 'zod';
import { meshCase } from '../case/schema.js';
import { count, duration, flag, many, orText, repeatable } from '../case/values.js';
import { engineCase } from '../engine/settings.js';

const { output, threads, encoding, quality, strict } = meshCase.shape;
const SHARD = 'expected i/n, with i from 1 to n';

const job = z.union([z.string() as z.ZodType<string, string | URL>, z.record(z.string(), z.unknown())], {
  error: "expected a file, or a job's keys",
});

export const batchCase = z.strictObject(
  {
    /** These are manifests, case files, surfaces or objects. */
    jobs: many(job).refine((jobs) => jobs.length > 0, { error: 'expected one or more' }),
    output: output.unwrap().describe('the folder to write: job "a" goes to DIR/a'),
    /** These are keys, or paths such as `keep.0`, for every job. */
    set: z.record(z.string(), z.unknown(), { error: 'expected keys and values' }).default({}),
    /** Each job is run with every combination. */
    sweep: z
      .record(
        z.string(),
        z.array(z.unknown(), { error: 'expected a list' }).min(1, { error: 'expected one or more values' }),
      )
      .default({}),
    threads: threads.describe('threads for all jobs at once (all cores; with --slurm, 1 for each task)'),
    maxMemory: engineCase.shape.maxMemory,
    timeout: duration.optional().describe('fail a job that takes longer, as 90, 10m or 2h'),
    page: flag.default(false).describe('write report.html for each job'),
    quality: quality.meta(repeatable('KEY=VALUE: a limit of meshQualityDict for every job')),
    strict: strict.describe('fail any job in whose mesh a face breaks a quality rule'),
    checkpoint: flag.default(false).describe('let --resume go on from within a job'),
    resume: flag.default(false).describe('redo only the jobs that failed, are unfinished or have changed'),
    force: flag.default(false).describe("redo every job, and replace hexcut's own files in their folders"),
    shard: orText(
      z.tuple([z.int({ error: SHARD }).min(0, { error: SHARD }), z.int({ error: SHARD }).min(1, { error: SHARD })], {
        error: SHARD,
      }),
      (text) => /^(\d+)\/(\d+)$/.exec(text.trim())?.slice(1).map(Number) ?? text,
    )
      .refine(([index, shards]) => !(index > shards), { error: SHARD })
      .default([1, 1])
      .describe('i/n: run only every nth job, from the ith'),
    slurm: flag.default(false).describe('run the jobs as a Slurm job array; DIR and the inputs must be shared'),
    tasks: count.optional().describe('the size of the array (the square root of the number of jobs, at most 100)'),
    sbatch: many(z.string()).default([]).meta(repeatable('an argument for sbatch, as --sbatch=--partition=short')),
    wait: flag.default(true).describe('wait for the array'),
    status: flag.default(false).describe('say how far the batch is, and run nothing'),
    encoding,
  },
  { error: 'expected keys and values' },
);

/** docs/batch.md explains each. */
export type BatchOptions = z.input<typeof batchCase>;
export type BatchSettings = z.output<typeof batchCase>;
