import { Cell, Face, MESH } from '../../../components/mesh.js';
import { Pending } from '../../../components/repair.js';
import type { System } from '../../system.js';
import { Penalties, PENALTY_COLUMNS, worstPenalty, type RepairPlan } from './penalties.js';
import { TASKS, type Task, type TaskName } from './tasks.js';

/** Lists the shaped cells that a task starts from. */
export const findSeeds: System<{ readonly plan: RepairPlan; readonly task: TaskName; readonly threshold?: number }> = {
  module: import.meta.url,
  name: 'findSeeds',
  over: Cell,
  chunkSize: 16384,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped, Cell.penalty, Face.penalty],
  appends: [Pending.cell],
  prepare(access, { plan, task, threshold = TASKS[task].threshold }) {
    const penalties = new Penalties(access, plan);
    const shaped = access.read(Cell.shaped);
    const pending = access.append(Pending.cell);
    const cellPenalty = access.read(Cell.penalty);
    const facePenalty = access.read(Face.penalty);
    const { mesh } = penalties;
    const { applies }: Task = TASKS[task];
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        if (!shaped[cell] || mesh.cellSize[cell] === 0) continue;
        if (
          (threshold === 0 || worstPenalty(mesh, cellPenalty, facePenalty, cell) >= threshold) &&
          (!applies || applies(penalties, cell))
        )
          pending.push(cell);
      }
    };
  },
};
