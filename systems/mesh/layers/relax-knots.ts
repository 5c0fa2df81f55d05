import { Knot, Link, Stack } from '../../../components/layers.js';
import type { System } from '../../system.js';

const MOST_SWEEPS = 5;

/**
 * Relaxes Laplace's equation for the displacement (Jeong & Seo 2020, eq. 5), on the points and their edges.
 * Gauss-Seidel inside the chunk; other chunks are read as the last pass left them. A link between chunks
 * also holds the knot back, or else the two ends of a stiff one would swap their moves in every pass.
 */
export const relaxKnots: System<{ readonly tolerance: number }> = {
  module: import.meta.url,
  name: 'relaxKnots',
  over: Knot,
  reads: [
    Knot.holds,
    Knot.held,
    Knot.move,
    Knot.firstLink,
    Knot.linkCount,
    Link.end,
    Link.weight,
    Stack.thickness,
    Stack.mitre,
  ],
  writes: [Knot.nextMove],
  prepare(access, { tolerance }) {
    const firstLink = access.read(Knot.firstLink);
    const linkCount = access.read(Knot.linkCount);
    const ends = access.read(Link.end);
    const held = access.read(Knot.held);
    const moves = access.read(Knot.move);
    const weights = access.read(Link.weight);
    const holds = access.read(Knot.holds);
    const thickness = access.read(Stack.thickness);
    const mitres = access.read(Stack.mitre);
    const next = access.write(Knot.nextMove);

    const stacks = thickness.length;

    /** Takes back whatever the stack's top has drifted in its held directions. */
    function restrain(stack: number): void {
      const at = 3 * stack;
      const x = next[at] - thickness[stack] * mitres[at];
      const y = next[at + 1] - thickness[stack] * mitres[at + 1];
      const z = next[at + 2] - thickness[stack] * mitres[at + 2];
      if (holds[stack] === 3) {
        for (let axis = 0; axis < 3; axis++) next[at + axis] = thickness[stack] * mitres[at + axis];
        return;
      }
      for (let from = 6 * stack; from < 6 * stack + 3 * holds[stack]; from += 3) {
        const drift = x * held[from] + y * held[from + 1] + z * held[from + 2];
        for (let axis = 0; axis < 3; axis++) next[at + axis] -= drift * held[from + axis];
      }
    }

    /** Returns whether the chunk has settled. */
    function sweep(begin: number, end: number): boolean {
      let largest = 0;
      for (let knot = begin; knot < end; knot++) {
        let x = 0;
        let y = 0;
        let z = 0;
        let lagged = 0;
        for (let link = firstLink[knot], last = link + linkCount[knot]; link < last; link++) {
          const other = ends[link];
          if (other < 0) continue;
          const weight = weights[link];
          const at = 3 * other;
          if (other >= begin && other < end) {
            x += weight * next[at];
            y += weight * next[at + 1];
            z += weight * next[at + 2];
          } else {
            if (other < stacks === knot < stacks) lagged += weight;
            x += weight * moves[at];
            y += weight * moves[at + 1];
            z += weight * moves[at + 2];
          }
        }
        if (lagged > 0) {
          x = (x + lagged * moves[3 * knot]) / (1 + lagged);
          y = (y + lagged * moves[3 * knot + 1]) / (1 + lagged);
          z = (z + lagged * moves[3 * knot + 2]) / (1 + lagged);
        }
        const oldX = next[3 * knot];
        const oldY = next[3 * knot + 1];
        const oldZ = next[3 * knot + 2];
        next[3 * knot] = x;
        next[3 * knot + 1] = y;
        next[3 * knot + 2] = z;
        if (knot < stacks) restrain(knot);
        const change =
          Math.abs(next[3 * knot] - oldX) + Math.abs(next[3 * knot + 1] - oldY) + Math.abs(next[3 * knot + 2] - oldZ);
        if (change > largest) largest = change;
      }
      return largest < tolerance;
    }

    return (begin, end) => {
      next.set(moves.subarray(3 * begin, 3 * end), 3 * begin);
      for (let pass = 0; pass < MOST_SWEEPS; pass++) if (sweep(begin, end)) return;
    };
  },
};
