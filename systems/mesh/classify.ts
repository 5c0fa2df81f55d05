// This file sorts the grid points into fluid and solid.
import { Point } from '../../components/mesh.js';
import { SURFACE } from '../../components/surface.js';
import { HasCutCells } from '../../components/tags.js';
import { GridPoint, Leaf, Node, Place, Touch } from '../../components/tree.js';
import { findRoot, unite } from '../../kernels/basic/union-find.js';
import type { System, World } from '../system.js';
import { surfaceQueries } from '../views.js';

/** Decides for every grid point whether it is in the fluid. */
export async function classify(world: World, farWinding: number): Promise<void> {
  await world.run(joinGridPoints);
  await world.run(windPoints, { farWinding });
  world.release(GridPoint.region, Node.place);
}

/** Joins the grid points near the surface that an uncrossed edge connects. */
export const joinGridPoints: System = {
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

/**
 * A leaf that is clear of the surface gives its points its side. Any other point takes one exact ray from the least of
 * its connected region.
 */
export const windPoints: System<{ readonly farWinding: number }> = {
  module: import.meta.url,
  name: 'windPoints',
  over: Leaf,
  reads: [...SURFACE, Point.position, Node.place, Leaf.node, Leaf.firstPoint, Leaf.pointCount],
  writes: [GridPoint.region, GridPoint.winding],
  prepare(access, { farWinding }) {
    const position = access.read(Point.position);
    const region = access.write(GridPoint.region);
    const winding = access.write(GridPoint.winding);
    const surface = surfaceQueries(access);
    const byRoot = new Map<number, number>();
    const place = access.read(Node.place);
    const nodes = access.read(Leaf.node);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);

    function windingOf(point: number): number {
      const root = findRoot(region, point);
      if (!byRoot.has(root))
        byRoot.set(
          root,
          farWinding + surface.winding(position[3 * root], position[3 * root + 1], position[3 * root + 2]),
        );
      return byRoot.get(root)!;
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        const side = place[nodes[leaf]];
        for (let point = firstPoint[leaf]; point < firstPoint[leaf] + pointCount[leaf]; point++) {
          winding[point] = side === Place.unknown ? windingOf(point) : side === Place.solid ? 1 : 0;
        }
      }
    };
  },
};
