import { HasCutCells } from '../../../components/tags.js';
import { GridPoint, Leaf, Touch } from '../../../components/tree.js';
import { unite } from '../../../kernels/basic/union-find.js';
import type { System } from '../../system.js';

/** Joins the grid points near the surface that an uncrossed edge connects. */
export const paintPoints: System = {
  module: import.meta.url,
  name: 'paintPoints',
  over: Leaf,
  where: HasCutCells,
  reads: [Leaf.touched, Leaf.firstPoint, Leaf.pointCount, GridPoint.next, GridPoint.crossingCount],
  writes: [GridPoint.region],
  prepare(access) {
    const touched = access.read(Leaf.touched);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    const next = access.read(GridPoint.next);
    const crossingCount = access.read(GridPoint.crossingCount);
    const region = access.write(GridPoint.region);
    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        if (touched[leaf] === Touch.none) continue;
        for (let edge = 3 * firstPoint[leaf]; edge < 3 * (firstPoint[leaf] + pointCount[leaf]); edge++) {
          if (next[edge] !== 0 && crossingCount[edge] === 0) unite(region, (edge / 3) | 0, next[edge]);
        }
      }
    };
  },
};
