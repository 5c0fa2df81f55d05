// The rest takes the Newton steps, and updates the CFL number between them.
import { finish } from '../../../kernels/basic/steps.js';
import { newtonStep } from '../../../kernels/linear/newton.js';
import type { World } from '../../system.js';
import { limitingOf, type March, type Marching, type Step } from '../relax/march.js';
import { flowProblem } from './problem.js';
import { SETTLED_CFL, settleLimiters } from './settle-limiters.js';
import { takeStock } from './take-stock.js';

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
  marching: Marching,
  before: March,
  count: number,
  observe: (step: Step) => void,
): Promise<March> {
  const march = structuredClone(before);
  const { physics } = marching;
  for (const last = march.iteration + count; march.iteration < last && !march.ending; march.iteration++) {
    const residual = await takeStock(world, marching, march, observe);
    if (march.ending) continue;
    await settleLimiters(world, march, residual);
    const course = { cfl: march.cfl, firstResidual: march.scale, residual };
    const outcome = await finish(
      newtonStep({ ...flowProblem(world, physics, limitingOf(marching, march)), control: CONTROL }, course),
    );
    march.lastStep = { before: residual, reached: course.residual, share: outcome.share };
    // The time term hardly counts over `STEADY_CFL`, so a failed step goes half way down to it at once.
    const retreat = outcome.share === 0 ? Math.sqrt(SETTLED_CFL * march.cfl) : Infinity;
    march.cfl = Math.min(march.mostCfl, course.cfl, retreat);
    march.vectors += outcome.vectors;
    if (outcome.share === 0) march.rejections++;
    else march.lowOrderSteps = Math.max(0, march.lowOrderSteps - ORDER_STRIDE);
    if (march.cfl < LEAST_CFL) march.ending = 'diverged';
  }
  return march;
}
