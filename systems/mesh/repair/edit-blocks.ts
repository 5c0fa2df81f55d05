import { Block, Concession, Pending, Seed, StepCount } from '../../../components/repair.js';
import type { System } from '../../system.js';
import { listAt } from '../../views.js';
import { OUT_OF_BLOCK } from './block-limits.js';
import { EDITED_COLUMNS, MeshEditor } from './editor.js';
import { FREE_LOSS } from './edits/move.js';
import { PENALTY_COLUMNS, type RepairPlan } from './penalties.js';
import { TASKS, type Task, type TaskName } from './tasks.js';

/** A cell's budget of work in one task. A visit tries a bounded number of edits, and the pieces of a cell share its past visits. */
const MOST_VISITS = 4;
/** Visits are counted in a byte. */
const MOST_COUNTED = 255;

/** Does one task in each block. What cannot be finished inside the block is left pending. */
export const editBlocks: System<{ readonly plan: RepairPlan; readonly task: TaskName; readonly walks: number }> = {
  module: import.meta.url,
  name: 'editBlocks',
  over: Block,
  chunkSize: 1,
  reads: [...PENALTY_COLUMNS, Block.box, Block.seeds, Block.limit, Seed.cell],
  writes: EDITED_COLUMNS,
  appends: [Pending.cell, StepCount.counts, StepCount.work, Concession.position, Concession.distance],
  prepare(access, { plan, task, walks }) {
    const editor = new MeshEditor(access, plan);
    const runs = access.read(Block.seeds);
    const seeds = access.read(Seed.cell);
    const pending = access.append(Pending.cell);
    const counts = access.append(StepCount.counts);
    const positions = access.append(Concession.position);
    const distances = access.append(Concession.distance);
    const { threshold, passes, fallback }: Task = TASKS[task];
    editor.walks = walks;
    const deferred = new Set<number>();

    /** Returns the cells to look at again. */
    function visit(cell: number, pass: Task['passes'][number]): number[] {
      if (
        editor.mesh.cellSize[cell] === 0 ||
        deferred.has(cell) ||
        (threshold > 0 && editor.worstPenalty(cell) < threshold)
      )
        return [];
      const step = threshold === 0 || editor.visits[cell] < MOST_VISITS ? pass : fallback;
      if (!step) return [];
      const visits = editor.visits[cell];
      editor.visits[cell] = Math.min(MOST_COUNTED, visits + 1);
      try {
        const again = step(editor, cell) ? editor.changedCells() : [];
        if (editor.loss > FREE_LOSS && editor.concession.distance > FREE_LOSS * editor.penalties.sizeOf(cell)) {
          const { distance, position } = editor.concession;
          for (const part of position) positions.push(part);
          distances.push(distance);
        }
        editor.commit();
        return again;
      } catch (error) {
        if (error !== OUT_OF_BLOCK) throw error;
        editor.undo(0);
        editor.visits[cell] = visits;
        deferred.add(cell);
        return [];
      }
    }

    return (block) => {
      editor.enter(block);
      deferred.clear();
      let cells = listAt(seeds, runs[2 * block], runs[2 * block + 1] - runs[2 * block]);
      for (const pass of passes) {
        const again = new Set<number>();
        for (const cell of cells) for (const changed of visit(cell, pass)) again.add(changed);
        const visited = new Set(again.size > 0 ? cells : []);
        for (const cell of again) {
          again.delete(cell);
          visited.add(cell);
          for (const changed of visit(cell, pass)) again.add(changed);
        }
        if (visited.size > 0) cells = [...visited];
      }
      for (const cell of deferred) pending.push(cell);
      for (const count of editor.stepCounts) counts.push(count);
      access.append(StepCount.work).push(editor.penalties.facesScored);
    };
  },
};
