import { Point } from '../../../components/mesh.js';
import { OrderedPoint } from '../../../components/order.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { System } from '../../system.js';

/** This is where the mesh stands in the user's coordinates. */
export interface Placement {
  readonly grid: Grid;
  readonly origin: Vector;
  readonly domain: readonly number[];
}

/** Moves the points in use back to the user's coordinates. Those on the domain's sides get its bounds exactly. */
export const copyPoints: System<Placement> = {
  module: import.meta.url,
  name: 'copyPoints',
  over: Point,
  chunkSize: 32768,
  reads: [Point.position, Point.rank],
  writes: [OrderedPoint.position],
  fills: [OrderedPoint.position],
  prepare(access, { grid, origin, domain }) {
    const position = access.read(Point.position);
    const rank = access.read(Point.rank);
    const placed = access.write(OrderedPoint.position);
    return (begin, end) => {
      for (let point = begin; point < end; point++) {
        const isUsed = rank[point] < (point + 1 < rank.length ? rank[point + 1] : placed.length / 3);
        for (let axis = 0; isUsed && axis < 3; axis++) {
          const value = position[3 * point + axis];
          placed[3 * rank[point] + axis] =
            2 * Math.abs(value) === grid.size[axis] ? domain[value < 0 ? axis : axis + 3] : origin[axis] + value;
        }
      }
    };
  },
};
