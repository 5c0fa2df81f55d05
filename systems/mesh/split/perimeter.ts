// This file walks round a grid face, and notes where the way enters and leaves the fluid.
import { Point } from '../../../components/mesh.js';
import { Crossing, GridPoint } from '../../../components/tree.js';
import type { int } from '../../../kernels/basic/subset.js';
import { after, type Loop } from '../../../kernels/geometry/polygon.js';
import type { Reader } from '../../system.js';

export const PERIMETER_COLUMNS = [
  Point.position,
  GridPoint.firstCrossing,
  GridPoint.crossingCount,
  GridPoint.winding,
  Crossing.triangle,
  Crossing.step,
];

/** These are the `PERIMETER_COLUMNS`, and the number of grid points. */
export interface CrossedGrid {
  readonly position: Float64Array;
  readonly firstCrossing: Int32Array;
  readonly crossingCount: Int32Array;
  readonly winding: Int32Array;
  readonly crossedTriangle: Int32Array;
  readonly steps: Int32Array;
  readonly gridPoints: int;
}

export function crossedGrid(world: Reader): CrossedGrid {
  return {
    position: world.read(Point.position),
    firstCrossing: world.read(GridPoint.firstCrossing),
    crossingCount: world.read(GridPoint.crossingCount),
    winding: world.read(GridPoint.winding),
    crossedTriangle: world.read(Crossing.triangle),
    steps: world.read(Crossing.step),
    gridPoints: world.rows(GridPoint),
  };
}

/** The perimeter is the way round a grid face. */
export interface Perimeter {
  /** These are the points in the fluid, and those where the way enters or leaves it. */
  readonly points: int[];
  /** At these indices into `points`, the way leaves the fluid. It comes back at the next point. */
  readonly exits: int[];
  /** The way passes through these triangles, seen or hidden. */
  readonly triangles: int[];
}

/** Returns the axis of the edge between two grid points. */
export function axisBetween(position: Float64Array, from: int, to: int): int {
  return position[3 * from] !== position[3 * to] ? 0 : position[3 * from + 1] !== position[3 * to + 1] ? 1 : 2;
}

export function perimeterOf(grid: CrossedGrid, loop: Loop): Perimeter {
  const { position, winding, crossingCount } = grid;
  const perimeter: Perimeter = { points: [], exits: [], triangles: [] };
  for (let index = 0; index < loop.length; index++) {
    const from = loop[index];
    const to = after(loop, index);
    let inFluid = winding[from] <= 0;
    if (inFluid) perimeter.points.push(from);
    const axis = axisBetween(position, from, to);
    const goesUp = position[3 * from + axis] < position[3 * to + axis];
    if (crossingCount[3 * (goesUp ? from : to) + axis] === 0) continue;
    const seen = seenCrossings(grid, goesUp ? from : to, goesUp ? to : from, axis, perimeter.triangles);
    for (const point of goesUp ? seen : seen.reverse()) {
      if (inFluid) perimeter.exits.push(perimeter.points.length);
      perimeter.points.push(point);
      inFluid = !inFluid;
    }
  }
  return perimeter;
}

/** Returns the crossings of an edge that have fluid on one side, going upward. It adds every triangle to `crossed`. */
function seenCrossings(grid: CrossedGrid, low: int, high: int, axis: int, crossed: int[]): int[] {
  const { position, winding, crossedTriangle, steps, gridPoints } = grid;
  const first = grid.firstCrossing[3 * low + axis];
  const count = grid.crossingCount[3 * low + axis];
  const seen: int[] = [];
  if (count === 1) {
    crossed.push(crossedTriangle[first]);
    if (winding[low] > 0 !== winding[high] > 0) seen.push(gridPoints + first);
    return seen;
  }
  const waiting: int[] = [];
  for (let index = 0; index < count; index++) waiting.push(first + index);
  const tie = 1e-7 * (position[3 * high + axis] - position[3 * low + axis]);
  for (let next = 0, depth = winding[low]; next < count; next++) {
    // Of crossings too close to order by position, take first the one that goes between fluid and solid.
    const lowest = position[3 * (gridPoints + waiting[next]) + axis];
    let chosen = next;
    for (let index = count - 1; index >= next; index--)
      if (
        steps[waiting[index]] > 0 === depth <= 0 &&
        position[3 * (gridPoints + waiting[index]) + axis] - lowest <= tie
      )
        chosen = index;
    const crossing = waiting[chosen];
    for (; chosen > next; chosen--) waiting[chosen] = waiting[chosen - 1];
    crossed.push(crossedTriangle[crossing]);
    if (depth > 0 !== depth + steps[crossing] > 0) seen.push(gridPoints + crossing);
    depth += steps[crossing];
  }
  return seen;
}
