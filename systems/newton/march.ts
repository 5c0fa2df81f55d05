// Newton's method for a flow: what is brought up to date between its steps, and when to stop.
import { newtonStep } from '../../kernels/linear/newton.js';
import { finish } from '../../kernels/linear/steps.js';
import { limitingOf, type March, type Marching, type Step } from '../relax/march.js';
import type { World } from '../system.js';
import { flowProblem } from './problem.js';
import { takeStock } from './take-stock.js';

/**
 * The paper solves each step to 1e-4, and lengthens the steps only as the residual falls. A growing boundary layer keeps it level for
 * long, and the next step undoes most of so exact a solve.
 */
const CONTROL = { drop: 0.05, leastGrowth: 2, cut: 0.2 };
/** A step goes as far toward second order as this many of LU-SGS. */
const ORDER_STRIDE = 4;
const LEAST_CFL = 1e-3;
/** Steps in which the limiters' change undid the gain, after which they may only fall, and after which they are held. */
const [STRIKES_TO_FALL, STRIKES_TO_HOLD] = [4, 8];
/** Under this CFL number a shock may still be on its way, and its limiters must follow it. */
const SETTLED_CFL = 1e4;

/** `held` is the residual that the last step reached with its limiters held, and `residual` that with them free. */
function mindLimiters(march: March, residual: number): void {
  const [before, held] = march.residuals;
  if (march.cfl >= SETTLED_CFL && residual > 1.5 * held && residual > 0.3 * before) march.strikes++;
  march.isLimiterFalling = march.strikes >= STRIKES_TO_FALL;
  march.isLimiterHeld = march.strikes >= STRIKES_TO_HOLD;
}

/** Takes up to `count` steps, and tells `observe` of each. A step that fails is taken back, so the state is always sound. */
export async function advanceByNewton(
  world: World,
  marching: Marching,
  before: March,
  count: number,
  observe: (step: Step) => void,
): Promise<March> {
  const [march, { physics }] = [structuredClone(before), marching];
  for (const last = march.iteration + count; march.iteration < last && !march.ending; march.iteration++) {
    const residual = await takeStock(world, marching, march, observe);
    if (march.ending) continue;
    mindLimiters(march, residual);
    const course = { cfl: march.cfl, firstResidual: march.scale, residual };
    const outcome = await finish(
      newtonStep({ ...flowProblem(world, physics, limitingOf(marching, march)), control: CONTROL }, course),
    );
    march.residuals = [residual, course.residual];
    march.cfl = Math.min(march.mostCfl, course.cfl);
    march.vectors += outcome.vectors;
    // The flow has left the limiters behind.
    if (outcome.share < 1) march.strikes = Math.min(march.strikes, STRIKES_TO_HOLD - 2);
    if (outcome.share === 0) march.rejections++;
    else march.lowOrderSteps = Math.max(0, march.lowOrderSteps - ORDER_STRIDE);
    if (march.cfl < LEAST_CFL) march.ending = 'diverged';
  }
  return march;
}
