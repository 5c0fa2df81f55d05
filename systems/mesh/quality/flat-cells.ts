// Cells that cannot keep minDeterminant, because the job itself asks for them to be so flat.
import { CellLayer } from '../../../components/layers.js';
import { CellNote, LOW_DETERMINANT, PoorFace } from '../../../components/quality.js';
import { boundCell } from '../../../kernels/geometry/cell-bounds.js';
import { flattestRatio } from '../../../kernels/geometry/quality-rules.js';
import { bitOfRule } from '../../../kernels/geometry/rule-check.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';
import { rowsWith } from './breaches.js';

/** The flattest cells that a job asks for. Each is given only if it passes `flattestRatio`. */
export interface FlatRequest {
  readonly prisms?: { readonly patch: string; readonly thickness: number; readonly width: number };
  readonly boxes?: { readonly key: 'refineBox' | 'normalSize' | 'domain'; readonly thickness: number };
}

/** Counts the faces that break minDeterminant only through such cells. It needs the validator's `CellNote.notes`. */
export function countFlatByRequest(world: Reader, { prisms, boxes }: FlatRequest, minDeterminant: number): number {
  if (!prisms && !boxes) return 0;
  const mesh = meshView(world);
  const notes = world.read(CellNote.notes);
  const isPrism = prisms && world.read(CellLayer.isPrism);
  const widest = flattestRatio(minDeterminant) * (boxes?.thickness ?? Infinity);
  const box = new Float64Array(6);

  function isExcused(cell: number): boolean {
    if (cell < 0 || !(notes[cell] & LOW_DETERMINANT) || isPrism?.[cell] === 1) return true;
    boundCell(mesh, cell, box, 0);
    return Math.max(box[3] - box[0], box[4] - box[1], box[5] - box[2]) > widest;
  }

  const faces = world.read(PoorFace.face);
  return rowsWith(world.read(PoorFace.rules), bitOfRule('minDeterminant')).filter(
    (row) => isExcused(mesh.owner[faces[row]]) && isExcused(mesh.neighbour[faces[row]]),
  ).length;
}
