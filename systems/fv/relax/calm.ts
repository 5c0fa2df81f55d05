// Selective frequency damping (SFD, Åkervik et al. 2006) draws the state toward its own running mean. That ends an
// oscillation, as of a wake, and leaves a steady state as it is.
import { Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { System, World } from '../../system.js';

/** Each step moves the state this fraction of the way to the mean. */
const PULL = 0.25;
/** The mean then moves this fraction of the way to the state. */
const FOLLOWING = 0.2;

export const restartMean = (world: World): void => world.write(Flow.meanState).set(world.read(Flow.state));

export const applySfd: System = {
  module: import.meta.url,
  name: 'calmFlow',
  over: Cell,
  reads: [],
  writes: [Flow.state, Flow.meanState],
  prepare(access) {
    const states = access.write(Flow.state);
    const means = access.write(Flow.meanState);
    return (begin, end) => {
      for (let at = 5 * begin; at < 5 * end; at++) {
        const swing = states[at] - means[at];
        states[at] -= PULL * swing;
        means[at] += FOLLOWING * swing;
      }
    };
  },
};
