// This file merges and removes cells, and fuses and divides faces.
import { CREASE, isWall, WALL } from '../../../components/mesh.js';
import { cosDegrees, dot, vectorAt } from '../../../kernels/basic/vector.js';
import { arc, chainEdges, hasEdge, unmatchedEdges } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { facesOf, loopOf, outwardLoop } from '../../views.js';
import { faceHas } from './edit-points.js';
import type { MeshEditor } from './editor.js';

const FLAT_WALL_COSINE = cosDegrees(12);

/** A face this much smaller than the next is a sliver, whose normal says nothing of the wall. */
const SLIVER_SHARE = 0.08;

function continues(editor: MeshEditor, cell: number, first: number, second: number, cosine: number): boolean {
  const a = editor.facing(first, cell);
  const b = editor.facing(second, cell);
  return dot(a.normal, b.normal) > cosine || Math.min(a.area, b.area) < SLIVER_SHARE * Math.max(a.area, b.area);
}

/** Divides a face along the diagonal between two of its points. */
export function divideFace(editor: MeshEditor, face: number, a: number, b: number): void {
  const loop = loopOf(editor.mesh, face);
  const i = loop.indexOf(a);
  const j = loop.indexOf(b);
  editor.setLoops(face, [arc(loop, i, j), arc(loop, j, i)]);
}

/**
 * Makes one face of two that share an edge and have the same thing beyond them. It returns false, with nothing changed,
 * if they cannot be joined.
 */
export function fuseFaces(editor: MeshEditor, cell: number, first: number, second: number): boolean {
  const { mesh, sharpness } = editor;
  const beyond = editor.across(first, cell);
  if (beyond !== editor.across(second, cell)) return false;
  const loops = [outwardLoop(mesh, first, cell), outwardLoop(mesh, second, cell)];
  const shared = loops[0].filter((point) => faceHas(editor, second, point));
  if (shared.length < 2 || (beyond >= 0 && mesh.cellSize[beyond] <= 4) || mesh.cellSize[cell] <= 4) return false;
  if (isWall(beyond)) {
    const isCrease = shared.some((a) =>
      shared.some((b) => hasEdge(loops[0], a, b) && Math.min(sharpness[a], sharpness[b]) >= CREASE),
    );
    if (isCrease || !continues(editor, cell, first, second, FLAT_WALL_COSINE)) return false;
  }
  const edges = unmatchedEdges(loops);
  const outlines = chainEdges(edges);
  if (outlines.length !== 1 || 2 * outlines[0].length !== edges.length) return false;
  editor.removeFace(second);
  editor.setLoop(first, mesh.owner[first] === cell ? outlines[0] : outlines[0].toReversed());
  return true;
}

/** Returns whether `facePairs` would find any. */
export function hasFacePair(
  { cellStart, cellSize, cellFace, owner, neighbour }: PolyhedralMesh,
  cell: number,
): boolean {
  for (let start = cellStart[cell], at = start + 1; at < start + cellSize[cell]; at++) {
    const sides = owner[cellFace[at]] + neighbour[cellFace[at]];
    for (let earlier = start; earlier < at; earlier++)
      if (owner[cellFace[earlier]] + neighbour[cellFace[earlier]] === sides) return true;
  }
  return false;
}

/** Returns the pairs of a cell's faces that have the same thing beyond them. */
export function facePairs(editor: MeshEditor, cell: number): [number, number][] {
  const faces = facesOf(editor.mesh, cell);
  const pairs: [number, number][] = [];
  for (let i = 1; i < faces.length; i++) {
    for (let j = 0; j < i; j++)
      if (editor.across(faces[i], cell) === editor.across(faces[j], cell)) pairs.push([faces[j], faces[i]]);
  }
  return pairs;
}

/** Fuses all of a cell's faces that continue each other. */
export function fuseAllFaces(editor: MeshEditor, cell: number): boolean {
  let fused = false;
  while (facePairs(editor, cell).some(([a, b]) => continues(editor, cell, a, b, 0.7) && fuseFaces(editor, cell, a, b)))
    fused = true;
  return fused;
}

/** Makes one cell of two neighbours. It keeps the Cartesian cell of the larger. */
export function mergeCells(editor: MeshEditor, first: number, second: number): boolean {
  const since = editor.changeCount;
  editor.limits.claim(first);
  editor.limits.claim(second);
  const [kept, lost] = editor.shape[4 * first + 3] >= editor.shape[4 * second + 3] ? [first, second] : [second, first];
  for (const face of facesOf(editor.mesh, lost)) if (editor.across(face, lost) === kept) editor.removeFace(face);
  for (const face of facesOf(editor.mesh, lost)) editor.reassign(face, lost, kept);
  editor.endPrism(kept);
  fuseAllFaces(editor, kept);
  editor.count('merged');
  return editor.areClosed(editor.changedCells(since), kept);
}

/** Gives a cell to the solid. Its neighbours keep their shapes, so this never spreads far. */
export function removeCell(editor: MeshEditor, cell: number): void {
  editor.limits.claim(cell);
  const depth = Math.cbrt(Math.abs(editor.shape[4 * cell + 3]));
  editor.addDeviation(1 + depth / editor.penalties.sizeOf(cell), depth, vectorAt(editor.shape.subarray(4 * cell), 0));
  for (const face of facesOf(editor.mesh, cell)) {
    if (editor.across(face, cell) < 0) editor.removeFace(face);
    else editor.reassign(face, cell, WALL);
  }
  editor.count('cellsRemoved');
}
