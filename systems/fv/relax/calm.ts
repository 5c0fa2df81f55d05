// Selective frequency damping (Åkervik et al. 2006). The state is drawn toward its own running mean, which ends an
// oscillation, as of a wake, and leaves a steady state as it is.
import { Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { System, World } from '../../system.js';

/** The share of the way to the mean that a step goes, and the share that the mean then comes. */
const PULL = 0.25;
const FOLLOWING = 0.2;

export const restartMean = (world: World): void => world.write(Flow.meanState).set(world.read(Flow.state));

export const calmFlow: System = {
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
