import { Cell, MESH } from '../../../components/mesh.js';
import { OrderedCell, OrderedFace } from '../../../components/order.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';

/** `placeBoundaryFaces` sets the rest of their rows. */
const SORTED = [OrderedFace.face, OrderedFace.owner, OrderedFace.neighbour, OrderedFace.size];

/** Puts the internal faces in upper-triangular order: by owner, then by neighbour (Jeong & Seo 2020, II.2). */
export const sortFaces: System = {
  module: import.meta.url,
  name: 'sortFaces',
  over: OrderedCell,
  reads: [...MESH, Cell.rank, OrderedCell.cell, OrderedCell.firstFace],
  writes: SORTED,
  fills: SORTED,
  prepare(access) {
    const { cellStart, cellSize, cellFace, owner, neighbour, faceSize } = meshView(access);
    const cells = access.read(OrderedCell.cell);
    const rank = access.read(Cell.rank);
    const firstFace = access.read(OrderedCell.firstFace);
    const faces = access.write(OrderedFace.face);
    const sizes = access.write(OrderedFace.size);
    const owners = access.write(OrderedFace.owner);
    const neighbours = access.write(OrderedFace.neighbour);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        const cell = cells[row];
        let next = firstFace[row];
        for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
          const face = cellFace[index];
          const other = owner[face] === cell ? neighbour[face] : owner[face];
          if (other < 0 || rank[other] < row) continue;
          let at = next++;
          for (; at > firstFace[row] && neighbours[at - 1] > rank[other]; at--) {
            neighbours[at] = neighbours[at - 1];
            faces[at] = faces[at - 1];
          }
          neighbours[at] = rank[other];
          faces[at] = face;
        }
        for (let at = firstFace[row]; at < next; at++) {
          owners[at] = row;
          sizes[at] = faceSize[faces[at]];
        }
      }
    };
  },
};
