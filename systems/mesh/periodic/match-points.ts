// This file gives opposite periodic sides the same points, by moving some and collapsing others.
import { groupByKey, integersOf, risingOrder } from '../../../kernels/basic/lists.js';
import { PlaceSet } from '../../../kernels/basic/place-set.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { distance, type Vector } from '../../../kernels/basic/vector.js';
import { after } from '../../../kernels/geometry/polygon.js';
import { axisOfSide } from '../../pair-faces.js';
import { loopOf } from '../../views.js';
import {
  COINCIDENT,
  collapse,
  deviationOfCollapse,
  FREE_DEVIATION,
  neighboursIn,
  replacePoint,
} from '../repair/edit-points.js';
import { hasCrossedFace } from '../repair/short-edges.js';
import { highImageOf, imageOf, LAST_SIDE, oppositeOf, type SideEditor, type SidePoint } from '../repair/side-editor.js';

/** Points of opposite sides are one if each is the other's nearest, and they are within this many cells. */
const SAME_POINT = 0.3;

/** This class finds the nearest of some points, which it keeps in order along one axis. */
class SortedPoints {
  private readonly keys: Float64Array;
  private readonly order: Int32Array;

  constructor(
    readonly points: SidePoint[],
    private readonly axis: int,
  ) {
    const keys = new Float64Array(points.length);
    for (let index = 0; index < points.length; index++) keys[index] = points[index].position[axis];
    this.keys = keys;
    this.order = risingOrder(keys);
  }

  /** Returns its index, or -1 if none is within reach. */
  nearest(to: Vector, reach: number): int {
    const { keys, order, axis } = this;
    let first = 0;
    for (let end = order.length; first < end;) {
      const middle = (first + end) >> 1;
      if (keys[order[middle]] < to[axis] - reach) first = middle + 1;
      else end = middle;
    }
    let nearest = -1;
    for (let at = first, least = reach; at < order.length && keys[order[at]] < to[axis] + least; at++) {
      const gap = distance(this.points[order[at]].position, to);
      if (gap < least) nearest = order[at];
      least = Math.min(least, gap);
    }
    return nearest;
  }
}

/** Moves each point of a high side to the image of the one that answers to it on the low side. */
export function alignPoints(editor: SideEditor): void {
  const { penalties } = editor;
  const alongX = new Float64Array(3).fill(1, 0, 1);
  for (let high = -2; high >= LAST_SIDE; high -= 2) {
    const unpaired = editor.pairs.pairAgain();
    const along = (axisOfSide(high) + 1) % 3;
    const lows = new SortedPoints(editor.pointsOf(editor.onSide(unpaired, oppositeOf(high))), along);
    const highs = new SortedPoints(editor.pointsOf(editor.onSide(unpaired, high)), along);
    for (let index = 0; index < highs.points.length; index++) {
      const own = highs.points[index];
      // The depth of a 2D mesh is no measure of its cells.
      const reach =
        SAME_POINT * (editor.grid.isPlanar ? penalties.depthOf(own.cell, alongX, 0) : penalties.sizeOf(own.cell));
      const low = lows.nearest(imageOf(own.position, high), reach);
      if (low < 0) continue;
      const target = imageOf(lows.points[low].position, high);
      const gap = distance(target, own.position);
      // Where the wall touches itself, two points stand at one place.
      if (gap > 0 && (gap < COINCIDENT * reach || highs.nearest(target, reach) === index))
        moveOnSides(editor, own, target);
    }
    editor.commit();
  }
}

function moveOnSides(editor: SideEditor, { point, cell, position }: SidePoint, target: Vector): void {
  const fan = editor.fanAt(point, cell)!;
  for (let axis = 0; axis < 3; axis++) if (fan.fixedAxes & (1 << axis) && target[axis] !== position[axis]) return;
  replacePoint(editor, fan, target, editor.sharpness[point]);
}

interface SideEdge {
  readonly from: int;
  readonly to: int;
  readonly cell: int;
}

const reversed = ({ from, to, cell }: SideEdge): SideEdge => ({ from: to, to: from, cell });

/** Returns the faces' edges that are under a share of their cells, the shortest first. */
function shortEdgesOf(editor: SideEditor, faces: readonly int[], share: number): SideEdge[] {
  const edges: SideEdge[] = [];
  for (const face of faces) {
    const cell = editor.mesh.owner[face];
    const loop = loopOf(editor.mesh, face);
    for (let corner = 0; corner < loop.length; corner++) {
      const edge: SideEdge = { from: loop[corner], to: after(loop, corner), cell };
      if (lengthOf(editor, edge) < share * editor.penalties.sizeOf(cell)) edges.push(edge);
    }
  }
  const lengths = new Float64Array(edges.length);
  for (let index = 0; index < edges.length; index++) lengths[index] = lengthOf(editor, edges[index]);
  const order = risingOrder(lengths);
  const sorted: SideEdge[] = [];
  for (let index = 0; index < order.length; index++) sorted.push(edges[order[index]]);
  return sorted;
}

