import { Flow, FlowFigures } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { Reader, System } from '../../system.js';
import { FLOW_CHUNK } from './physics.js';

export const findRanges: System = {
  module: import.meta.url,
  name: 'findRanges',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Flow.state],
  writes: [FlowFigures.range],
  prepare(access) {
    const states = access.read(Flow.state);
    const ranges = access.write(FlowFigures.range);
    return (begin, end) => {
      for (let variable = 0, to = (10 * begin) / FLOW_CHUNK; variable < 5; variable++, to++) {
        let least = Infinity;
        let most = -Infinity;
        for (let at = 5 * begin + variable; at < 5 * end; at += 5) {
          if (states[at] < least) least = states[at];
          if (states[at] > most) most = states[at];
        }
        ranges[to] = least;
        ranges[to + 5] = most;
      }
    };
  },
};

/**
 * Returns each variable's range over the mesh. The velocity's components share the widest, so that one which is zero is
 * not limited.
 */
export function rangesOf(world: Reader): Float64Array {
  const figures = world.read(FlowFigures.range);
  const ranges = new Float64Array(5).map((_, variable) => {
    let least = Infinity;
    let most = -Infinity;
    for (let at = variable; at < figures.length; at += 10) {
      least = Math.min(least, figures[at]);
      most = Math.max(most, figures[at + 5]);
    }
    return most - least;
  });
  return ranges.fill(Math.max(ranges[1], ranges[2], ranges[3]), 1, 4);
}
