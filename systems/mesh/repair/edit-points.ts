// This file moves, inserts and collapses points, and measures how far that takes the wall from the surface.
import { CORNER, CREASE, SMOOTH } from '../../../components/mesh.js';
import { RepairStep } from '../../../components/repair.js';
import { addOnce } from '../../../kernels/basic/lists.js';
import { placeOfId, type int } from '../../../kernels/basic/subset.js';
import { distance, distanceToSegment, dot, subtract, type Vector } from '../../../kernels/basic/vector.js';
import { after, arc, before, hasEdge, simpleLoops, type Loop } from '../../../kernels/geometry/polygon.js';
import { facesOf, hasPoint, loopOf, outwardLoop } from '../../views.js';
import type { MeshEditor } from './editor.js';

/** A fan is the cells and faces around a point. */
export interface Fan {
  readonly point: int;
  readonly cells: int[];
  readonly faces: int[];
  /** These are on a wall or an interface. */
  readonly wallFaces: int[];
  /** Bit a is set if the point is on a side of the domain that is normal to axis a. */
  readonly fixedAxes: int;
}

/** A point on a side of the domain stays in it. */
export const heldOn = (axes: int, held: Vector, free: Vector): Vector => [
  axes & 1 ? held[0] : free[0],
  axes & 2 ? held[1] : free[1],
  axes & 4 ? held[2] : free[2],
];

function indexInFace({ mesh: { faceStart, faceSize, facePoint } }: MeshEditor, face: int, point: int): int {
  const index = placeOfId(facePoint, faceStart[face], faceStart[face] + faceSize[face], point) - faceStart[face];
  return index < faceSize[face] ? index : -1;
}

export const faceHas = (editor: MeshEditor, face: int, point: int): boolean => hasPoint(editor.mesh, face, point);

/** Spreads from one cell that has the point, so no table of points' cells has to be kept up. */
export function fanOf(editor: MeshEditor, point: int, firstCell: int): Fan {
  const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = editor.mesh;
  const cells: int[] = [firstCell];
  const faces: int[] = [];
  const wallFaces: int[] = [];
  let fixedAxes = 0;
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    editor.limits.claim(cell);
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
      const face = cellFace[at];
      const last = faceStart[face] + faceSize[face];
      if (placeOfId(facePoint, faceStart[face], last, point) === last) continue;
      const other = owner[face] + neighbour[face] - cell;
      const place = cells.indexOf(other);
      // An earlier cell has listed the face.
      if (place >= 0 && place < index) continue;
      faces.push(face);
      if (editor.penalties.isOnSurface(face)) wallFaces.push(face);
      else if (other < 0) fixedAxes |= 1 << ((-1 - other) >> 1);
      if (other >= 0 && place < 0) cells.push(other);
    }
  }
  return { point, cells, faces, wallFaces, fixedAxes };
}

/** Returns the points joined to `point` by an edge of one of the faces. */
export function neighboursIn(editor: MeshEditor, faces: readonly int[], point: int): int[] {
  const { faceStart, faceSize, facePoint } = editor.mesh;
  const neighbours: int[] = [];
  for (const face of faces) {
    const index = indexInFace(editor, face, point);
    for (let step = -1; step <= 1 && index >= 0; step += 2) {
      const other = facePoint[faceStart[face] + ((index + step + faceSize[face]) % faceSize[face])];
      if (!neighbours.includes(other)) neighbours.push(other);
    }
  }
  return neighbours;
}

/** Points this near, in cell sizes, are the same point. */
export const COINCIDENT = 1e-4;
/** A deviation no larger than this, in cell sizes, is within the error of cutting a curved wall with flat faces. */
export const FREE_DEVIATION = 0.03;
/** This is added to the deviation of moving a corner, so that it is the last thing given up. */
const CORNER_DEVIATION = 0.3;

/**
 * Returns how far the wall deviates, in cell sizes, if the fan's point goes to `target`, on the way to point `toward`
 * (or -1).
 */
