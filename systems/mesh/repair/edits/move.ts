import { CORNER, CREASE, SMOOTH } from '../../../../components/mesh.js';
import { distance, distanceToSegment, dot, subtract, type Vector } from '../../../../kernels/basic/vector.js';
import { after, hasEdge } from '../../../../kernels/geometry/polygon.js';
import { loopOf } from '../../../views.js';
import type { MeshEditor } from '../editor.js';
import { fanOf, neighboursIn, type Fan } from './fan.js';

/** Points this near, in cell sizes, are the same point. */
export const COINCIDENT = 1e-4;
/** A loss no larger than this, in cell sizes, is within the error of cutting a curved wall with flat faces. */
export const FREE_LOSS = 0.03;
/** Added to the loss of moving a corner, so that it is the last thing given up. */
export const CORNER_LOSS = 0.3;

/** How far the wall strays, in cell sizes, if the fan's point goes to `target`, on the way to point `toward` (or -1). */
export function lossOfMove(
  editor: MeshEditor,
  { point, wallFaces }: Fan,
  target: Vector,
  toward: number,
  size: number,
): number {
  if (wallFaces.length === 0) return 0;
  const from = editor.pointAt(point);
  const travel = distance(from, target);
  const { sharpness, mesh } = editor;
  if (travel <= COINCIDENT * size) return travel / size;
  const joinsCorner = toward >= 0 && sharpness[toward] === CORNER && distance(target, editor.pointAt(toward)) === 0;
  if (sharpness[point] === CORNER) return travel / size + (joinsCorner ? 0 : CORNER_LOSS);
  let stray = 0;
  for (const face of wallFaces) {
    const { area, normal } = editor.facing(face, mesh.owner[face]);
    if (area > (COINCIDENT * size) ** 2) stray = Math.max(stray, Math.abs(dot(normal, subtract(target, from))));
  }
  if (sharpness[point] === CREASE) {
    // A crease point may slide along its crease: toward one crease point, and away from another.
    const along = neighboursIn(editor, wallFaces, point).filter((other) => sharpness[other] >= CREASE);
    const behind = along.includes(toward) ? along.filter((other) => other !== toward) : [];
    stray = Math.max(
      stray,
      Math.min(travel, ...behind.map((other) => distanceToSegment(from, target, editor.pointAt(other)))),
    );
  }
  return stray / size;
}

/** Gives the fan a new point, since other blocks may be reading the old one. */
export function replacePoint(editor: MeshEditor, fan: Fan, position: Vector, sharpness: number): number {
  const moved = editor.addPoint(position, sharpness);
  for (const face of fan.faces)
    editor.setLoop(
      face,
      loopOf(editor.mesh, face).map((point) => (point === fan.point ? moved : point)),
    );
  return moved;
}

/** Puts a new point into edge a-b of `cell`, in every face that has the edge. */
export function insertPoint(editor: MeshEditor, cell: number, a: number, b: number, position: Vector): number {
  const { faces, wallFaces } = fanOf(editor, a, cell);
  const isOnCrease =
    Math.min(editor.sharpness[a], editor.sharpness[b]) >= CREASE && neighboursIn(editor, wallFaces, a).includes(b);
  const middle = editor.addPoint(position, isOnCrease ? CREASE : SMOOTH);
  for (const face of faces) {
    const loop = loopOf(editor.mesh, face);
    if (!hasEdge(loop, a, b) && !hasEdge(loop, b, a)) continue;
    const index = loop.indexOf(a);
    editor.setLoop(face, loop.toSpliced(after(loop, index) === b ? index + 1 : index, 0, middle));
  }
  return middle;
}
