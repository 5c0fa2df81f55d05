// This file divides a cell by a plane or at a neck.
import { addOnce, distinct } from '../../../kernels/basic/lists.js';
import type { int } from '../../../kernels/basic/subset.js';
import { cross, distance, distanceToSegment, dot, mix, subtract, type Vector } from '../../../kernels/basic/vector.js';
import {
  after,
  arc,
  hasEdge,
  loopWithEdge,
  polygonArea,
  simpleLoops,
  type Loop,
} from '../../../kernels/geometry/polygon.js';
import { facesOf, loopOf, outwardLoop, outwardLoops } from '../../views.js';
import { faceHas, insertPoint } from './edit-points.js';
import type { MeshEditor } from './editor.js';
import { divideFace } from './merge.js';

export interface Cut {
  readonly origin: Vector;
  readonly normal: Vector;
  /**
   * One face is kept wholly above the plane, and one below it but for the points that they share. Either is -1 if there
   * is none.
   */
  readonly above: int;
  readonly below: int;
  /** A cut that passes this near an end of an edge, in cell sizes, goes through that end. */
  readonly snap: number;
}

/** The plane crosses edge from→to of a face here. */
interface Crossing {
  readonly face: int;
  /** It is true if the edge passes from above the plane to below it. */
  readonly isFalling: boolean;
  isPassed: boolean;
  readonly from: int;
  readonly to: int;
  readonly position: Vector;
}

/**
 * Divides a cell where a plane meets it (Jeong & Seo 2020, V.1), and returns the pieces; none if it failed and must be
 * undone. Of the closed lines in which they meet it uses the fewest that part the cell: one, unless a solid passes
 * right through.
 */
export function divideCell(editor: MeshEditor, cell: int, cut: Cut): int[] {
  const since = editor.changeCount;
  editor.limits.claim(cell);
  const reach = cut.snap * editor.penalties.sizeOf(cell);
  const borders: Loop[] = [];
  for (const section of traceSections(editor, cell, cut)) {
    const walk: Loop = [];
    for (const { from, to, position } of section) {
      const toFrom = distance(editor.pointAt(from), position);
      const toTo = distance(editor.pointAt(to), position);
      walk.push(
        toTo < reach && toTo < toFrom ? to : toFrom < reach ? from : insertPoint(editor, cell, from, to, position),
      );
    }
    for (const loop of simpleLoops(walk)) {
      const border: Loop = [];
      for (let index = 0; index < loop.length; index++) {
        border.push(loop[index]);
        for (const point of pointsBetween(editor, cell, cut, loop[index], after(loop, index))) border.push(point);
      }
      if (distinct(border, 0, border.length).length < border.length) return [];
      for (let index = 0; index < border.length; index++)
        if (!makeEdge(editor, cell, border[index], after(border, index))) return [];
      // Snapping can fold a cut back over the cell's faces, and no later edit undoes that.
      if (turnsFrom(editor, cell, border, cut.normal, 0.5)) return [];
      borders.push(border);
    }
    if (borders.length === 0) return [];
    const upper = facesLeftOf(editor, cell, borders);
    if (upper.length === editor.mesh.cellSize[cell]) continue;
    if (upper.length < 2 || upper.length > editor.mesh.cellSize[cell] - 2) return [];
    const added = editor.addCell(cell);
    for (const face of upper) editor.reassign(face, cell, added);
    for (const border of borders) editor.addFace(border, cell, added);
    // A diagonal can repeat an edge of the cell beyond it, so those are checked too.
    if (!editor.areClosed(editor.changedCells(since))) return [];
    return [cell, added];
  }
  return [];
}

/** A neck is an edge a-b of a cell that is also a diagonal of one of its faces. */
export interface Neck {
  readonly face: int;
  readonly a: int;
  readonly b: int;
}

/**
 * A cell that wraps round a thin edge is left with a neck of no width when a collapse pulls its outer edge onto its
 * inner one. No plane divides it there, since the section has no area.
 */
