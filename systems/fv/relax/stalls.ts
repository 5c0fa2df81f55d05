// A stall is met in three steps. The limiters stop rising, SFD is applied to an oscillation, and only then are the
// unconverged cells damped.
import { sum } from '../../../kernels/basic/lists.js';
import type { World } from '../../system.js';
import { restartMean } from './calm.js';
import { dampUnconverged, UNCONVERGED_RATIO } from './damp.js';

export interface StallStatus {
  /** These are the residuals since the last remedy. */
  residuals: number[];
  isLimiterFalling: boolean;
  usesSfd: boolean;
}

export const WATCHED_STEPS = 40;
/** The flow is taken to oscillate if its residual rose in this many of the watched steps. */
const MANY_RISES = 10;
/**
 * A stall is when the residual's mean in the later half of those steps is over a fraction of that in the earlier. The
 * first fraction is for an oscillation, and the second leaves alone a flow that converges slowly but surely.
 */
const STALL_SHARES = [0.8, 0.98];
/** A stall under this residual may be the limiters' chatter alone, and SFD would halve the pace for nothing. */
const CHATTER = 1e-3;

/** `scaledResidual` is the mean of the residual that is in the world. */
export async function handleStall(world: World, status: StallStatus, scaledResidual: number): Promise<void> {
  if (status.residuals.length < WATCHED_STEPS) return;
  const logs = status.residuals.map(Math.log);
  const half = WATCHED_STEPS / 2;
  const share = Math.exp((sum(logs.slice(half)) - sum(logs.slice(0, half))) / half);
  const isOscillating = logs.filter((value, step) => value > logs[step - 1]).length >= MANY_RISES;
  if (share <= STALL_SHARES[isOscillating ? 0 : 1]) return;
  if (!status.usesSfd && isOscillating && (status.isLimiterFalling || status.residuals.at(-1)! > CHATTER)) {
    status.usesSfd = true;
    restartMean(world);
  } else if (status.isLimiterFalling) {
    await world.run(dampUnconverged, UNCONVERGED_RATIO * scaledResidual);
  }
  status.isLimiterFalling = true;
  status.residuals = [];
}
