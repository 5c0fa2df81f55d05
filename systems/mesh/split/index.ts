// These stages cut the Cartesian mesh at the surface: first its faces, and then its cells.
import { Cell, Face, Point } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import { Crossing, GridPoint, Leaf } from '../../../components/tree.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { linkCells } from '../../link-cells.js';
import type { World } from '../../system.js';
import { attachWalls, claimFaces, cutCells } from './cut-cells.js';
import { cutFaces } from './cut-faces.js';
import { pinPoints, snapPoints } from './snap-points.js';

/** Leaves the fluid's part of each grid face. */
export async function splitFaces(world: World): Promise<void> {
  await world.run(pinPoints);
  await world.run(snapPoints);
  world.release(GridPoint.next, GridPoint.previous, GridPoint.isPinned);
  await world.run(cutFaces);
  world.release(...columnsOf(GridPoint, Crossing), Point.standIn, Leaf.firstPoint, Leaf.pointCount);
}

/** Splits the Cartesian mesh at the surface and discards the solid. */
export async function split(world: World, grid: Grid): Promise<void> {
  await splitFaces(world);
  await linkCells(world, world.read(Cell.shaped));
  const firstWall = world.rows(Face);
  await world.run(cutCells, grid);
  await world.run(attachWalls, undefined, firstWall);
  await world.run(claimFaces, undefined, world.rows(Leaf));
  world.release(Point.halfedge, Face.axis, Leaf.touched);
}
