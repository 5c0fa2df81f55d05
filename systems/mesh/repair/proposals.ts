// This file lists the candidate edits of each kind for a poor cell.
import { RepairStep } from '../../../components/repair.js';
import { addOnce, sortedBy } from '../../../kernels/basic/lists.js';
import type { int } from '../../../kernels/basic/subset.js';
import { distance, mean, mix, nearestShare, type Vector } from '../../../kernels/basic/vector.js';
import { after, before, hasEdge } from '../../../kernels/geometry/polygon.js';
import { centreOf, facesOf, loopOf } from '../../views.js';
import { cutsThroughCentre, cutsThroughReflexEdges } from './cut-planes.js';
import { divideAtNeck, divideCell, necksOf, type Cut, type Neck } from './divide.js';
import {
  COINCIDENT,
  collapse,
  deviationOfCollapse,
  deviationOfMove,
  fanOf,
  FREE_DEVIATION,
  heldOn,
  insertPoint,
  neighboursIn,
  replacePoint,
  type Fan,
} from './edit-points.js';
import { Edit, type MeshEditor } from './editor.js';
import { divideFace, facePairs, fuseFaces, mergeCells } from './merge.js';
import { POOR, SMALL_SHARE } from './penalties.js';
import { collapseShortEdges, edgesUnder, Keep } from './short-edges.js';
import { applyBest } from './trials.js';

/**
 * A proposer lists the edits of one kind that might help a cell, and deviate from the surface by at most
 * `mostDeviation` cell sizes.
 */
export type Proposer = (editor: MeshEditor, cell: int, mostDeviation: number) => Edit[];

export function pointsOf({ mesh }: MeshEditor, cell: int): int[] {
  const points: int[] = [];
  for (const face of facesOf(mesh, cell)) for (const point of loopOf(mesh, face)) addOnce(points, point);
  return points;
}

function collapseWithin(editor: MeshEditor, cell: int, from: int, to: int, mostDeviation: number): boolean {
  const start = fanOf(editor, from, cell);
  const end = fanOf(editor, to, cell);
  const size = editor.penalties.sizeOf(cell);
  const deviation = deviationOfCollapse(editor, start, end, size);
  return deviation <= mostDeviation && collapse(editor, start, end, deviation, size);
}

class Collapse extends Edit {
  constructor(
    private readonly cell: int,
    private readonly from: int,
    private readonly to: int,
    private readonly mostDeviation: number,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    return collapseWithin(editor, this.cell, this.from, this.to, this.mostDeviation);
  }
}

export function collapses(editor: MeshEditor, cell: int, mostDeviation: number): Edit[] {
  const edits: Edit[] = [];
  for (const { a, b } of edgesUnder(editor.penalties, cell, 0.75 * editor.penalties.sizeOf(cell))) {
    edits.push(new Collapse(cell, a, b, mostDeviation));
    edits.push(new Collapse(cell, b, a, mostDeviation));
  }
  return edits;
}

/** It puts a point into edge a-b at `foot`, and collapses that onto the point `to`. */
class Pinch extends Edit {
  constructor(
    private readonly cell: int,
    private readonly a: int,
    private readonly b: int,
    private readonly foot: Vector,
    private readonly to: int,
    private readonly mostDeviation: number,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    const { cell, a, b, foot } = this;
    return collapseWithin(editor, cell, insertPoint(editor, cell, a, b, foot), this.to, this.mostDeviation);
  }
}

/**
 * A face can be thin with no short edge. Its neck is closed by pulling the far edge, or its end, onto the near point.
 */
export function pinches(editor: MeshEditor, cell: int, mostDeviation: number): Edit[] {
  const neck = 0.15 * editor.penalties.sizeOf(cell);
  const edits: Edit[] = [];
  for (const face of facesOf(editor.mesh, cell)) {
    const loop = loopOf(editor.mesh, face);
    for (const point of loop)
      for (let index = 0; index < loop.length; index++) {
        const a = loop[index];
        const b = after(loop, index);
        if (point === a || point === b) continue;
        const near = editor.pointAt(point);
        const start = editor.pointAt(a);
        const end = editor.pointAt(b);
        const share = nearestShare(near, start, end);
        const foot = mix(start, end, share);
        if (distance(near, foot) > neck || share === 1) continue;
        if (share > 0) edits.push(new Pinch(cell, a, b, foot, point, mostDeviation));
        else if (point !== before(loop, index)) edits.push(new Collapse(cell, a, point, mostDeviation));
      }
  }
  return edits;
}