export function deviationOfMove(
  editor: MeshEditor,
  { point, wallFaces }: Fan,
  target: Vector,
  toward: int,
  size: number,
): number {
  if (wallFaces.length === 0) return 0;
  const from = editor.pointAt(point);
  const travel = distance(from, target);
  const { sharpness, mesh } = editor;
  if (travel <= COINCIDENT * size) return travel / size;
  const joinsCorner = toward >= 0 && sharpness[toward] >= CORNER && distance(target, editor.pointAt(toward)) === 0;
  if (sharpness[point] >= CORNER) return travel / size + (joinsCorner ? 0 : CORNER_DEVIATION);
  let drift = 0.0;
  for (const face of wallFaces) {
    const { area, normal } = editor.facing(face, mesh.owner[face]);
    if (area > (COINCIDENT * size) ** 2) drift = Math.max(drift, Math.abs(dot(normal, subtract(target, from))));
  }
  if (sharpness[point] === CREASE) {
    // A crease point may slide along its crease: toward one crease point, and away from another.
    const along = neighboursIn(editor, wallFaces, point);
    let offCrease = travel;
    if (along.includes(toward) && sharpness[toward] >= CREASE)
      for (const other of along)
        if (other !== toward && sharpness[other] >= CREASE)
          offCrease = Math.min(offCrease, distanceToSegment(from, target, editor.pointAt(other)));
    drift = Math.max(drift, offCrease);
  }
  return drift / size;
}

function loopWithPointReplaced({ mesh }: MeshEditor, face: int, from: int, to: int): Loop {
  const loop = loopOf(mesh, face);
  for (let index = 0; index < loop.length; index++) if (loop[index] === from) loop[index] = to;
  return loop;
}

/** Gives the fan a new point, since other blocks may be reading the old one. */
export function replacePoint(editor: MeshEditor, fan: Fan, position: Vector, sharpness: int): int {
  const moved = editor.addPoint(position, sharpness);
  for (const face of fan.faces) editor.setLoop(face, loopWithPointReplaced(editor, face, fan.point, moved));
  editor.mirror(fan.point, moved);
  return moved;
}

/** Puts a new point into edge a-b of `cell`, in every face that has the edge. */
export function insertPoint(editor: MeshEditor, cell: int, a: int, b: int, position: Vector): int {
  const { faces, wallFaces } = fanOf(editor, a, cell);
  const isOnCrease =
    Math.min(editor.sharpness[a], editor.sharpness[b]) >= CREASE && neighboursIn(editor, wallFaces, a).includes(b);
  const middle = editor.addPoint(position, isOnCrease ? CREASE : SMOOTH);
  for (const face of faces) {
    const loop = loopOf(editor.mesh, face);
    if (!hasEdge(loop, a, b) && !hasEdge(loop, b, a)) continue;
    const index = loop.indexOf(a);
    const place = after(loop, index) === b ? index + 1 : index;
    editor.setLoop(face, loop.slice(0, place).concat([middle]).concat(loop.slice(place)));
  }
  return middle;
}

/** This is added to the deviation of a collapse that takes the wall off the surface or makes it touch itself. */
const PINCH_DEVIATION = 0.1;

/**
 * Returns the deviation, in cell sizes, of collapsing one fan's point onto another's. It is infinite if the point would
 * leave a side of the domain.
 */
export function deviationOfCollapse(editor: MeshEditor, from: Fan, to: Fan, size: number): number {
  const start = editor.pointAt(from.point);
  const end = editor.pointAt(to.point);
  for (let axis = 0; axis < 3; axis++) if (from.fixedAxes & (1 << axis) && start[axis] !== end[axis]) return Infinity;
  if (from.wallFaces.length === 0) return 0;
  const travel = distance(start, end) / size;
  const isAlongWall = neighboursIn(editor, from.wallFaces, from.point).includes(to.point);
  const deviation = deviationOfMove(editor, from, end, to.point, size);
  // The small terms break ties: an inner point yields to a wall point, and a smooth one to a sharp one.
  const reluctance = 1e-3 * (1 + Math.max(0, editor.sharpness[from.point] - editor.sharpness[to.point]));
  return (
    reluctance +
    (isAlongWall ? deviation : Math.max(deviation, travel) + (travel > 100 * COINCIDENT ? PINCH_DEVIATION : 0))
  );
}

/**
 * Merges one point into another (Jeong & Seo 2020, V.2). It returns false if a cell would not stay a closed shell, and
 * it must then be undone.
 */
