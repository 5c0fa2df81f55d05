// This file sorts the grid points into fluid and solid.
import { Point } from '../../components/mesh.js';
import { SURFACE } from '../../components/surface.js';
import { HasCutCells } from '../../components/tags.js';
import { GridPoint, Leaf, Node, Place, Touch } from '../../components/tree.js';
import { toInt, type int } from '../../kernels/basic/subset.js';
import { findRoot, unite } from '../../kernels/basic/union-find.js';
import type { CompiledSystem, World } from '../system.js';
import { surfaceQueries } from '../views.js';

/** Decides for every grid point whether it is in the fluid. */
export async function classify(world: World, farWinding: number): Promise<void> {
  await world.run(joinGridPoints);
  await world.run(windPoints, { farWinding });
  await world.run(spreadWindings);
  world.release(GridPoint.region, Node.place);
}

/** Joins the grid points near the surface that an uncrossed edge connects. */
export const joinGridPoints: CompiledSystem = {
  module: import.meta.url,
  name: 'paintPoints',
  over: Leaf,
  where: HasCutCells,
  reads: [Leaf.touched, Leaf.firstPoint, Leaf.pointCount, GridPoint.next, GridPoint.crossingCount],
  writes: [GridPoint.region],
  run(access, begin, end) {
    const touched = access.read(Leaf.touched);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    const next = access.read(GridPoint.next);
    const crossingCount = access.read(GridPoint.crossingCount);
    const region = access.write(GridPoint.region);
    for (let leaf = begin; leaf < end; leaf++) {
      if (touched[leaf] === Touch.none) continue;
      for (let edge = 3 * firstPoint[leaf]; edge < 3 * (firstPoint[leaf] + pointCount[leaf]); edge++) {
        if (next[edge] !== 0 && crossingCount[edge] === 0) unite(region, toInt(edge / 3), next[edge]);
      }
    }
  },
};

/** A leaf that is clear of the surface gives its points its side. The least point of a region takes one exact ray. */
export const windPoints: CompiledSystem<{ readonly farWinding: int }> = {
  module: import.meta.url,
  name: 'windPoints',
  over: Leaf,
  chunkSize: 16384,
  reads: [...SURFACE, Point.position, Node.place, Leaf.node, Leaf.firstPoint, Leaf.pointCount, GridPoint.region],
  writes: [GridPoint.winding],
  run(access, begin, end, { farWinding }) {
    const position = access.read(Point.position);
    const region = access.read(GridPoint.region);
    const winding = access.write(GridPoint.winding);
    const surface = surfaceQueries(access);
    const place = access.read(Node.place);
    const nodes = access.read(Leaf.node);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    for (let leaf = begin; leaf < end; leaf++) {
      const side = place[nodes[leaf]];
      if (side === Place.fluid) continue;
      for (let point = firstPoint[leaf]; point < firstPoint[leaf] + pointCount[leaf]; point++) {
        if (side === Place.solid) winding[point] = 1;
        else if (region[point] === 0)
          winding[point] =
            farWinding + surface.winding(position[3 * point], position[3 * point + 1], position[3 * point + 2]);
      }
    }
  },
};

/** Gives the other points near the surface the winding number of their region. */
export const spreadWindings: CompiledSystem = {
  module: import.meta.url,
  name: 'spreadWindings',
  over: Leaf,
  where: HasCutCells,
  reads: [Leaf.touched, Leaf.firstPoint, Leaf.pointCount],
  writes: [GridPoint.region, GridPoint.winding],
  run(access, begin, end) {
    const touched = access.read(Leaf.touched);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    const region = access.write(GridPoint.region);
    const winding = access.write(GridPoint.winding);
    for (let leaf = begin; leaf < end; leaf++) {
      if (touched[leaf] === Touch.none) continue;
      for (let point = firstPoint[leaf]; point < firstPoint[leaf] + pointCount[leaf]; point++)
        winding[point] = winding[findRoot(region, point)];
    }
  },
};
