import { WALL } from '../../../../components/mesh.js';
import { vectorAt } from '../../../../kernels/basic/vector.js';
import { facesOf } from '../../../views.js';
import type { MeshEditor } from '../editor.js';
import { fuseAllFaces } from './faces.js';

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
  editor.concede(1 + depth / editor.penalties.sizeOf(cell), depth, vectorAt(editor.shape.subarray(4 * cell), 0));
  for (const face of facesOf(editor.mesh, cell)) {
    if (editor.across(face, cell) < 0) editor.removeFace(face);
    else editor.reassign(face, cell, WALL);
  }
  editor.count('cellsRemoved');
}