export function collapse(editor: MeshEditor, from: Fan, to: Fan, deviation: number, size: number): boolean {
  const { sharpness } = editor;
  const corners = cornersOf(editor, from.faces);
  for (const face of from.faces)
    editor.setLoops(face, simpleLoops(loopWithPointReplaced(editor, face, from.point, to.point)));
  // In a cell that had only one of the two points, the collapse is no more than a move.
  const since = editor.changeCount;
  const reshaped: int[] = [];
  for (const cell of from.cells) if (to.cells.includes(cell)) reshaped.push(cell);
  for (const cell of reshaped) while (cancelFoldedPair(editor, cell, to.point));
  for (const cell of editor.changedCells(since)) addOnce(reshaped, cell);
  if (!editor.areClosed(reshaped)) return false;
  const cells = from.cells.concat(to.cells);
  // A corner can also leave the wall as the tip of a spike that has been flattened.
  if (deviation < CORNER_DEVIATION)
    for (const corner of corners) if (corner !== from.point && cellAtWallPoint(editor, cells, corner) < 0) return false;
  const holder =
    sharpness[from.point] > sharpness[to.point] && deviation <= FREE_DEVIATION
      ? cellAtWallPoint(editor, cells, to.point)
      : -1;
  if (holder >= 0)
    replacePoint(editor, fanOf(editor, to.point, holder), editor.pointAt(to.point), sharpness[from.point]);
  const start = editor.pointAt(from.point);
  const end = editor.pointAt(to.point);
  editor.addDeviation(deviation, Math.min(deviation * size, distance(start, end)), start);
  editor.count(deviation > FREE_DEVIATION ? RepairStep.featuresDropped : RepairStep.collapsed);
  editor.mirror(from.point, to.point);
  return true;
}

/** Returns the first of the cells that has the point on a wall face, or -1. */
function cellAtWallPoint(editor: MeshEditor, cells: readonly int[], point: int): int {
  for (const cell of cells)
    for (const face of facesOf(editor.mesh, cell))
      if (editor.penalties.isOnSurface(face) && faceHas(editor, face, point)) return cell;
  return -1;
}

function cornersOf({ mesh: { faceStart, faceSize, facePoint }, sharpness }: MeshEditor, faces: readonly int[]): int[] {
  const corners: int[] = [];
  for (const face of faces) {
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      if (sharpness[facePoint[at]] >= CORNER) corners.push(facePoint[at]);
  }
  return corners;
}

/** Where one face of a cell has come to lie back to back on another, takes the flat part out of the cell. */
function cancelFoldedPair(editor: MeshEditor, cell: int, near: int): boolean {
  const { mesh } = editor;
  const faces: int[] = [];
  for (const face of facesOf(mesh, cell)) if (mesh.cellSize[cell] <= 3 || faceHas(editor, face, near)) faces.push(face);
  for (const small of faces) {
    for (const large of faces) {
      if (small === large || mesh.faceSize[small] > mesh.faceSize[large] || !liesIn(editor, small, large)) continue;
      const isSame = mesh.faceSize[small] === mesh.faceSize[large];
      if (
        (isSame || dot(editor.facing(small, cell).normal, editor.facing(large, cell).normal) < 0) &&
        cancel(editor, cell, small, large)
      )
        return true;
    }
  }
  return false;
}

function liesIn(editor: MeshEditor, small: int, large: int): boolean {
  const { faceStart, faceSize, facePoint } = editor.mesh;
  for (let at = faceStart[small]; at < faceStart[small] + faceSize[small]; at++)
    if (!faceHas(editor, large, facePoint[at])) return false;
  return true;
}

function cancel(editor: MeshEditor, cell: int, small: int, large: int): boolean {
  const { mesh } = editor;
  const whole = outwardLoop(mesh, large, cell);
  const loop = outwardLoop(mesh, small, cell);
  const rest: Loop[] = [];
  let edges = 0;
  for (let index = loop.length - 1; index >= 0; index--) {
    const part = arc(whole, whole.indexOf(loop[index]), whole.indexOf(before(loop, index)));
    edges += part.length - 1;
    if (part.length >= 3) rest.push(mesh.owner[large] === cell ? part : part.toReversed());
  }
  // The small face must go round once, the opposite way.
  if (edges !== whole.length) return false;
  const beyondSmall = editor.across(small, cell);
  const beyondLarge = editor.across(large, cell);
  editor.setLoops(large, rest);
  if (beyondSmall >= 0 && beyondSmall !== beyondLarge) {
    editor.reassign(small, cell, beyondLarge);
    return true;
  }
  editor.removeFace(small);
  if (beyondSmall < 0 && beyondLarge >= 0) editor.addFace(loop, beyondLarge, beyondSmall);
  return true;
}
