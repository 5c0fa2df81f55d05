import { CORNER, isWall } from '../../../../components/mesh.js';
import { distance, dot } from '../../../../kernels/basic/vector.js';
import { arc, simpleLoops } from '../../../../kernels/geometry/polygon.js';
import { facesOf, loopOf, outwardLoop } from '../../../views.js';
import type { MeshEditor } from '../editor.js';
import { faceHas, fanOf, neighboursIn, type Fan } from './fan.js';
import { COINCIDENT, CORNER_LOSS, FREE_LOSS, lossOfMove, replacePoint } from './move.js';

/** Added to the loss of a collapse that takes the wall off the surface or makes it touch itself. */
const PINCH_LOSS = 0.1;

/** The loss, in cell sizes, of collapsing one fan's point onto another's. Infinite if it would leave a side of the domain. */
export function lossOfCollapse(editor: MeshEditor, from: Fan, to: Fan, size: number): number {
  const start = editor.pointAt(from.point);
  const end = editor.pointAt(to.point);
  for (let axis = 0; axis < 3; axis++) if (from.fixedAxes & (1 << axis) && start[axis] !== end[axis]) return Infinity;
  if (from.wallFaces.length === 0) return 0;
  const travel = distance(start, end) / size;
  const isAlongWall = neighboursIn(editor, from.wallFaces, from.point).includes(to.point);
  const loss = lossOfMove(editor, from, end, to.point, size);
  // The small terms break ties: an inner point yields to a wall point, and a smooth one to a sharp one.
  const reluctance = 1e-3 * (1 + Math.max(0, editor.sharpness[from.point] - editor.sharpness[to.point]));
  return reluctance + (isAlongWall ? loss : Math.max(loss, travel) + (travel > 100 * COINCIDENT ? PINCH_LOSS : 0));
}

/** Merges one point into another (Jeong & Seo 2020, V.2). False if a cell would not stay a closed shell: undo it then. */
export function collapse(editor: MeshEditor, from: Fan, to: Fan, loss: number, size: number): boolean {
  const { mesh, sharpness } = editor;
  const corners = cornersOf(editor, from.faces).filter((point) => point !== from.point);
  for (const face of from.faces)
    editor.setLoops(face, simpleLoops(loopOf(mesh, face).map((point) => (point === from.point ? to.point : point))));
  // In a cell that had only one of the two points, the collapse is no more than a move.
  const since = editor.changeCount;
  const withBoth = from.cells.filter((cell) => to.cells.includes(cell));
  for (const cell of withBoth) while (cancelFoldedPair(editor, cell, to.point));
  if (!editor.areClosed([...new Set([...withBoth, ...editor.changedCells(since)])])) return false;
  const holderOf = (point: number): number | undefined =>
    [...from.cells, ...to.cells].find((cell) =>
      facesOf(mesh, cell).some((face) => isWall(mesh.neighbour[face]) && faceHas(editor, face, point)),
    );
  // A corner can also leave the wall as the tip of a spike that has been flattened.
  if (loss < CORNER_LOSS && corners.some((corner) => holderOf(corner) === undefined)) return false;
  const holder = sharpness[from.point] > sharpness[to.point] && loss <= FREE_LOSS ? holderOf(to.point) : undefined;
  if (holder !== undefined)
    replacePoint(editor, fanOf(editor, to.point, holder), editor.pointAt(to.point), sharpness[from.point]);
  const start = editor.pointAt(from.point);
  const end = editor.pointAt(to.point);
  editor.concede(loss, Math.min(loss * size, distance(start, end)), start);
  editor.count(loss > FREE_LOSS ? 'featuresDropped' : 'collapsed');
  return true;
}

function cornersOf(
  { mesh: { faceStart, faceSize, facePoint }, sharpness }: MeshEditor,
  faces: readonly number[],
): number[] {
  const corners: number[] = [];
  for (const face of faces) {
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      if (sharpness[facePoint[at]] === CORNER) corners.push(facePoint[at]);
  }
  return corners;
}

/** Where one face of a cell has come to lie back to back on another, takes the flat part out of the cell. */
function cancelFoldedPair(editor: MeshEditor, cell: number, near: number): boolean {
  const { mesh } = editor;
  const all = facesOf(mesh, cell);
  const faces = all.length <= 3 ? all : all.filter((face) => faceHas(editor, face, near));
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

function liesIn(editor: MeshEditor, small: number, large: number): boolean {
  const { faceStart, faceSize, facePoint } = editor.mesh;
  for (let at = faceStart[small]; at < faceStart[small] + faceSize[small]; at++)
    if (!faceHas(editor, large, facePoint[at])) return false;
  return true;
}

function cancel(editor: MeshEditor, cell: number, small: number, large: number): boolean {
  const { mesh } = editor;
  const whole = outwardLoop(mesh, large, cell);
  const indices = outwardLoop(mesh, small, cell)
    .map((point) => whole.indexOf(point))
    .toReversed();
  const arcs = indices.map((index, k) => arc(whole, index, indices[(k + 1) % indices.length]));
  // The small face must go round once, the opposite way.
  if (arcs.reduce((edges, part) => edges + part.length - 1, 0) !== whole.length) return false;
  const beyondSmall = editor.across(small, cell);
  const beyondLarge = editor.across(large, cell);
  const rest = arcs
    .filter((part) => part.length >= 3)
    .map((part) => (mesh.owner[large] === cell ? part : part.toReversed()));
  editor.setLoops(large, rest);
  if (beyondSmall >= 0 && beyondSmall !== beyondLarge) {
    editor.reassign(small, cell, beyondLarge);
    return true;
  }
  editor.removeFace(small);
  if (beyondSmall < 0 && beyondLarge >= 0)
    editor.addFace(indices.map((index) => whole[index]).toReversed(), beyondLarge, beyondSmall);
  return true;
}
