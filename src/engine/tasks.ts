function lazily<Module, Name extends keyof Module>(
  load: () => Promise<Module>,
  name: Name,
): () => Promise<Module[Name]> {
  return async () => (await load())[name];
}

/** What a lead can be asked to do. Each function takes the call's inputs, and then the hooks. */
export const TASKS = {
  mesh: lazily(() => import('../jobs/mesh/index.js'), 'meshHere'),
  ship: lazily(() => import('../jobs/ship/index.js'), 'shipHere'),
  solve: lazily(() => import('../jobs/solve/index.js'), 'solveHere'),
  inspect: lazily(() => import('../jobs/inspect/index.js'), 'inspect'),
  inspectManifest: lazily(() => import('../jobs/inspect/manifest.js'), 'inspectManifest'),
  loadCase: lazily(() => import('../formats/case/load-case.js'), 'loadCase'),
  check: lazily(() => import('../jobs/check/index.js'), 'check'),
  view: lazily(() => import('../jobs/view/index.js'), 'view'),
  resistance: lazily(() => import('../jobs/ship/resistance.js'), 'resistance'),
  planBatch: lazily(() => import('../batch/plan.js'), 'planBatch'),
  claimJobs: lazily(() => import('../batch/steps.js'), 'claimJobs'),
  releaseJobs: lazily(() => import('../batch/steps.js'), 'releaseJobs'),
  runBatchJob: lazily(() => import('../batch/steps.js'), 'runBatchJob'),
  gatherJobs: lazily(() => import('../batch/summary.js'), 'gatherJobs'),
  writeSummary: lazily(() => import('../batch/summary.js'), 'writeSummary'),
  prepareCampaign: lazily(() => import('../fuzz/attempt.js'), 'prepareCampaign'),
  attempt: lazily(() => import('../fuzz/attempt.js'), 'attempt'),
  readFailure: lazily(() => import('../fuzz/attempt.js'), 'readFailure'),
  attemptSaved: lazily(() => import('../fuzz/attempt.js'), 'attemptSaved'),
  saveFailure: lazily(() => import('../fuzz/attempt.js'), 'saveFailure'),
};

export type TaskName = keyof typeof TASKS;

type Task<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<Task<Name>>>;
