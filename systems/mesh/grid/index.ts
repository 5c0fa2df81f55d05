import { Cell } from '../../../components/mesh.js';
import { GridPoint, Leaf, Node } from '../../../components/tree.js';
import { prefixSum } from '../../../kernels/basic/lists.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { World } from '../../system.js';
import { makeFaces } from './make-faces.js';
import { makePoints } from './make-points.js';

/** Turns the tree into a polyhedral mesh with one cell a leaf (Jeong & Seo 2020, II.2). */
export async function makeCartesianMesh(world: World, grid: Grid): Promise<void> {
  await world.run(makePoints, grid);
  prefixSum(world.read(Leaf.pointCount), world.write(Leaf.firstPoint));
  await world.run(makeFaces, grid);
  world.release(GridPoint.coordinates, Node.beside);
  world.resize(Cell, world.rows(Leaf));
  const leafOf = world.write(Cell.leaf);
  for (let cell = 0; cell < leafOf.length; cell++) leafOf[cell] = cell;
}

/** Leaves only the nodes' boxes. */
export function releaseTree(world: World): void {
  world.release(Node.parent, Node.firstChild, Node.split, Node.leaf);
}
