// This finds how much of each cell is under the water level, for a ship's initial field.
import { Immersed } from '../../../components/export.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { greater, lesser } from '../../../kernels/basic/subset.js';
import type { CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';

/** The system's setting is the height of the level. Shares are rounded to six places. */
export const immerseCells: CompiledSystem<number> = {
  module: import.meta.url,
  name: 'immerseCells',
  over: Cell,
  chunkSize: 16384,
  reads: MESH,
  writes: [Immersed.immersedShare],
  fills: [Immersed.immersedShare],
  run(access, begin, end, level) {
    const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint } = meshView(access);
    const shares = access.write(Immersed.immersedShare);
    for (let cell = begin; cell < end; cell++) {
      let low = level;
      let high = level;
      // The last face has no point that the others lack.
      for (let index = cellStart[cell], last = index + cellSize[cell] - 1; index < last; index++)
        for (let at = faceStart[cellFace[index]], end = at + faceSize[cellFace[index]]; at < end; at++) {
          const z = position[3 * facePoint[at] + 2];
          low = lesser(z, low);
          high = greater(z, high);
        }
      shares[cell] = Math.round((1e6 * (level - low)) / (high - low)) / 1e6;
    }
  },
};
