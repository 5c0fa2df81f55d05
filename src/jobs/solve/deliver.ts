// How a solve ends: its result in memory, in its folder, or in that folder's `failed`.
import type { SolveCase } from '../../case/solve-schema.js';
import type { Solution, SolveReport } from '../../report/solve-report.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import { deliverResult, type Delivery } from '../run/publish.js';
import type { Run } from '../run/run-job.js';

/** If `resume` found the result already written, there is only the report, and the mesh if that is on disk. */
export interface SolveResult extends Partial<Solution> {
  readonly report: SolveReport;
  /** True in that case. */
  readonly reused?: boolean;
}

export async function deliver(
  settings: SolveCase,
  run: Run,
  runner: StageRunner,
  delivery: Delivery<SolveReport> & { readonly solution: Solution },
): Promise<SolveResult> {
  return { report: await deliverResult(settings, run, runner, delivery), ...delivery.solution };
}
