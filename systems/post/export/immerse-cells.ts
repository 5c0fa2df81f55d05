// This finds how much of each cell is under the water level, for a ship's initial field.
import { Immersed } from '../../../components/export.js';
import { Cell, MESH } from '../../../components/mesh.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';

/** The system's setting is the height of the level. Shares are rounded to six places. */
export const immerseCells: System<number> = {
  module: import.meta.url,
  name: 'immerseCells',
  over: Cell,
  chunkSize: 16384,
  reads: MESH,
  writes: [Immersed.immersedShare],
  fills: [Immersed.immersedShare],
  prepare(access, level) {
    const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint } = meshView(access);
    const shares = access.write(Immersed.immersedShare);

    function immerse(cell: number): void {
      let low = level;
      let high = level;
      // The last face has no point that the others lack.
      for (let index = cellStart[cell], last = index + cellSize[cell] - 1; index < last; index++)
        for (let at = faceStart[cellFace[index]], end = at + faceSize[cellFace[index]]; at < end; at++) {
          const z = position[3 * facePoint[at] + 2];
          if (z < low) low = z;
          if (z > high) high = z;
        }
      shares[cell] = Math.round((1e6 * (level - low)) / (high - low)) / 1e6;
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) immerse(cell);
    };
  },
};
