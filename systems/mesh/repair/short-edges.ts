// This file collapses short edges, where that keeps the wall on the surface.
import { Face, isWall, MESH, SMOOTH } from '../../../components/mesh.js';
import { Pending, SmoothedPoint } from '../../../components/repair.js';
import { sortedBy } from '../../../kernels/basic/lists.js';
import { lesser, type int } from '../../../kernels/basic/subset.js';
import { distance } from '../../../kernels/basic/vector.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { squaredDistance } from '../../../kernels/surface/triangles.js';
import type { CompiledSystem } from '../../system.js';
import { facesOf, loopOf, meshView } from '../../views.js';
import { collapse, deviationOfCollapse, fanOf, FREE_DEVIATION, neighboursIn, type Fan } from './edit-points.js';
import type { MeshEditor } from './editor.js';
import { INVALID } from './face-penalties.js';
import type { Penalties } from './penalties.js';
import { isCheap, scoreOf } from './trials.js';

export interface Edge {
  readonly a: int;
  readonly b: int;
  readonly length: number;
}

/**
 * Returns the cell's edges under `limit` metres, shortest first. A face's diagonals from a crease point count too: a
 * crease that runs close to a grid edge leaves thin L-shaped cells, whose only short spans are those.
 */
export function edgesUnder(penalties: Penalties, cell: int, limit: number): Edge[] {
  const { mesh, sharpness } = penalties;
  const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, position, owner } = mesh;
  const edges: Edge[] = [];
  if (!mayHaveEdgeUnder(penalties, cell, limit)) return edges;
  for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
    const face = cellFace[index];
    const start = faceStart[face];
    const end = start + faceSize[face];
    for (let at = start, a = facePoint[end - 1]; at < end; a = facePoint[at++]) {
      // Of an edge's two faces, take the one that runs up the ids.
      if (a < facePoint[at] === (owner[face] === cell)) addIfUnder(edges, position, a, facePoint[at], limit);
      if (sharpness[a] === SMOOTH || penalties.isOnSurface(face)) continue;
      for (let step = 1; step < faceSize[face] - 2; step++) {
        const b = facePoint[at + step < end ? at + step : at + step - faceSize[face]];
        if (sharpness[b] === SMOOTH) addIfUnder(edges, position, a, b, limit);
      }
    }
  }
  return edges.sort((p, q) => p.length - q.length);
}

/** Most cells have no short edge and no crease point, which this finds with few branches. */
function mayHaveEdgeUnder({ mesh, sharpness }: Penalties, cell: int, limit: number): boolean {
  const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, position } = mesh;
  let least = Infinity;
  let sharpest = 0;
  // The other faces have all the edges of the last one.
  for (let index = cellStart[cell], last = index + cellSize[cell] - 1; index < last; index++) {
    const start = faceStart[cellFace[index]];
    const end = start + faceSize[cellFace[index]];
    for (let at = start, a = facePoint[end - 1]; at < end; a = facePoint[at++]) {
      least = lesser(squaredDistance(position, a, facePoint[at]), least);
      sharpest |= sharpness[a];
    }
  }
  return least < limit * limit || sharpest !== SMOOTH;
}

function addIfUnder(edges: Edge[], position: Float64Array, a: int, b: int, limit: number): void {
  const x = position[3 * a] - position[3 * b];
  const y = position[3 * a + 1] - position[3 * b + 1];
  const z = position[3 * a + 2] - position[3 * b + 2];
  if (x * x + y * y + z * z < limit * limit) edges.push({ a, b, length: Math.sqrt(x * x + y * y + z * z) });
}

/** A collapse that costs no fidelity is kept always, or unless it crosses a face, or if it costs little penalty. */
export const Keep = { always: 0, ifUncrossed: 1, ifCheap: 2 } as const;
/** An edge under this share of a cell is too short to cross anything. */
export const TINY_EDGE = 0.01;
/** One short edge or needless face fewer is worth this penalty. */
export const TIDINESS = 0.3;

/** Collapses a cell's edges at the wall that are under `share` of the cell size, wherever that costs no fidelity. */
export function collapseShortEdges(editor: MeshEditor, cell: int, share: number, keep: int): void {
  while (collapseOneEdge(editor, cell, share, keep));
}