export function necksOf({ mesh }: MeshEditor, cell: int): Neck[] {
  const faces = facesOf(mesh, cell);
  const loops = outwardLoops(mesh, cell);
  const necks: Neck[] = [];
  for (let index = 0; index < loops.length; index++) {
    const loop = loops[index];
    for (let first = 0; first < loop.length - 2; first++)
      for (let second = first + 2; second < loop.length - (first === 0 ? 1 : 0); second++)
        if (loopWithEdge(loops, loop[first], loop[second]) >= 0)
          necks.push({ face: faces[index], a: loop[first], b: loop[second] });
  }
  return necks;
}

/**
 * Parts a cell at a neck, with no face between the pieces. It returns them, or none if it failed and must be undone.
 */
export function divideAtNeck(editor: MeshEditor, cell: int, { face, a, b }: Neck): int[] {
  const since = editor.changeCount;
  divideFace(editor, face, a, b);
  const upper = facesLeftOf(editor, cell, [[a, b]]);
  if (upper.length < 2 || upper.length > editor.mesh.cellSize[cell] - 2) return [];
  const added = editor.addCell(cell);
  for (const moved of upper) editor.reassign(moved, cell, added);
  return editor.areClosed(editor.changedCells(since)) ? [cell, added] : [];
}

function heightOver(editor: MeshEditor, { origin, normal, above, below }: Cut, point: int): number {
  const height = dot(subtract(editor.pointAt(point), origin), normal);
  const isAbove = above >= 0 && faceHas(editor, above, point);
  const isBelow = below >= 0 && faceHas(editor, below, point);
  return isAbove && isBelow ? 0.0 : isAbove ? Math.max(height, 0) : isBelow ? Math.min(height, -1e-300) : height;
}

function crossingsOf(editor: MeshEditor, cell: int, cut: Cut): Crossing[] {
  const crossings: Crossing[] = [];
  for (const face of facesOf(editor.mesh, cell)) {
    const loop = outwardLoop(editor.mesh, face, cell);
    for (let index = 0, start = heightOver(editor, cut, loop[0]); index < loop.length; index++) {
      const from = loop[index];
      const to = after(loop, index);
      const end = heightOver(editor, cut, to);
      if (start >= 0 !== end >= 0) {
        const position = mix(editor.pointAt(from), editor.pointAt(to), start / (start - end));
        crossings.push({ face, isFalling: start >= 0, isPassed: false, from, to, position });
      }
      start = end;
    }
  }
  return crossings;
}

/** Follows the plane across the face that it enters, and returns where it enters the next. */
function nextEntry(
  editor: MeshEditor,
  cell: int,
  normal: Vector,
  crossings: readonly Crossing[],
  entry: Crossing,
): Crossing | undefined {
  const heading = cross(normal, editor.facing(entry.face, cell).normal);
  const slack = 1e-9 * editor.penalties.sizeOf(cell);
  let exit = entry;
  let least = Infinity;
  for (const crossing of crossings) {
    if (crossing.face !== entry.face || crossing.isFalling) continue;
    const ahead = dot(subtract(crossing.position, entry.position), heading) + slack;
    const isNearer = ahead >= 0 && ahead < least;
    if (isNearer) least = ahead;
    if (isNearer || exit === entry) exit = crossing;
  }
  for (const twin of crossings) if (twin.isFalling && twin.from === exit.to && twin.to === exit.from) return twin;
  return undefined;
}

/**
 * Walks round the cell with the plane's upper side on the left. Every point is above or below, so the walk has no ties.
 */
