// The two sides of a sliding interface end in polygons. As one turns, each juts beyond the other, and the faces there
// lose a part of their AMI weights. This file brings each rim that is a circle close to that circle.
import { CREASE, PINNED, Point, solidCode } from '../../../components/mesh.js';
import { IdSet } from '../../../kernels/basic/id-set.js';
import { groupByKey } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { cosDegrees, distance, dot, mix, type Vector } from '../../../kernels/basic/vector.js';
import { atRadius, distanceToCircle, fitCircle, type Circle } from '../../../kernels/geometry/fit-circle.js';
import { after, hasEdge } from '../../../kernels/geometry/polygon.js';
import type { World } from '../../system.js';
import { loopOf, meshView } from '../../views.js';
import { withOneBlock } from '../repair/blocks.js';
import { fanOf, heldOn, insertPoint, replacePoint } from '../repair/edit-points.js';
import { MeshEditor } from '../repair/editor.js';
import { INVALID, type RepairPlan } from '../repair/face-penalties.js';
import { Penalties } from '../repair/penalties.js';

/** Two faces meet in a rim if their normals have a smaller cosine. */
const RIM_COSINE = cosDegrees(25);
/** A rim is a circle if it has this many edges, and no point is more than this many cells off it. */
const FEWEST_EDGES = 12;
const ON_CIRCLE = 0.12;
/** An edge is divided until its chords are within this many cells of the circle, but into at most this many. */
const SAGITTA = 0.002;
const MAX_PARTS = 4;
/** The edits have the ids of this many seeds for each edge of a rim. */
const SEEDS_PER_EDGE = 64;

/** Each edge has its two ends, and a cell that has it. */
interface RimEdges {
  readonly ends: int[];
  readonly cells: int[];
}

/** Takes the solids of the sliding patches. It needs current penalties, and makes no cell invalid. */
export function roundRims(world: World, plan: RepairPlan, solids: readonly number[]): void {
  const edges = withOneBlock(world, 0, () => findRimEdges(world, plan, solids.map(solidCode)));
  withOneBlock(world, SEEDS_PER_EDGE * edges.cells.length, () => roundEdges(world, plan, edges));
}

/** The layers on a wall nearby would slide the rims' points off their circles. A point that is on another patch too stays free. */
export const pinRims = compiled('pinRims', (world: World, codes: int[]): void => {
  const { faceStart, faceSize, facePoint, neighbour } = meshView(world);
  const sharpness = world.write(Point.sharpness);
  const patchesAt = new Uint8Array(sharpness.length);
  for (let face = 0; face < faceSize.length; face++)
    for (let at = faceStart[face]; neighbour[face] < 0 && at < faceStart[face] + faceSize[face]; at++)
      patchesAt[facePoint[at]] |= codes.includes(neighbour[face]) ? 1 : 2;
  for (let point = 0; point < sharpness.length; point++)
    if (patchesAt[point] === 1 && sharpness[point] >= CREASE) sharpness[point] |= PINNED;
});

export const unpinPoints = compiled('unpinPoints', (world: World): void => {
  const sharpness = world.write(Point.sharpness);
  for (let point = 0; point < sharpness.length; point++) sharpness[point] &= ~PINNED;
});

const findRimEdges = compiled('findRimEdges', (world: World, plan: RepairPlan, codes: int[]): RimEdges => {
  const editor = new MeshEditor(world, 0, new Penalties(world, plan));
  const { mesh, sharpness } = editor;
  const edges: RimEdges = { ends: [], cells: [] };
  for (let face = 0; face < mesh.faceSize.length; face++) {
    if (mesh.neighbour[face] >= 0 || mesh.faceSize[face] === 0 || !codes.includes(mesh.neighbour[face])) continue;
    const scratch = openScratch();
    const loop = loopOf(mesh, face);
    for (let corner = 0; corner < loop.length; corner++) {
      const from = loop[corner];
      const to = after(loop, corner);
      if (Math.min(sharpness[from], sharpness[to]) < CREASE || !isRim(editor, face, from, to)) continue;
      edges.ends.push(from);
      edges.ends.push(to);
      edges.cells.push(mesh.owner[face]);
    }
    closeScratch(scratch);
  }
  return edges;
});

