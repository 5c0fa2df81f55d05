import { Dispatcher } from '../engine/dispatcher.js';
import { lazily } from '../engine/tasks.js';

/** These are the steps of a batch that run in a job's process. */
export const BATCH_TASKS = {
  planBatch: lazily(() => import('./plan.js'), 'planBatch'),
  claimJobs: lazily(() => import('./steps.js'), 'claimJobs'),
  releaseJobs: lazily(() => import('./steps.js'), 'releaseJobs'),
  runBatchJob: lazily(() => import('./steps.js'), 'runBatchJob'),
  gatherJobs: lazily(() => import('./summary.js'), 'gatherJobs'),
  writeSummary: lazily(() => import('./summary.js'), 'writeSummary'),
};

export type BatchEngine = Dispatcher<typeof BATCH_TASKS>;
