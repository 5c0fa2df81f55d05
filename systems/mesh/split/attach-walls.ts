import { Cell, CellFace, Face } from '../../../components/mesh.js';
import { Leaf } from '../../../components/tree.js';
import type { System } from '../../system.js';

/** Puts each flat wall in the slot that its leaf's cell kept free. */
export const attachWalls: System = {
  module: import.meta.url,
  name: 'attachWalls',
  over: Face,
  chunkSize: 65536,
  reads: [Face.owner, Cell.start],
  writes: [Cell.size, CellFace.face],
  prepare(access) {
    const owner = access.read(Face.owner);
    const start = access.read(Cell.start);
    const leaves = access.rows(Leaf);
    const size = access.write(Cell.size);
    const faces = access.write(CellFace.face);
    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (owner[face] < leaves) faces[start[owner[face]] + size[owner[face]]++] = face;
    };
  },
};
