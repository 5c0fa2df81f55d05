import { Cell, Face } from '../../../components/mesh.js';
import { unite } from '../../../kernels/basic/union-find.js';
import type { System } from '../../system.js';

/** Joins the cells that share a face. */
export const joinCells: System = {
  module: import.meta.url,
  name: 'paintCells',
  over: Face,
  chunkSize: 32768,
  reads: [Face.size, Face.owner, Face.neighbour],
  writes: [Cell.region],
  prepare(access) {
    const size = access.read(Face.size);
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const region = access.write(Cell.region);
    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (size[face] > 0 && neighbour[face] >= 0) unite(region, owner[face], neighbour[face]);
    };
  },
};