function traceSections(editor: MeshEditor, cell: int, cut: Cut): Crossing[][] {
  const crossings = crossingsOf(editor, cell, cut);
  const sections: Crossing[][] = [];
  const starts: Crossing[] = [];
  for (const crossing of crossings) if (crossing.isFalling && crossing.face === cut.below) starts.push(crossing);
  for (const crossing of crossings) if (crossing.isFalling && crossing.face !== cut.below) starts.push(crossing);
  for (const start of starts) {
    const section: Crossing[] = [];
    let entry = start;
    while (!entry.isPassed) {
      entry.isPassed = true;
      section.push(entry);
      const next = nextEntry(editor, cell, cut.normal, crossings, entry);
      if (!next) return sections;
      entry = next;
    }
    if (entry !== start) return sections;
    if (section.length > 0) sections.push(section);
  }
  return sections;
}

/**
 * Returns the points that a face already has along the line a-b, or along the reflex edge. A diagonal there would
 * enclose nothing.
 */
function pointsBetween(editor: MeshEditor, cell: int, { above, below }: Cut, a: int, b: int): int[] {
  const reach = 0.02 * editor.penalties.sizeOf(cell);
  let shortest: int[] = [];
  for (const face of facesWithBoth(editor, cell, a, b)) {
    const loop = loopOf(editor.mesh, face);
    for (const way of [loop, loop.toReversed()]) {
      const path = arc(way, way.indexOf(a), way.indexOf(b));
      if (path.length === 2) return [];
      let isOnEdge = above >= 0;
      let isOnLine = true;
      for (const point of path) {
        isOnEdge = isOnEdge && faceHas(editor, above, point) && faceHas(editor, below, point);
        isOnLine = isOnLine && distanceToSegment(editor.pointAt(point), editor.pointAt(a), editor.pointAt(b)) < reach;
      }
      if ((isOnEdge || isOnLine) && (shortest.length === 0 || path.length < shortest.length)) shortest = path;
    }
  }
  return shortest.slice(1, -1);
}

function facesWithBoth(editor: MeshEditor, cell: int, a: int, b: int): int[] {
  const faces: int[] = [];
  for (const face of facesOf(editor.mesh, cell))
    if (faceHas(editor, face, a) && faceHas(editor, face, b)) faces.push(face);
  return faces;
}

/** Makes a-b an edge of the cell, by dividing a face that has both, and has the diagonal inside it. */
function makeEdge(editor: MeshEditor, cell: int, a: int, b: int): boolean {
  const faces = facesWithBoth(editor, cell, a, b);
  for (const face of faces) {
    const loop = loopOf(editor.mesh, face);
    if (hasEdge(loop, a, b) || hasEdge(loop, b, a)) return true;
  }
  for (const face of faces) {
    const loop = outwardLoop(editor.mesh, face, cell);
    const { normal } = editor.facing(face, cell);
    const i = loop.indexOf(a);
    const j = loop.indexOf(b);
    if (turnsFrom(editor, cell, arc(loop, i, j), normal, 0) || turnsFrom(editor, cell, arc(loop, j, i), normal, 0))
      continue;
    divideFace(editor, face, a, b);
    return true;
  }
  return false;
}

/**
 * Returns whether a polygon's normal is further from `normal` than the given cosine. One with no area has no normal,
 * and passes.
 */
function turnsFrom(editor: MeshEditor, cell: int, loop: Loop, normal: Vector, cosine: number): boolean {
  const { vector, fan } = polygonArea(editor.pointsAt(loop));
  return dot(vector, normal) < cosine * fan - 1e-6 * editor.penalties.sizeOf(cell) ** 2;
}

function facesLeftOf(editor: MeshEditor, cell: int, borders: readonly Loop[]): int[] {
  const faces = facesOf(editor.mesh, cell);
  const loops = outwardLoops(editor.mesh, cell);
  const reached = [loopWithEdge(loops, borders[0][0], borders[0][1])];
  const found: int[] = [];
  for (const index of reached) {
    if (index < 0) return [];
    found.push(faces[index]);
    for (let corner = 0; corner < loops[index].length; corner++) {
      const from = loops[index][corner];
      const to = after(loops[index], corner);
      if (loopWithEdge(borders, from, to) < 0 && loopWithEdge(borders, to, from) < 0)
        addOnce(reached, loopWithEdge(loops, to, from));
    }
  }
  return found;
}