/**
 * A merged cell has at most the volume of this many Cartesian cells. Without a limit, a bad cell can swallow one
 * neighbour after another.
 */
const LARGEST_MERGE = 1.9;
/**
 * Two cells are not merged if they have more faces than this and no volume between them. A row of inverted slivers
 * would otherwise grow into one cell, since each merge leaves one fault fewer, and the work of an edit grows as the
 * cube of a cell's faces.
 */
const MAX_INVERTED_FACES = 20;
/** For the same reason, no two cells with more faces than this are merged. */
const MAX_MERGED_FACES = 64;

class Merge extends Edit {
  constructor(
    private readonly first: int,
    private readonly second: int,
    private readonly deviation: number,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    const { first, deviation } = this;
    if (deviation > 0)
      editor.addDeviation(deviation, deviation * editor.penalties.sizeOf(first), centreOf(editor.shape, first));
    return mergeCells(editor, this.first, this.second);
  }
}

const shareOfLeaf = (editor: MeshEditor, cell: int): number =>
  editor.shape[4 * cell + 3] / editor.penalties.leafVolume(cell);

/** A merge across an interface moves that to the far side of the smaller cell. Returns how far, in cell sizes. */
function deviationOfMerge(editor: MeshEditor, first: int, second: int): number {
  const { penalties, shape } = editor;
  if (penalties.cellZone[first] === penalties.cellZone[second]) return 0;
  const smaller = shape[4 * first + 3] >= shape[4 * second + 3] ? second : first;
  let area = 0.0;
  for (const face of facesOf(editor.mesh, smaller))
    if (editor.across(face, smaller) === first + second - smaller) area += editor.facing(face, smaller).area;
  // A pyramid is three times as high as its volume over its base.
  return (
    COINCIDENT +
    Math.min((3 * Math.abs(shape[4 * smaller + 3])) / (area + 1e-300), penalties.sizeOf(smaller)) /
      penalties.sizeOf(smaller)
  );
}

/** Proposes a merge with each neighbour, across the largest face first. */
export function merges(editor: MeshEditor, cell: int, mostDeviation: number): Edit[] {
  const faces = facesOf(editor.mesh, cell);
  const keys: number[] = [];
  for (const face of faces) keys.push(-editor.facing(face, cell).area);
  const neighbours: int[] = [];
  for (const face of sortedBy(faces, keys))
    if (editor.across(face, cell) >= 0) addOnce(neighbours, editor.across(face, cell));
  const edits: Edit[] = [];
  const own = shareOfLeaf(editor, cell);
  for (const other of neighbours) {
    const share = shareOfLeaf(editor, other);
    const fits = own + share <= LARGEST_MERGE || Math.min(own, share) < SMALL_SHARE;
    const mostFaces = own + share > 0 ? MAX_MERGED_FACES : MAX_INVERTED_FACES;
    if (!fits || faces.length + editor.mesh.cellSize[other] > mostFaces) continue;
    const deviation = deviationOfMerge(editor, cell, other);
    if (deviation <= mostDeviation) edits.push(new Merge(cell, other, deviation));
  }
  return edits;
}

class Fusion extends Edit {
  constructor(
    private readonly cell: int,
    private readonly first: int,
    private readonly second: int,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    return fuseFaces(editor, this.cell, this.first, this.second);
  }
}

class Diagonal extends Edit {
  constructor(
    private readonly face: int,
    private readonly a: int,
    private readonly b: int,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    const since = editor.changeCount;
    divideFace(editor, this.face, this.a, this.b);
    return editor.areClosed(editor.changedCells(since));
  }
}

