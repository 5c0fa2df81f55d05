import { Point } from '../../../components/mesh.js';
import { Crossing, GridPoint } from '../../../components/tree.js';
import { after, type Loop } from '../../../kernels/geometry/polygon.js';
import type { Reader } from '../../system.js';

/** The way round a grid face. */
export interface Rim {
  /** The points in the fluid, and those where the way enters or leaves it. */
  readonly points: number[];
  /** Indices into `points` where the way leaves the fluid. It comes back at the next point. */
  readonly exits: number[];
  /** Every triangle that the way passes through, seen or hidden. */
  readonly triangles: number[];
}

export const RIM_COLUMNS = [
  Point.position,
  GridPoint.firstCrossing,
  GridPoint.crossingCount,
  GridPoint.winding,
  Crossing.triangle,
  Crossing.step,
];

/** Returns a function that walks round a face's grid points. */
export function rimWalker(world: Reader): (loop: Loop) => Rim {
  const position = world.read(Point.position);
  const winding = world.read(GridPoint.winding);
  const firstCrossing = world.read(GridPoint.firstCrossing);
  const crossingCount = world.read(GridPoint.crossingCount);
  const triangles = world.read(Crossing.triangle);
  const steps = world.read(Crossing.step);
  const gridPoints = world.rows(GridPoint);

  /** The crossings of an edge that have fluid on one side, going upward. */
  function seenCrossings(low: number, high: number, axis: number, crossed: number[]): number[] {
    if (crossingCount[3 * low + axis] === 1) {
      crossed.push(triangles[firstCrossing[3 * low + axis]]);
      return winding[low] > 0 === winding[high] > 0 ? [] : [gridPoints + firstCrossing[3 * low + axis]];
    }
    const waiting = Array.from(
      { length: crossingCount[3 * low + axis] },
      (_, index) => firstCrossing[3 * low + axis] + index,
    );
    const heightOf = (crossing: number): number => position[3 * (gridPoints + crossing) + axis];
    const tie = 1e-7 * (position[3 * high + axis] - position[3 * low + axis]);
    const seen: number[] = [];
    for (let depth = winding[low]; waiting.length > 0;) {
      // Of crossings too close to order by position, take first the one that goes between fluid and solid.
      const natural = waiting.findIndex(
        (crossing) => steps[crossing] > 0 === depth <= 0 && heightOf(crossing) - heightOf(waiting[0]) <= tie,
      );
      const [crossing] = waiting.splice(Math.max(natural, 0), 1);
      crossed.push(triangles[crossing]);
      if (depth > 0 !== (depth += steps[crossing]) > 0) seen.push(gridPoints + crossing);
    }
    return seen;
  }

  return (loop) => {
    const rim: Rim = { points: [], exits: [], triangles: [] };
    for (let index = 0; index < loop.length; index++) {
      const from = loop[index];
      const to = after(loop, index);
      let inFluid = winding[from] <= 0;
      if (inFluid) rim.points.push(from);
      const axis =
        position[3 * from] !== position[3 * to] ? 0 : position[3 * from + 1] !== position[3 * to + 1] ? 1 : 2;
      const goesUp = position[3 * from + axis] < position[3 * to + axis];
      if (crossingCount[3 * (goesUp ? from : to) + axis] === 0) continue;
      for (const point of goesUp
        ? seenCrossings(from, to, axis, rim.triangles)
        : seenCrossings(to, from, axis, rim.triangles).toReversed()) {
        if (inFluid) rim.exits.push(rim.points.length);
        rim.points.push(point);
        inFluid = !inFluid;
      }
    }
    return rim;
  };
}
