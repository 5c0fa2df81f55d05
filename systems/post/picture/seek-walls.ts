import { Cell, Face } from '../../../components/mesh.js';
import { Sought } from '../../../components/picture.js';
import type { System } from '../../system.js';
import { firstShownFace } from './boundary.js';

/** There are few positions, so no tree is built. */
export const seekWalls: System = {
  module: import.meta.url,
  name: 'seekWalls',
  over: Sought,
  chunkSize: 4,
  reads: [Sought.position, Cell.shape, Face.owner],
  writes: [Sought.face],
  prepare(access) {
    const positions = access.read(Sought.position);
    const shapes = access.read(Cell.shape);
    const owner = access.read(Face.owner);
    const found = access.write(Sought.face);
    const first = firstShownFace(access);
    const seek = (row: number): number => {
      const [x, y, z] = positions.subarray(3 * row);
      let nearest = first;
      for (let face = first, least = Infinity; face < owner.length; face++) {
        const at = 4 * owner[face];
        const dx = shapes[at] - x;
        const dy = shapes[at + 1] - y;
        const dz = shapes[at + 2] - z;
        if (!(dx * dx + dy * dy + dz * dz < least)) continue;
        least = dx * dx + dy * dy + dz * dz;
        nearest = face;
      }
      return nearest;
    };
    return (begin, end) => {
      for (let row = begin; row < end; row++) found[row] = seek(row);
    };
  },
};
