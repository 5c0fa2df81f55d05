import { Dispatcher } from '../engine/dispatcher.js';
import { lazily } from '../engine/tasks.js';

/** These are the steps of a fuzzing campaign that run in a job's process. */
export const FUZZ_TASKS = {
  prepareCampaign: lazily(() => import('./attempt.js'), 'prepareCampaign'),
  attempt: lazily(() => import('./attempt.js'), 'attempt'),
  readFailure: lazily(() => import('./attempt.js'), 'readFailure'),
  attemptSaved: lazily(() => import('./attempt.js'), 'attemptSaved'),
  saveFailure: lazily(() => import('./attempt.js'), 'saveFailure'),
};

export type FuzzEngine = Dispatcher<typeof FUZZ_TASKS>;
