// This file measures the cells of a mesh as boxes, so that another mesh can follow their sizes.
import { compiled, type int } from '../../../kernels/basic/subset.js';
import type { PolyMesh } from './poly-mesh.js';

export interface CellBoxes {
  /** Each cell has its low and its high corner. */
  readonly boxes: Float64Array;
  readonly volumes: Float64Array;
}

/** `points` may be the mesh's own, turned. */
export const cellBoxesOf = (mesh: PolyMesh, points = mesh.points): CellBoxes =>
  measureCellBoxes(points, mesh.faceOffsets, mesh.facePoints, mesh.owner, mesh.neighbour, mesh.cells);

const measureCellBoxes = compiled(
  'measureCellBoxes',
  (
    xyz: Float64Array,
    offsets: Int32Array,
    corners: Int32Array,
    owner: Int32Array,
    neighbour: Int32Array,
    cells: int,
  ): CellBoxes => {
    const boxes = new Float64Array(6 * cells);
    const volumes = new Float64Array(cells);
    for (let at = 0; at < boxes.length; at++) boxes[at] = at % 6 < 3 ? Infinity : -Infinity;
    for (let face = 0; face < owner.length; face++) {
      // This is the face's term of the divergence theorem for the field (x, 0, 0), summed over a fan of triangles.
      let flux = 0.0;
      const a = 3 * corners[offsets[face]];
      for (let at = offsets[face] + 2; at < offsets[face + 1]; at++) {
        const b = 3 * corners[at - 1];
        const c = 3 * corners[at];
        const area =
          (xyz[b + 1] - xyz[a + 1]) * (xyz[c + 2] - xyz[a + 2]) - (xyz[b + 2] - xyz[a + 2]) * (xyz[c + 1] - xyz[a + 1]);
        flux += (area * (xyz[a] + xyz[b] + xyz[c] - 3 * xyz[0])) / 6;
      }
      for (let side = 0; side < (face < neighbour.length ? 2 : 1); side++) {
        const cell = side === 0 ? owner[face] : neighbour[face];
        volumes[cell] += side === 0 ? flux : -flux;
        for (let at = offsets[face]; at < offsets[face + 1]; at++)
          for (let axis = 0; axis < 3; axis++) {
            const value = xyz[3 * corners[at] + axis];
            if (value < boxes[6 * cell + axis]) boxes[6 * cell + axis] = value;
            if (value > boxes[6 * cell + axis + 3]) boxes[6 * cell + axis + 3] = value;
          }
      }
    }
    const measured: CellBoxes = { boxes, volumes };
    return measured;
  },
);

/** Returns each cell's sides. The box round a skewed or turned cell is too large, so it is shrunk to the cell's volume. */
export function cellSidesOf({ boxes, volumes }: CellBoxes): Float64Array {
  const sides = new Float64Array(3 * volumes.length);
  for (let cell = 0; cell < volumes.length; cell++) {
    let volume = 1;
    for (let axis = 0; axis < 3; axis++)
      volume *= sides[3 * cell + axis] = boxes[6 * cell + axis + 3] - boxes[6 * cell + axis];
    const share = Math.abs(volumes[cell]) / volume;
    if (share > 0 && share < 0.999) for (let axis = 0; axis < 3; axis++) sides[3 * cell + axis] *= Math.cbrt(share);
  }
  return sides;
}
