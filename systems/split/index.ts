import { Face, Point } from '../../components/mesh.js';
import { columnsOf } from '../../components/table.js';
import { Crossing, GridPoint, Leaf } from '../../components/tree.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { linkCells } from '../link-cells.js';
import type { World } from '../system.js';
import { claimFaces } from './claim-faces.js';
import { cutCells } from './cut-cells.js';
import { cutFaces } from './cut-faces.js';

/** Splits the Cartesian mesh at the surface and discards the solid. */
export async function split(world: World, grid: Grid): Promise<void> {
  await world.run(cutFaces);
  world.release(...columnsOf(GridPoint, Crossing), Leaf.firstPoint, Leaf.pointCount, Leaf.touched);
  linkCells(world);
  await world.run(cutCells, grid);
  await world.run(claimFaces, undefined, world.rows(Leaf));
  world.release(Point.halfedge, Face.axis);
}
