import { Cell, Face, MESH } from '../../components/mesh.js';
import { Pending } from '../../components/repair.js';
import type { System } from '../system.js';
import { meshView } from '../views.js';
import { worstPenalty } from './penalties.js';

/** Lists the shaped cells whose worst penalty reaches a threshold. */
export const findSeeds: System<{ readonly threshold: number }> = {
  module: import.meta.url,
  name: 'findSeeds',
  over: Cell,
  reads: [...MESH, Cell.shaped, Cell.penalty, Face.penalty],
  appends: [Pending.cell],
  prepare(access, { threshold }) {
    const [mesh, shaped, pending] = [meshView(access), access.read(Cell.shaped), access.append(Pending.cell)];
    const [cellPenalty, facePenalty] = [access.read(Cell.penalty), access.read(Face.penalty)];
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        if (
          shaped[cell] &&
          mesh.cellSize[cell] > 0 &&
          (threshold === 0 || worstPenalty(mesh, cellPenalty, facePenalty, cell) >= threshold)
        )
          pending.push(cell);
      }
    };
  },
};
