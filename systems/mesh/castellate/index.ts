// This file leaves the wall in steps: it keeps the Cartesian cells whose centres can be reached, and cuts none.
import { Cell, Face, FacePoint, Point, solidCode } from '../../../components/mesh.js';
import { Triangle } from '../../../components/surface.js';
import { Leaf, Node } from '../../../components/tree.js';
import { reverseRun } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { add, mix, scale, setVector, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxHolds } from '../../../kernels/geometry/box.js';
import { placeBox, type Grid } from '../../../kernels/geometry/grid.js';
import { ANY_DIRECTION } from '../../../kernels/surface/edges.js';
import { linkCells } from '../../link-cells.js';
import type { World } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { startRepair } from '../repair/index.js';
import { detachFaces } from '../zones/detach.js';

/** The centres are moved by this share of the domain, so that no line between two passes just through a triangle's edge. */
const NUDGE = 1e-8;

/** Returns false if no cell holds the point. A face whose cells are both kept becomes a wall of each, if the surface parts them. */
export async function castellate(world: World, grid: Grid, keep: Vector): Promise<boolean> {
  await linkCells(world);
  const { isFound, baffles } = removeUnreached(world, grid, keep);
  await linkCells(world);
  world.write(Cell.shaped);
  startRepair(world);
  const detachments = Array.from({ length: baffles.length / 2 }, (_, at) => ({
    face: baffles[2 * at],
    ofOwner: baffles[2 * at + 1],
    ofNeighbour: baffles[2 * at + 1],
  }));
  if (detachments.length > 0) await detachFaces(world, detachments);
  return isFound;
}

interface Reached {
  readonly isFound: boolean;
  /** It has a face and then its solid, for each. */
  readonly baffles: int[];
}

const removeUnreached = compiled('removeUnreached', (world: World, grid: Grid, keep: Vector): Reached => {
  const surface = surfaceQueries(world);
  const solids = world.read(Triangle.solid);
  const boxes = world.read(Node.box);
  const nodes = world.read(Leaf.node);
  const position = world.read(Point.position);
  const start = world.read(Face.start);
  const size = world.write(Face.size);
  const owner = world.write(Face.owner);
  const neighbour = world.write(Face.neighbour);
  const points = world.write(FacePoint.point);
  const cellSize = world.write(Cell.size);
  const nudge = scale(ANY_DIRECTION, NUDGE * grid.size[0]);
  const centres = new Float64Array(3 * nodes.length);
  const box = new Float64Array(6);
  let first = -1;
  for (let cell = 0; cell < nodes.length; cell++) {
    const scratch = openScratch();
    setVector(centres, cell, add(boxCentre(placeBox(grid, boxes, 6 * nodes[cell], box)), nudge));
    if (first < 0 && boxHolds(box, keep)) first = cell;
    closeScratch(scratch);
  }
  const forest = new Int32Array(nodes.length);
  const solidAt = new Int32Array(size.length).fill(-1);
  for (let face = 0; face < size.length; face++) {
    const scratch = openScratch();
    const from = vectorAt(centres, owner[face]);
    let to: Vector = [0, 0, 0];
    if (neighbour[face] >= 0) to = vectorAt(centres, neighbour[face]);
    else
      for (let at = 0; at < size[face]; at++) to = mix(to, vectorAt(position, points[start[face] + at]), 1 / (at + 1));
    // A surface that lies in a side of the domain is not crossed.
    if (neighbour[face] < 0) to = mix(from, to, 0.999);
    if (surface.segmentHits(from, to)) solidAt[face] = solids[surface.nearest(mix(from, to, 0.5))!.triangle];
    else if (neighbour[face] >= 0) unite(forest, owner[face], neighbour[face]);
    closeScratch(scratch);
  }
  const root = first < 0 ? -1 : findRoot(forest, first);
  for (let cell = 0; cell < nodes.length; cell++) if (findRoot(forest, cell) !== root) cellSize[cell] = 0;
  const baffles: int[] = [];
  for (let face = 0; face < size.length; face++) {
    const hasOwner = cellSize[owner[face]] > 0;
    const hasNeighbour = neighbour[face] >= 0 && cellSize[neighbour[face]] > 0;
    if (!hasOwner && !hasNeighbour) size[face] = 0;
    if (size[face] === 0 || solidAt[face] < 0) continue;
    if (hasOwner && hasNeighbour) {
      baffles.push(face);
      baffles.push(solidAt[face]);
      continue;
    }
    if (!hasOwner) {
      owner[face] = neighbour[face];
      reverseRun(points, start[face], start[face] + size[face]);
    }
    neighbour[face] = solidCode(solidAt[face]);
  }
  const reached: Reached = { isFound: first >= 0, baffles };
  return reached;
});
