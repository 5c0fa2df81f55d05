// A stall is met in three steps. The limiters stop rising, SFD is applied to an oscillation, and only then are the
// unconverged cells damped.
import { Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { sum } from '../../../kernels/basic/lists.js';
import type { CompiledSystem, System, World } from '../../system.js';
import { FLOW_CHUNK, LINKS, linksOf } from '../physics.js';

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
/** Under that residual, once the force has settled, the limiters stop rising as soon as this many steps have not halved it. */
const CHATTER_STEPS = 12;

export function endChatter(status: StallStatus): void {
  const [earlier = Infinity, latest] = [status.residuals.at(-CHATTER_STEPS), status.residuals.at(-1)!];
  if (latest < CHATTER && latest > earlier / 2) status.isLimiterFalling = true;
}

/** `scaledResidual` is the mean of the residual that is in the world. */
export async function handleStall(
  world: World,
  status: StallStatus,
  scaledResidual: number,
  soundRatio = 1,
): Promise<void> {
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
    await world.run(dampUnconverged, { scaledResidual: UNCONVERGED_RATIO * scaledResidual, soundRatio });
  }
  status.isLimiterFalling = true;
  status.residuals = [];
}

// Selective frequency damping (SFD, Åkervik et al. 2006) draws the state toward its own running mean. That ends an
// oscillation, as of a wake, and leaves a steady state as it is.

/** Each step moves the state this fraction of the way to the mean. */
const PULL = 0.25;
/** The mean then moves this fraction of the way to the state. */
const FOLLOWING = 0.2;

export const restartMean = (world: World): void => world.write(Flow.meanState).set(world.read(Flow.state));

export const applySfd: CompiledSystem = {
  module: import.meta.url,
  name: 'calmFlow',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [],
  writes: [Flow.state, Flow.meanState],
  run(access, begin, end) {
    const states = access.write(Flow.state);
    const means = access.write(Flow.meanState);
    for (let at = 5 * begin; at < 5 * end; at++) {
      const swing = states[at] - means[at];
      states[at] -= PULL * swing;
      means[at] += FOLLOWING * swing;
    }
  },
};

/** Cells are damped where the scaled residual is this many times the mean. */
export const UNCONVERGED_RATIO = 4;
const DAMPING_STEP = 0.25;

/** Blends toward first order in and beside the cells whose scaled residual is over the given one. */
export const dampUnconverged: System<{ readonly scaledResidual: number; readonly soundRatio: number }> = {
  module: import.meta.url,
  name: 'dampRestless',
  over: Cell,
  reads: [...LINKS, Flow.residual, Flow.area],
  writes: [Flow.damping],
  prepare(access, { scaledResidual, soundRatio }) {
    const { starts, sizes, across } = linksOf(access);
    const residuals = access.read(Flow.residual);
    const areas = access.read(Flow.area);
    const dampings = access.write(Flow.damping);

    function isUnconverged(cell: number): boolean {
      let squared = 0;
      for (let at = 0; at < 5; at++) squared += (residuals[5 * cell + at] / (at % 4 === 0 ? 1 : soundRatio)) ** 2;
      return squared > (scaledResidual * areas[cell]) ** 2;
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        let isNear = isUnconverged(cell);
        for (let link = starts[cell], last = link + sizes[cell]; link < last && !isNear; link++)
          isNear = across[link] >= 0 && isUnconverged(across[link]);
        if (isNear) dampings[cell] = Math.min(1, dampings[cell] + DAMPING_STEP);
      }
    };
  },
};