const lengthOf = (editor: SideEditor, { from, to }: SideEdge): number =>
  distance(editor.pointAt(from), editor.pointAt(to));

/** Returns the most that the collapse of any of the edges would take the wall from the surface, in cells. */
function deviationOf(editor: SideEditor, edges: readonly SideEdge[]): number {
  let most = 0.0;
  for (const edge of edges) {
    const from = editor.fanAt(edge.from, edge.cell);
    const to = editor.fanAt(edge.to, edge.cell);
    if (!from || !to || !neighboursIn(editor, from.faces, from.point).includes(to.point)) return Infinity;
    most = Math.max(most, deviationOfCollapse(editor, from, to, editor.sizeAt(from)));
  }
  return most;
}

/** Collapses all the edges or none. */
function collapseAll(editor: SideEditor, edges: readonly SideEdge[], deviation: number): boolean {
  for (const edge of edges) {
    const from = editor.fanAt(edge.from, edge.cell);
    const to = editor.fanAt(edge.to, edge.cell);
    if (from && to && collapse(editor, from, to, deviation, editor.sizeAt(from)) && !hasCrossedFace(editor, from))
      continue;
    editor.undo(0);
    return false;
  }
  editor.keep(edges[0].cell);
  return true;
}

/** Collapses one of two lists of edges, whichever costs less, if that is within `most` cells. */
function collapseEither(
  editor: SideEditor,
  first: readonly SideEdge[],
  second: readonly SideEdge[],
  most: number,
): boolean {
  const scratch = openScratch();
  const ofFirst = deviationOf(editor, first);
  const ofSecond = deviationOf(editor, second);
  let isDone = ofSecond < ofFirst && ofSecond <= most && collapseAll(editor, second, ofSecond);
  if (!isDone && ofFirst <= most) isDone = collapseAll(editor, first, ofFirst);
  if (!isDone && ofSecond >= ofFirst && ofSecond <= most) isDone = collapseAll(editor, second, ofSecond);
  closeScratch(scratch);
  return isDone;
}

/** Collapses the short edges of the faces that have no partner, each side on its own. */
export function collapseUnpairedEdges(editor: SideEditor, share: number): void {
  for (const edge of shortEdgesOf(editor, editor.pairs.pairAgain(), share))
    collapseEither(editor, [edge], [reversed(edge)], 2 * share);
}

/** A point that the opposite side lacks may go if that takes the wall no further than this many cells from the surface. */
const LONE_DEVIATION = 0.1;

/** Collapses the points that have no image and only two edges in their side. */
export function dropLoneSidePoints(editor: SideEditor): void {
  const unpaired = editor.pairs.pairAgain();
  for (let code = -1; code >= LAST_SIDE; code--) {
    const opposite = new PlaceSet();
    for (const { position } of editor.pointsOf(editor.onSide(unpaired, oppositeOf(code)))) opposite.add(position);
    for (const { point, cell, position } of editor.pointsOf(editor.onSide(unpaired, code))) {
      const fan = editor.fanAt(point, cell);
      if (!fan || opposite.indexOf(imageOf(position, code)) >= 0) continue;
      const others = neighboursIn(editor, editor.onSide(fan.faces, code), point);
      if (others.length !== 2) continue;
      collapseEither(
        editor,
        [{ from: point, to: others[0], cell }],
        [{ from: point, to: others[1], cell }],
        LONE_DEVIATION,
      );
    }
  }
}

/** Collapses a short edge and its images at once, where that costs no fidelity. Returns whether it has collapsed any. */
export function collapsePairedEdges(editor: SideEditor, share: number): boolean {
  const edges = shortEdgesOf(editor, editor.pairs.faces(), share);
  const places = new PlaceSet();
  const copies = new PlaceSet();
  const keys: int[] = [];
  for (let index = 0; index < edges.length; index++) {
    const from = placeOfImages(editor, places, edges[index].from);
    const to = placeOfImages(editor, places, edges[index].to);
    if (from > to) edges[index] = reversed(edges[index]);
    const ends: Vector = [Math.min(from, to), Math.max(from, to), 0];
    copies.add(ends);
    keys.push(copies.indexOf(ends));
  }
  const { starts, order } = groupByKey(integersOf(keys), keys.length);
  let hasCollapsed = false;
  for (let key = 0; key < keys.length; key++) {
    const seen: int[] = [];
    const forward: SideEdge[] = [];
    const backward: SideEdge[] = [];
    for (let at = starts[key]; at < starts[key + 1]; at++) {
      const edge = edges[order[at]];
      if (seen.includes(edge.from)) continue;
      seen.push(edge.from);
      forward.push(edge);
      backward.push(reversed(edge));
    }
    if (seen.length > 1 && collapseEither(editor, forward, backward, FREE_DEVIATION)) hasCollapsed = true;
  }
  return hasCollapsed;
}

function placeOfImages(editor: SideEditor, places: PlaceSet, point: int): int {
  const position = highImageOf(editor.pointAt(point), editor.grid);
  places.add(position);
  return places.indexOf(position);
}
