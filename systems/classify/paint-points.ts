import { GridPoint } from '../../components/tree.js';
import { unite } from '../../kernels/linear/union-find.js';
import type { System } from '../system.js';

/** Joins the grid points that an uncrossed edge connects. */
export const paintPoints: System = {
  module: import.meta.url,
  name: 'paintPoints',
  over: GridPoint,
  chunkSize: 16384,
  reads: [GridPoint.next, GridPoint.crossingCount],
  writes: [GridPoint.region],
  prepare(access) {
    const [next, crossingCount, region] = [access.read(GridPoint.next), access.read(GridPoint.crossingCount), access.write(GridPoint.region)];
    return (begin, end) => {
      for (let point = begin; point < end; point++) {
        for (let edge = 3 * point; edge < 3 * point + 3; edge++) if (next[edge] !== 0 && crossingCount[edge] === 0) unite(region, point, next[edge]);
      }
    };
  },
};