/** Fuses two faces, or divides a poor one. */
export function refacings(editor: MeshEditor, cell: int, _mostDeviation: number): Edit[] {
  const edits: Edit[] = [];
  for (const [first, second] of facePairs(editor, cell)) edits.push(new Fusion(cell, first, second));
  for (const face of facesOf(editor.mesh, cell)) {
    if (!(editor.facePenalty[face] >= POOR)) continue;
    const loop = loopOf(editor.mesh, face);
    for (const a of loop)
      for (const b of loop)
        if (b > a && !hasEdge(loop, a, b) && !hasEdge(loop, b, a)) edits.push(new Diagonal(face, a, b));
  }
  return edits;
}

/** It moves a fan's point a share of the way to a goal, or of one cell toward it. */
class Slide extends Edit {
  readonly travel: number;
  readonly deviation: number;
  private readonly from: Vector;
  private readonly target: Vector;

  constructor(
    editor: MeshEditor,
    private readonly fan: Fan,
    private readonly size: number,
    goal: Vector,
    share: number,
    toward: int,
  ) {
    super();
    const from = (this.from = editor.pointAt(fan.point));
    const free = mix(from, goal, share * Math.min(1, size / distance(from, goal)));
    this.target = heldOn(fan.fixedAxes, from, free);
    this.travel = distance(from, this.target);
    this.deviation = deviationOfMove(editor, fan, this.target, toward, size);
  }

  apply(editor: MeshEditor): boolean {
    const { fan, deviation } = this;
    replacePoint(editor, fan, this.target, editor.sharpness[fan.point]);
    editor.addDeviation(deviation, Math.min(deviation * this.size, this.travel), this.from);
    editor.count(deviation > FREE_DEVIATION ? RepairStep.featuresDropped : RepairStep.smoothed);
    return true;
  }
}

/** Moves one point: toward its neighbours' mean, or toward one of them. */
export function slidesOf(editor: MeshEditor, point: int, cell: int, mostDeviation: number): Edit[] {
  const size = editor.penalties.sizeOf(cell);
  const fan = fanOf(editor, point, cell);
  const neighbours = neighboursIn(editor, fan.faces, point);
  const slides = [new Slide(editor, fan, size, mean(editor.pointsAt(neighbours)), 0.7, -1)];
  for (const other of neighbours) {
    slides.push(new Slide(editor, fan, size, editor.pointAt(other), 0.35, other));
    slides.push(new Slide(editor, fan, size, editor.pointAt(other), 0.12, other));
  }
  const edits: Edit[] = [];
  for (const slide of slides) if (slide.deviation <= mostDeviation && slide.travel > 0.01 * size) edits.push(slide);
  return edits;
}

/** Clears away the slivers that a division has made, since only then can it be judged. It is false if there are no pieces. */
function tidyPieces(editor: MeshEditor, pieces: readonly int[], step: int): boolean {
  if (pieces.length === 0) return false;
  editor.count(step);
  for (const piece of pieces) collapseShortEdges(editor, piece, 0.1, Keep.always);
  editor.rescore();
  for (const piece of pieces) if (editor.isSmall(piece)) applyBest(editor, piece, merges(editor, piece, 0));
  return true;
}

export class Division extends Edit {
  constructor(
    private readonly cell: int,
    private readonly cut: Cut,
    private readonly step: int,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    return tidyPieces(editor, divideCell(editor, this.cell, this.cut), this.step);
  }
}

class NeckDivision extends Edit {
  constructor(
    private readonly cell: int,
    private readonly neck: Neck,
  ) {
    super();
  }

  apply(editor: MeshEditor): boolean {
    return tidyPieces(editor, divideAtNeck(editor, this.cell, this.neck), RepairStep.split);
  }
}

export function splits(editor: MeshEditor, cell: int, _mostDeviation: number): Edit[] {
  const edits: Edit[] = [];
  for (const neck of necksOf(editor, cell)) edits.push(new NeckDivision(cell, neck));
  for (const cut of cutsThroughReflexEdges(editor, cell)) edits.push(new Division(cell, cut, RepairStep.split));
  return edits;
}

export function refinements(editor: MeshEditor, cell: int, _mostDeviation: number): Edit[] {
  const edits: Edit[] = [];
  for (const cut of cutsThroughCentre(editor, cell)) edits.push(new Division(cell, cut, RepairStep.refined));
  return edits;
}