function collapseOneEdge(editor: MeshEditor, cell: int, share: number, keep: int): boolean {
  for (const edge of edgesUnder(editor.penalties, cell, share * editor.penalties.sizeOf(cell)))
    if (collapseIfFree(editor, cell, edge, share, keep)) return true;
  return false;
}

/**
 * Returns whether a collapse has swept an edge across a crease point. Until cells are split there, faces are concave
 * round such points.
 */
export function hasCrossedFace({ mesh, sharpness, penalties }: MeshEditor, { faces }: Fan): boolean {
  for (const face of faces) {
    let hasCreasePoint = false;
    for (const point of loopOf(mesh, face)) if (sharpness[point] > SMOOTH) hasCreasePoint = true;
    if (mesh.faceSize[face] > 3 && hasCreasePoint && penalties.geometry.crossesItself(face)) return true;
  }
  return false;
}

function collapseIfFree(editor: MeshEditor, cell: int, { a, b, length }: Edge, share: number, keep: int): boolean {
  const ends = [fanOf(editor, a, cell), fanOf(editor, b, cell)];
  let size = Infinity;
  for (const { cells } of ends) for (const near of cells) size = Math.min(size, editor.penalties.sizeOf(near));
  if (length >= share * size || (ends[0].wallFaces.length + ends[1].wallFaces.length === 0 && length > 0.1 * size))
    return false;
  const forward = deviationOfCollapse(editor, ends[0], ends[1], size);
  const backward = deviationOfCollapse(editor, ends[1], ends[0], size);
  const from = ends[forward <= backward ? 0 : 1];
  const to = ends[forward <= backward ? 1 : 0];
  const deviation = Math.min(forward, backward);
  if (deviation > FREE_DEVIATION) return false;
  const mark = editor.mark();
  const before = scoreOf(editor);
  if (collapse(editor, from, to, deviation, size)) {
    if (
      keep === Keep.ifCheap
        ? isCheap(editor, before, TIDINESS)
        : keep === Keep.always || length / size < TINY_EDGE || !hasCrossedFace(editor, from)
    )
      return true;
  }
  editor.undo(mark);
  return false;
}

/**
 * Collapses each wall point of the cell that has only two wall faces onto its nearer neighbour, where that costs no
 * fidelity and leaves the cells valid.
 */
export function collapseLonePoints(editor: MeshEditor, cell: int): void {
  const { mesh, penalties } = editor;
  editor.limits.claim(cell);
  for (const point of wallPointsOf(mesh, cell)) {
    if (!wallPointsOf(mesh, cell).includes(point)) continue;
    const from = fanOf(editor, point, cell);
    if (from.wallFaces.length !== 2 || from.fixedAxes !== 0) continue;
    const neighbours = neighboursIn(editor, from.wallFaces, point);
    const spans: number[] = [];
    for (const other of neighbours) spans.push(distance(editor.pointAt(point), editor.pointAt(other)));
    for (const other of sortedBy(neighbours, spans)) {
      const to = fanOf(editor, other, cell);
      const size = penalties.sizeOf(cell);
      const deviation = deviationOfCollapse(editor, from, to, size);
      const mark = editor.mark();
      const before = scoreOf(editor);
      if (
        deviation <= FREE_DEVIATION &&
        collapse(editor, from, to, deviation, size) &&
        isCheap(editor, before, INVALID / 2)
      )
        break;
      editor.undo(mark);
    }
  }
}

function wallPointsOf(mesh: PolyhedralMesh, cell: int): int[] {
  const points: int[] = [];
  for (const face of facesOf(mesh, cell))
    if (isWall(mesh.neighbour[face])) for (const point of loopOf(mesh, face)) points.push(point);
  return points;
}

/** Leaves pending the cells at the wall points that have only two boundary faces. A cell may come twice. */
export const findLonePoints: CompiledSystem = {
  module: import.meta.url,
  name: 'findLonePoints',
  over: Face,
  chunkSize: 65536,
  reads: [...MESH, SmoothedPoint.boundaryFaces],
  appends: [Pending.cell],
  run(access, begin, end) {
    const counts = access.read(SmoothedPoint.boundaryFaces);
    const { faceStart, faceSize, facePoint, owner, neighbour } = meshView(access);
    for (let face = begin; face < end; face++)
      for (let at = faceStart[face]; isWall(neighbour[face]) && at < faceStart[face] + faceSize[face]; at++)
        if (counts[facePoint[at]] === 2) access.append(Pending.cell).push(owner[face]);
  },
};
