// Each task of a Slurm job array runs this program on its shard of the plan. A requeued task resumes, as any task does.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import { printable } from '../base/words.js';
import { withDispatcher } from '../engine/dispatcher.js';
import { runShard, type BatchProgress } from './local.js';
import type { Outcome } from './records.js';
import { PLAN_FILE, type SlurmPlan } from './slurm.js';
import type { BatchEngine } from './tasks.js';

const { settings, jobs, tasks } = deserialize(readFileSync(join(process.argv[2], PLAN_FILE))) as SlurmPlan;
const { SLURM_ARRAY_TASK_ID: task, SLURM_CPUS_PER_TASK: threads = 1 } = process.env;

function onProgress({ job, failedCount }: BatchProgress): void {
  if (job) console.log(printable(`${job.name}: ${job.error ?? `${job.cells} cells`}`));
  process.exitCode = failedCount > 0 ? 3 : 0;
}

void withDispatcher({ threads, maxMemory: settings.maxMemory }, async (engine: BatchEngine) => {
  const outcomes: Record<number, Outcome> = {};
  // The folders were claimed when the array was submitted.
  await runShard(engine, { ...settings, resume: true, force: true, shard: [Number(task), tasks] }, jobs, outcomes, {
    onProgress,
  });
  await engine.run('writeSummary', [settings.output, jobs, outcomes]);
});
