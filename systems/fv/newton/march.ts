// The rest takes the Newton steps, and updates the CFL number between them.
import { finish } from '../../../kernels/basic/steps.js';
import { newtonStep } from '../../../kernels/linear/newton.js';
import type { World } from '../../system.js';
import { limitingOf, type SolverStatus, type SolverControls, type Step } from '../relax/march.js';
import { flowProblem } from './problem.js';
import { STEADY_CFL, updateLimiterMode } from './settle-limiters.js';
import { checkConvergence } from './take-stock.js';

/**
 * The paper solves each step to 1e-4, and lengthens the steps only as the residual falls. A growing boundary layer keeps it level for
 * long, and the next step undoes most of so exact a solve.
 */
const CONTROL = { drop: 0.05, leastGrowth: 2, cut: 0.2 };
/** A step goes as far toward second order as this many of LU-SGS. */
const ORDER_STRIDE = 4;
const LEAST_CFL = 1e-3;

/**
 * Takes up to `count` steps, and tells `observe` of each. A step that fails is taken back, so the state is always good.
 */
export async function advanceByNewton(
  world: World,
  controls: SolverControls,
  before: SolverStatus,
  count: number,
  observe: (step: Step) => void,
): Promise<SolverStatus> {
  const status = structuredClone(before);
  const { physics } = controls;
  for (const last = status.iteration + count; status.iteration < last && !status.ending; status.iteration++) {
    const residual = await checkConvergence(world, controls, status, observe);
    if (status.ending) continue;
    await updateLimiterMode(world, status, residual);
    const pseudoTime = { cfl: status.cfl, firstResidual: status.scale, residual };
    const outcome = await finish(
      newtonStep({ ...flowProblem(world, physics, limitingOf(controls, status)), control: CONTROL }, pseudoTime),
    );
    status.lastStep = { before: residual, reached: pseudoTime.residual, share: outcome.share };
    // The time term hardly counts over `STEADY_CFL`, so a failed step goes half way down to it at once.
    const retreat = outcome.share === 0 ? Math.sqrt(STEADY_CFL * status.cfl) : Infinity;
    status.cfl = Math.min(status.mostCfl, pseudoTime.cfl, retreat);
    status.vectors += outcome.vectors;
    if (outcome.share === 0) status.rejections++;
    else status.lowOrderSteps = Math.max(0, status.lowOrderSteps - ORDER_STRIDE);
    if (status.cfl < LEAST_CFL) status.ending = 'diverged';
  }
  return status;
}
