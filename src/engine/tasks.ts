/** What a lead can be asked to do. Each function takes the call's inputs, and then the hooks. */
export const TASKS = {
  mesh: async () => (await import('../mesh.js')).meshHere,
  ship: async () => (await import('../ship/index.js')).shipHere,
  inspect: async () => (await import('../inspect/index.js')).inspect,
  inspectManifest: async () => (await import('../inspect/manifest.js')).inspectManifest,
  check: async () => (await import('../check.js')).check,
  view: async () => (await import('../view.js')).view,
  resistance: async () => (await import('../ship/resistance.js')).resistance,
  planBatch: async () => (await import('../batch/plan.js')).planBatch,
  claimJobs: async () => (await import('../batch/steps.js')).claimJobs,
  runBatchJob: async () => (await import('../batch/steps.js')).runBatchJob,
  gatherJobs: async () => (await import('../batch/summary.js')).gatherJobs,
  writeSummary: async () => (await import('../batch/summary.js')).writeSummary,
  prepareCampaign: async () => (await import('../fuzz/attempt.js')).prepareCampaign,
  attempt: async () => (await import('../fuzz/attempt.js')).attempt,
  attemptSaved: async () => (await import('../fuzz/attempt.js')).attemptSaved,
  saveFailure: async () => (await import('../fuzz/attempt.js')).saveFailure,
};

export type TaskName = keyof typeof TASKS;

type Task<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<Task<Name>>>;
