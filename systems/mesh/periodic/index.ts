// These steps make opposite periodic sides match face for face. docs/methods/zones.md has the method.
import { Cell, Face, FacePoint, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { IdSet } from '../../../kernels/basic/id-set.js';
import { closeScratch, compiled, openScratch, type int } from '../../../kernels/basic/subset.js';
import { length, mean, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { polygonArea } from '../../../kernels/geometry/polygon.js';
import { firstCornerOfImage, isHighSide, listSideFaces, pairSideFaces } from '../../pair-faces.js';
import type { Reader, World } from '../../system.js';
import { loopOf, meshView } from '../../views.js';
import { addConcession } from '../repair/assess.js';
import { withOneBlock } from '../repair/blocks.js';
import { closeOnSurface } from '../repair/close-sides.js';
import { FREE_DEVIATION } from '../repair/edit-points.js';
import type { RepairPlan } from '../repair/face-penalties.js';
import { imprintSides } from '../repair/imprint-sides.js';
import { collapseShortEdges, Keep, TINY_EDGE } from '../repair/short-edges.js';
import { CoupledPenalties, imageOf, SideEditor } from '../repair/side-editor.js';
import { MORE_DEVIATION } from '../repair/tasks.js';
import { alignPoints, collapsePairedEdges, collapseUnpairedEdges, dropLoneSidePoints } from './match-points.js';

/** This is a place where the sides differ, and by how much: a length or an area. */
export interface Mismatch {
  readonly position: Vector;
  readonly code: int;
  readonly amount: number;
}

/** The edits have the ids of this many seeds for each face of a shaped cell on a side, which is far more than they can use. */
const SEEDS_PER_FACE = 128;

const countShapedFaces = compiled('countShapedFaces', (world: Reader, grid: Grid): int => {
  const mesh = meshView(world);
  const shaped = world.read(Cell.shaped);
  let count = 0;
  for (const face of listSideFaces(mesh, grid)) if (shaped[mesh.owner[face]]) count++;
  return count;
});

/** Gives ids to some edits of the sides, and returns their result. The penalties are out of date afterwards. */
function editSides<Result>(world: World, plan: RepairPlan, edit: (world: World, plan: RepairPlan) => Result): Result {
  return withOneBlock(world, SEEDS_PER_FACE * countShapedFaces(world, plan.grid), () => edit(world, plan));
}

function sideEditor(world: World, plan: RepairPlan): SideEditor {
  const editor = new SideEditor(world, plan.grid, new CoupledPenalties(world, plan));
  editor.watchShaped(world.read(Cell.shaped));
  return editor;
}

/** Removes the edges and the cells of no size that ties leave at the sides. Returns the wall's point whose image is furthest from the surface. */
export const findFurthestImage = (world: World, plan: RepairPlan): Mismatch => editSides(world, plan, furthestImage);

const furthestImage = compiled('furthestImage', (world: World, plan: RepairPlan): Mismatch => {
  const editor = sideEditor(world, plan);
  const { owner, neighbour, cellSize } = editor.mesh;
  const shaped = world.read(Cell.shaped);
  const cut = new IdSet();
  for (const face of editor.pairs.faces()) if (shaped[owner[face]]) cut.add(owner[face]);
  for (const cell of cut.ids) {
    const scratch = openScratch();
    if (cellSize[cell] > 0) collapseShortEdges(editor, cell, TINY_EDGE, Keep.ifUncrossed);
    editor.commit();
    closeScratch(scratch);
  }
  let furthest: Mismatch = { position: [0, 0, 0], code: -1, amount: 0 };
  for (const face of editor.pairs.pairAgain())
    for (const { point, cell, position } of editor.pointsOf([face])) {
      if (editor.fanAt(point, cell)!.wallFaces.length === 0) continue;
      const amount = editor.surface.nearest(imageOf(position, neighbour[face]));
      if (amount > furthest.amount) furthest = { position, code: neighbour[face], amount };
    }
  return furthest;
});

const MAX_PASSES = 6;
/** Where the sides still differ, edges under these shares of a cell are collapsed, at some cost in fidelity. */
const UNPAIRED_EDGES: readonly number[] = [0.05, 0.15, 0.35];
/** Edges under these shares are collapsed on all the sides at once, as the repair does elsewhere. */
const PAIRED_EDGES: readonly number[] = [0.15, 0.3];

function align(editor: SideEditor): void {
  alignPoints(editor);
  for (let pass = 0; pass < MAX_PASSES && imprintSides(editor); pass++);
  editor.commit();
}

function closeNearSurface(editor: SideEditor, most: number): void {
  for (const face of editor.pairs.pairAgain())
    if (closeOnSurface(editor, face, most)) editor.keep(editor.mesh.owner[face]);
}

/** Matches the sides of a mesh that has just been cut or divided. */
export function weldSides(world: World, plan: RepairPlan): void {
  const concessions = editSides(world, plan, weld);
  for (let at = 0; at < concessions.length; at += 4)
    addConcession(world, concessions.slice(at, at + 3), concessions[at + 3]);
}

const weld = compiled('weldSides', (world: World, plan: RepairPlan): number[] => {
  const editor = sideEditor(world, plan);
  align(editor);
  for (const share of UNPAIRED_EDGES) {
    dropLoneSidePoints(editor);
    collapseUnpairedEdges(editor, share);
    align(editor);
    closeNearSurface(editor, FREE_DEVIATION);
  }
  for (const share of PAIRED_EDGES) for (let pass = 0; pass < MAX_PASSES && collapsePairedEdges(editor, share); pass++);
  align(editor);
  closeNearSurface(editor, MORE_DEVIATION);
  // A point of a face that has just been closed may still be wanted in the edge of another.
  align(editor);
  return editor.concessions;
});

/** Matches the sides with no collapse, as layers and 2D meshes need. */
export const alignSides = (world: World, plan: RepairPlan): void => editSides(world, plan, alignOnly);

const alignOnly = compiled('alignSides', (world: World, plan: RepairPlan): void => align(sideEditor(world, plan)));

/** Makes walls of the faces that have no partner, and returns them with their areas. */
export function closeUnpaired(world: World, grid: Grid): Mismatch[] {
  const { faces, partners } = pairSideFaces(world, grid);
  const neighbours = world.write(Face.neighbour);
  const shaped = world.write(Cell.shaped);
  const mesh = meshView(world);
  return faces
    .filter((_, row) => partners[row] < 0)
    .map((face) => {
      const points = loopOf(mesh, face).map((point) => vectorAt(mesh.position, point));
      const code = neighbours[face];
      neighbours[face] = WALL;
      shaped[mesh.owner[face]] = 1;
      return { position: mean(points), code, amount: length(polygonArea(points).vector) };
    });
}

/** OpenFOAM pairs the faces of two cyclic patches by their order, and their points by the first of each face. */
export function orderSideFaces(world: World, grid: Grid): void {
  const { faces, partners } = pairSideFaces(world, grid);
  const partnerOf = new Map(faces.map((face, row) => [face, partners[row]]));
  const rows = world.write(BoundaryFace.face);
  const points = world.write(FacePoint.point);
  const mesh = meshView(world);
  const waiting = new Map<number, number[]>();
  for (const face of rows.toReversed()) {
    const partner = partnerOf.get(face) ?? -1;
    if (partner < 0 || isHighSide(mesh.neighbour[face])) continue;
    const loop = loopOf(mesh, partner);
    const first = firstCornerOfImage(mesh, face, partner);
    points.set([...loop.slice(first), ...loop.slice(0, first)], mesh.faceStart[partner]);
    if (!waiting.has(mesh.neighbour[partner])) waiting.set(mesh.neighbour[partner], []);
    waiting.get(mesh.neighbour[partner])!.push(partner);
  }
  rows.forEach((face, row) => (rows[row] = waiting.get(mesh.neighbour[face])?.pop() ?? face));
}
