// A Newton step holds the limiters, and their change after it can undo its gain. Then they may only fall, and later are
// frozen. If the flow stalls even so, its unconverged cells are blended toward first order, as they are under LU-SGS.
import type { World } from '../../system.js';
import { dampUnconverged, UNCONVERGED_RATIO } from '../relax/damp.js';
import type { SolverStatus } from '../relax/march.js';

/** After the limiters have undone the gain of this many steps, they may only fall. */
const SETBACKS_TO_FALL = 4;
/** After this many such steps, they are frozen. */
const SETBACKS_TO_FREEZE = 8;
/** Under this CFL number, a shock may still be moving. */
export const STEADY_CFL = 1e4;
/** It may also be moving while the residual is over this fraction of the free stream's. */
export const MOVING = 1e-3;
/** A stall is this many steps in which the residual has not halved. */
const STALL_STEPS = 12;

/** Is called before a step, with that step's residual in the world. It sets the limiters' mode for the step after. */
export async function updateLimiterMode(world: World, status: SolverStatus, residual: number): Promise<void> {
  const { before, reached, share } = status.lastStep;
  if (status.iteration > 0 && status.cfl >= STEADY_CFL && residual > 1.5 * reached && residual > 0.3 * before)
    status.limiterSetbacks++;
  // The flow has left the limiters behind.
  if (share < 1 && residual > MOVING * status.scale)
    status.limiterSetbacks = Math.min(status.limiterSetbacks, SETBACKS_TO_FREEZE - 2);

  const isGaining = residual > MOVING * status.scale || residual < 0.5 * (status.residuals[0] ?? Infinity);
  status.residuals = isGaining ? [residual] : [...status.residuals, residual];
  const isStalled = status.residuals.length > STALL_STEPS;
  if (isStalled) {
    await world.run(dampUnconverged, UNCONVERGED_RATIO * residual);
    status.residuals = [];
  }
  status.isLimiterFalling = status.limiterSetbacks >= SETBACKS_TO_FALL;
  status.isLimiterHeld = status.limiterSetbacks >= SETBACKS_TO_FREEZE && !isStalled;
}
