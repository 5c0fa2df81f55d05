// These are the tasks that an engine runs. Batches and the fuzzer each keep a table of its own, and
// `src/job-host-main.ts` registers them all.

/** Each entry loads a function, which takes the call's inputs and then the hooks. */
export type TaskTable = Readonly<Record<string, () => Promise<(...inputs: never[]) => unknown>>>;

export type ResultOf<Tasks extends TaskTable, Name extends keyof Tasks> = Awaited<
  ReturnType<Awaited<ReturnType<Tasks[Name]>>>
>;

/** A worker loads only the code of the tasks that it is given. */
export function lazily<Module, Name extends keyof Module>(
  load: () => Promise<Module>,
  name: Name,
): () => Promise<Module[Name]> {
  return async () => (await load())[name];
}

/** These are the library's functions. */
export const JOB_TASKS = {
  mesh: lazily(() => import('../jobs/mesh/index.js'), 'meshHere'),
  ship: lazily(() => import('../jobs/ship/index.js'), 'shipHere'),
  tunnel: lazily(() => import('../jobs/tunnel/index.js'), 'tunnelHere'),
  solve: lazily(() => import('../jobs/solve/index.js'), 'solveHere'),
  polar: lazily(() => import('../jobs/polar/index.js'), 'polarHere'),
  inspect: lazily(() => import('../jobs/inspect/index.js'), 'inspect'),
  inspectManifest: lazily(() => import('../jobs/inspect/manifest.js'), 'inspectManifest'),
  loadCase: lazily(() => import('../formats/case/case-file.js'), 'loadCase'),
  check: lazily(() => import('../jobs/check/index.js'), 'check'),
  view: lazily(() => import('../jobs/view/index.js'), 'view'),
  resistance: lazily(() => import('../jobs/ship/resistance.js'), 'resistance'),
  forces: lazily(() => import('../jobs/tunnel/forces.js'), 'forces'),
};
