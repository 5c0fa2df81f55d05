import { boundPoints } from './box.js';
import type { PolyhedralMesh } from './polyhedra.js';

let corners = new Int32Array(256);

/** Sets six numbers from `boxes[to]`. Every point is on two faces, so one face can be left out. */
export function boundCell(mesh: PolyhedralMesh, cell: number, boxes: Float64Array, to: number): void {
  const { position, faceStart, faceSize, facePoint, cellStart, cellSize, cellFace } = mesh;
  let ids = corners;
  let count = 0;
  for (let index = cellStart[cell], last = index + cellSize[cell] - 1; index < last; index++)
    for (let at = faceStart[cellFace[index]], end = at + faceSize[cellFace[index]]; at < end; at++) {
      if (count === ids.length) corners = ids = Int32Array.from([...ids, ...ids]);
      ids[count++] = facePoint[at];
    }
  boundPoints(position, ids, count, boxes, to);
}

/**
 * The same, many times faster, if the cell is an upright box; else false. `shapes` has each cell's centre and volume.
 * It is taken for one if the corners at both ends of its list of faces each span its volume about the centre.
 */
export function boundBox(
  mesh: PolyhedralMesh,
  shapes: Float64Array,
  cell: number,
  boxes: Float64Array,
  to: number,
): boolean {
  const { position, faceStart, facePoint, cellStart, cellSize, cellFace } = mesh;
  if (cellSize[cell] !== 6) return false;
  const first = 3 * facePoint[faceStart[cellFace[cellStart[cell]]]];
  const last = 3 * facePoint[faceStart[cellFace[cellStart[cell] + 5]] + 2];
  let volume = 8;
  for (let axis = 0; axis < 3; axis++) {
    const centre = shapes[4 * cell + axis];
    const half = Math.abs(position[first + axis] - centre);
    if (!(Math.abs(Math.abs(position[last + axis] - centre) - half) < 1e-9 * half)) return false;
    volume *= half;
    // Rounding must not lose a plane that touches it.
    boxes[to + axis] = centre - (1 + 1e-6) * half;
    boxes[to + axis + 3] = centre + (1 + 1e-6) * half;
  }
  return Math.abs(shapes[4 * cell + 3] - volume) < 1e-9 * volume;
}
