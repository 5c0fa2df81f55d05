// This file collapses short edges, where that keeps the wall on the surface.
import { isWall, SMOOTH } from '../../../components/mesh.js';
import { distance } from '../../../kernels/basic/vector.js';
import { facesOf, loopOf } from '../../views.js';
import { collapse, deviationOfCollapse, fanOf, FREE_DEVIATION, neighboursIn, type Fan } from './edit-points.js';
import type { MeshEditor } from './editor.js';
import { INVALID, type Penalties } from './penalties.js';
import { applyIfCheap } from './trials.js';

export interface Edge {
  readonly a: number;
  readonly b: number;
  readonly length: number;
}

/**
 * Returns the cell's edges under `limit` metres, shortest first. A face's diagonals from a crease point count too: a
 * crease that runs close to a grid edge leaves thin L-shaped cells, whose only short spans are those.
 */
export function edgesUnder({ mesh, sharpness }: Penalties, cell: number, limit: number): Edge[] {
  const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, position, owner, neighbour } = mesh;
  const edges: Edge[] = [];
  for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
    const face = cellFace[index];
    const start = faceStart[face];
    const end = start + faceSize[face];
    for (let at = start, a = facePoint[end - 1]; at < end; a = facePoint[at++]) {
      // Of an edge's two faces, take the one that runs up the ids.
      if (a < facePoint[at] === (owner[face] === cell)) addIfUnder(edges, position, a, facePoint[at], limit);
      if (sharpness[a] === SMOOTH || isWall(neighbour[face])) continue;
      for (let step = 1; step < faceSize[face] - 2; step++) {
        const b = facePoint[at + step < end ? at + step : at + step - faceSize[face]];
        if (sharpness[b] === SMOOTH) addIfUnder(edges, position, a, b, limit);
      }
    }
  }
  return edges.length > 1 ? edges.toSorted((p, q) => p.length - q.length) : edges;
}

function addIfUnder(edges: Edge[], position: Float64Array, a: number, b: number, limit: number): void {
  const x = position[3 * a] - position[3 * b];
  const y = position[3 * a + 1] - position[3 * b + 1];
  const z = position[3 * a + 2] - position[3 * b + 2];
  if (x * x + y * y + z * z < limit * limit) edges.push({ a, b, length: Math.sqrt(x * x + y * y + z * z) });
}

/** A judge says whether to try a collapse, and may try it: `edit` returns false if it has to be undone. */
type Judge = (edit: () => boolean, from: Fan, travel: number) => boolean;

/** Collapses a cell's edges at the wall that are under `share` of the cell size, wherever that costs no fidelity. */
export function collapseShortEdges(
  editor: MeshEditor,
  cell: number,
  share: number,
  judge: Judge = (edit) => edit(),
): void {
  const collapses = (edge: Edge): boolean => collapseIfFree(editor, cell, edge, share, judge);
  while (edgesUnder(editor.penalties, cell, share * editor.penalties.sizeOf(cell)).some(collapses));
}

/**
 * Returns whether a collapse has swept an edge across a crease point. Until cells are split there, faces are concave
 * round such points.
 */
export function hasCrossedFace({ mesh, sharpness, penalties }: MeshEditor, { faces }: Fan): boolean {
  return faces.some(
    (face) =>
      mesh.faceSize[face] > 3 &&
      loopOf(mesh, face).some((point) => sharpness[point] > SMOOTH) &&
      penalties.geometry.crossesItself(face),
  );
}

function collapseIfFree(
  editor: MeshEditor,
  cell: number,
  { a, b, length }: Edge,
  share: number,
  judge: Judge,
): boolean {
  const ends = [fanOf(editor, a, cell), fanOf(editor, b, cell)];
  let size = Infinity;
  for (const { cells } of ends) for (const near of cells) size = Math.min(size, editor.penalties.sizeOf(near));
  if (length >= share * size || (ends[0].wallFaces.length + ends[1].wallFaces.length === 0 && length > 0.1 * size))
    return false;
  const deviations = [
    deviationOfCollapse(editor, ends[0], ends[1], size),
    deviationOfCollapse(editor, ends[1], ends[0], size),
  ];
  const [from, to] = deviations[0] <= deviations[1] ? ends : ends.toReversed();
  const deviation = Math.min(deviations[0], deviations[1]);
  if (deviation > FREE_DEVIATION) return false;
  const mark = editor.mark();
  if (judge(() => collapse(editor, from, to, deviation, size), from, length / size)) return true;
  editor.undo(mark);
  return false;
}

/**
 * Collapses each wall point of the cell that has only two wall faces onto its nearer neighbour, where that costs no
 * fidelity and leaves the cells valid.
 */
export function collapseLonePoints(editor: MeshEditor, cell: number): void {
  const { mesh, penalties } = editor;
  const wallPoints = (): number[] =>
    facesOf(mesh, cell).flatMap((face) => (isWall(mesh.neighbour[face]) ? loopOf(mesh, face) : []));
  editor.limits.claim(cell);
  for (const point of wallPoints()) {
    const from = wallPoints().includes(point) ? fanOf(editor, point, cell) : undefined;
    if (from?.wallFaces.length !== 2 || from.fixedAxes !== 0) continue;
    const span = (other: number): number => distance(editor.pointAt(point), editor.pointAt(other));
    for (const other of neighboursIn(editor, from.wallFaces, point).toSorted((a, b) => span(a) - span(b))) {
      const to = fanOf(editor, other, cell);
      const size = penalties.sizeOf(cell);
      const deviation = deviationOfCollapse(editor, from, to, size);
      const mark = editor.mark();
      if (
        deviation <= FREE_DEVIATION &&
        applyIfCheap(editor, () => collapse(editor, from, to, deviation, size), INVALID / 2)
      )
        break;
      editor.undo(mark);
    }
  }
}
