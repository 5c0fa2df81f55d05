import { Cell, CellFace, Face } from '../../../components/mesh.js';
import type { System } from '../../system.js';

/** Points each face of a new cut cell at that cell, in place of its leaf. */
export const claimFaces: System = {
  module: import.meta.url,
  name: 'claimFaces',
  over: Cell,
  reads: [Cell.start, Cell.size, Cell.leaf, CellFace.face],
  writes: [Face.owner, Face.neighbour],
  prepare(access) {
    const start = access.read(Cell.start);
    const size = access.read(Cell.size);
    const leaf = access.read(Cell.leaf);
    const faces = access.read(CellFace.face);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        for (let at = start[cell]; at < start[cell] + size[cell]; at++) {
          // The other side may change meanwhile, but never to or from this leaf.
          if (owner[faces[at]] === leaf[cell]) owner[faces[at]] = cell;
          else if (neighbour[faces[at]] === leaf[cell]) neighbour[faces[at]] = cell;
        }
      }
    };
  },
};
