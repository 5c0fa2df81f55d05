import { Cell, MESH, Point } from '../../../components/mesh.js';
import { BoundaryFace, OrderedCell } from '../../../components/order.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';

/** Counts the internal faces that each kept cell will own, lists its boundary faces, and flags the points in use. */
export const countFaces: System = {
  module: import.meta.url,
  name: 'countFaces',
  over: OrderedCell,
  reads: [...MESH, Cell.rank, OrderedCell.cell],
  writes: [OrderedCell.firstFace, Point.rank],
  appends: [BoundaryFace.face],
  prepare(access) {
    const { cellStart, cellSize, cellFace, owner, neighbour, faceStart, faceSize, facePoint } = meshView(access);
    const cells = access.read(OrderedCell.cell);
    const rank = access.read(Cell.rank);
    const counts = access.write(OrderedCell.firstFace);
    const used = access.write(Point.rank);
    const boundary = access.append(BoundaryFace.face);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        const cell = cells[row];
        for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
          const face = cellFace[index];
          const other = owner[face] === cell ? neighbour[face] : owner[face];
          if (other < 0) boundary.push(face);
          else if (rank[other] > row) counts[row]++;
          else continue;
          for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) used[facePoint[at]] = 1;
        }
      }
    };
  },
};
