import { Point } from '../../components/mesh.js';
import { SURFACE } from '../../components/surface.js';
import { GridPoint } from '../../components/tree.js';
import { findRoot } from '../../kernels/linear/union-find.js';
import type { System } from '../system.js';
import { surfaceQueries } from '../views.js';

/** Gives every painted region the winding number of one exact ray from its least point. */
export const windPoints: System<{ readonly farWinding: number }> = {
  module: import.meta.url,
  name: 'windPoints',
  over: GridPoint,
  chunkSize: 16384,
  reads: [...SURFACE, Point.position],
  writes: [GridPoint.region, GridPoint.winding],
  prepare(access, { farWinding }) {
    const [position, region, winding] = [access.read(Point.position), access.write(GridPoint.region), access.write(GridPoint.winding)];
    const surface = surfaceQueries(access);
    const byRoot = new Map<number, number>();
    return (begin, end) => {
      for (let point = begin; point < end; point++) {
        const root = findRoot(region, point);
        if (!byRoot.has(root)) byRoot.set(root, farWinding + surface.winding(position[3 * root], position[3 * root + 1], position[3 * root + 2]));
        winding[point] = byRoot.get(root)!;
      }
    };
  },
};