/** It is true where the patch ends, and for one of the two faces where it bends. */
function isRim(editor: MeshEditor, face: int, from: int, to: int): boolean {
  const { mesh } = editor;
  for (const other of fanOf(editor, from, mesh.owner[face]).wallFaces) {
    if (mesh.neighbour[other] !== mesh.neighbour[face] || !hasEdge(loopOf(mesh, other), to, from)) continue;
    return (
      from < to &&
      dot(editor.facing(face, mesh.owner[face]).normal, editor.facing(other, mesh.owner[other]).normal) < RIM_COSINE
    );
  }
  return true;
}

const roundEdges = compiled('roundEdges', (world: World, plan: RepairPlan, edges: RimEdges): void => {
  const { ends, cells } = edges;
  const rounder = new RimRounder(new MeshEditor(world, 0, new Penalties(world, plan)), edges);
  const points = new IdSet();
  for (const point of ends) points.add(point);
  const forest = new Int32Array(points.ids.length);
  for (let at = 0; at < ends.length; at += 2) unite(forest, points.placeOf(ends[at]), points.placeOf(ends[at + 1]));
  const roots = new Int32Array(cells.length);
  for (let edge = 0; edge < cells.length; edge++) roots[edge] = findRoot(forest, points.placeOf(ends[2 * edge]));
  const { starts, order } = groupByKey(roots, forest.length);
  for (let root = 0; root < forest.length; root++)
    if (starts[root + 1] - starts[root] >= FEWEST_EDGES) rounder.round(order.slice(starts[root], starts[root + 1]));
});

class RimRounder {
  private readonly circles: Circle[] = [];
  /** These points have been moved, and each has its new id in the list. */
  private readonly moved = new IdSet();
  private readonly newIds: int[] = [];

  constructor(
    private readonly editor: MeshEditor,
    private readonly edges: RimEdges,
  ) {}

  /** Takes the edges of one rim. */
  round(rim: Int32Array): void {
    const { ends, cells } = this.edges;
    const places: Vector[] = [];
    let size = 0.0;
    for (const edge of rim) {
      for (let end = 0; end < 2; end++) places.push(this.editor.pointAt(ends[2 * edge + end]));
      size = Math.max(size, this.editor.penalties.sizeOf(cells[edge]));
    }
    // The other side's circle comes first, since both must be the same.
    this.circles.push(fitCircle(places));
    for (const circle of this.circles) {
      if (!areOn(circle, places, ON_CIRCLE * size)) continue;
      for (const edge of rim) this.roundEdge(circle, edge);
      return;
    }
    this.circles.pop();
  }

  private roundEdge(circle: Circle, edge: int): void {
    const { editor } = this;
    const cell = this.edges.cells[edge];
    const scratch = openScratch();
    const from = this.moveOnto(circle, this.edges.ends[2 * edge], cell);
    const to = this.moveOnto(circle, this.edges.ends[2 * edge + 1], cell);
    const start = editor.pointAt(from);
    const end = editor.pointAt(to);
    const sagitta = distance(start, end) ** 2 / (8 * circle.radius);
    const wanted = Math.min(
      MAX_PARTS,
      toInt(Math.ceil(Math.sqrt(sagitta / (SAGITTA * editor.penalties.sizeOf(cell))))),
    );
    const held = fanOf(editor, from, cell).fixedAxes & fanOf(editor, to, cell).fixedAxes;
    for (let parts = wanted; parts > 1; parts--) {
      for (let part = 1, last = from; part < parts; part++)
        last = insertPoint(
          editor,
          cell,
          last,
          to,
          heldOn(held, start, atRadius(circle, mix(start, end, part / parts))),
        );
      if (this.keepIfValid()) break;
    }
    closeScratch(scratch);
  }

  /** Returns the point's id from now on. */
  private moveOnto(circle: Circle, point: int, cell: int): int {
    const { editor } = this;
    if (this.moved.add(point)) {
      const fan = fanOf(editor, point, cell);
      const position = editor.pointAt(point);
      const added = replacePoint(
        editor,
        fan,
        heldOn(fan.fixedAxes, position, atRadius(circle, position)),
        editor.sharpness[point],
      );
      this.newIds.push(this.keepIfValid() ? added : point);
    }
    return this.newIds[this.moved.placeOf(point)];
  }

  private keepIfValid(): boolean {
    const { editor } = this;
    editor.rescore();
    const isValid = editor.cost < INVALID / 4;
    if (isValid) editor.commit();
    else editor.undo(0);
    return isValid;
  }
}

function areOn(circle: Circle, points: readonly Vector[], reach: number): boolean {
  for (const point of points) if (!(distanceToCircle(circle, point) < reach)) return false;
  return true;
}
