// The way out of a stall: the limiters stop rising, an oscillation is calmed, and only then are the restless cells damped.
import { sum } from '../../../kernels/basic/lists.js';
import type { World } from '../../system.js';
import { restartMean } from './calm.js';
import { dampRestless, RESTLESS } from './damp.js';

export interface Course {
  /** Since the last change of course. */
  residuals: number[];
  isLimiterFalling: boolean;
  isCalmed: boolean;
}

export const WATCHED_STEPS = 40;
/**
 * A stall is when the residual's mean in the later half of those steps is over a share of that in the earlier: the first share
 * if it rose in many steps, and else the second, since a flow that converges slowly but surely must be left alone.
 */
const MANY_RISES = 10;
const STALL_SHARES = [0.8, 0.98];
/** A stall under this residual may be the limiters' chatter alone, and calming would halve the pace for nothing. */
const CHATTER = 1e-3;

/** `imbalance` is the mean of the residual that is in the world. */
export async function mindStalls(world: World, course: Course, imbalance: number): Promise<void> {
  if (course.residuals.length < WATCHED_STEPS) return;
  const logs = course.residuals.map(Math.log);
  const half = WATCHED_STEPS / 2;
  const share = Math.exp((sum(logs.slice(half)) - sum(logs.slice(0, half))) / half);
  const isOscillating = logs.filter((value, step) => value > logs[step - 1]).length >= MANY_RISES;
  if (share <= STALL_SHARES[isOscillating ? 0 : 1]) return;
  if (!course.isCalmed && isOscillating && (course.isLimiterFalling || course.residuals.at(-1)! > CHATTER)) {
    course.isCalmed = true;
    restartMean(world);
  } else if (course.isLimiterFalling) {
    await world.run(dampRestless, RESTLESS * imbalance);
  }
  course.isLimiterFalling = true;
  course.residuals = [];
}
