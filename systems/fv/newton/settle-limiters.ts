// A Newton step holds the limiters, and their change after it can undo its gain. Then they may only fall, and later are
// frozen. If the flow stalls even so, its unconverged cells are blended toward first order, as they are under LU-SGS.
import type { World } from '../../system.js';
import { dampRestless, RESTLESS } from '../relax/damp.js';
import type { March } from '../relax/march.js';

/** After the limiters have undone the gain of this many steps, they may only fall. */
const STRIKES_TO_FALL = 4;
/** After this many such steps, they are frozen. */
const STRIKES_TO_HOLD = 8;
/** Under this CFL number, a shock may still be moving. */
export const SETTLED_CFL = 1e4;
/** It may also be moving while the residual is over this fraction of the free stream's. */
export const MOVING = 1e-3;
/** A stall is this many steps in which the residual has not halved. */
const STALL_STEPS = 12;

/** Is called before a step, with that step's residual in the world. It sets the limiters' mode for the step after. */
export async function settleLimiters(world: World, march: March, residual: number): Promise<void> {
  const { before, reached, share } = march.lastStep;
  if (march.iteration > 0 && march.cfl >= SETTLED_CFL && residual > 1.5 * reached && residual > 0.3 * before)
    march.strikes++;
  // The flow has left the limiters behind.
  if (share < 1 && residual > MOVING * march.scale) march.strikes = Math.min(march.strikes, STRIKES_TO_HOLD - 2);

  const isGaining = residual > MOVING * march.scale || residual < 0.5 * (march.residuals[0] ?? Infinity);
  march.residuals = isGaining ? [residual] : [...march.residuals, residual];
  const isStalled = march.residuals.length > STALL_STEPS;
  if (isStalled) {
    await world.run(dampRestless, RESTLESS * residual);
    march.residuals = [];
  }
  march.isLimiterFalling = march.strikes >= STRIKES_TO_FALL;
  march.isLimiterHeld = march.strikes >= STRIKES_TO_HOLD && !isStalled;
}
