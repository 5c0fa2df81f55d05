import { InputError } from '../../base/errors.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { sourceOf } from '../../setup/draft.js';
import type { MeshRequest } from '../../setup/request.js';
import { flowCaseFor, withDefaults, type FlowCase } from '../../setup/solve/defaults.js';
import { meshCaseOf } from '../../setup/solve/mesh-needs.js';
import { runDry, type DryRunResult } from '../run/dry-run.js';
import type { MeshHooks } from '../run/run-job.js';

/** Estimates the first cycle's mesh. The later ones depend on the flow. */
export function estimateFirstMesh(given: SolveCase, hooks: MeshHooks): Promise<DryRunResult> {
  if (given.mesh !== undefined || given.solver.method === 'dg')
    throw new InputError(
      'option',
      `a dry run has nothing to estimate, since ${given.mesh === undefined ? "DG's cells depend on the flow" : 'this case reads its mesh'}`,
      { remedy: 'Leave out dryRun (--dry-run).' },
    );
  const settings = { ...given, solver: { ...given.solver, coarseStarts: false } };
  const firstMesh = (full: FlowCase): MeshRequest => meshCaseOf(full, { cycle: 0, starts: 0, thickening: 1 });
  return runDry(
    settings,
    {
      ...sourceOf(firstMesh(withDefaults(settings, false))),
      requestFor: (soup) => firstMesh(flowCaseFor(settings, soup)),
    },
    hooks,
  );
}
