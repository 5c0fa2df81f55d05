// This file finds the cells that a task starts from, and runs the task over blocks of them.
import { Cell, CROSSED, Face, MESH } from '../../../components/mesh.js';
import { Block, Concession, Pending, Seed, StepCount } from '../../../components/repair.js';
import { IdSet } from '../../../kernels/basic/id-set.js';
import { attempt, closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import type { Access, Appender, CompiledSystem } from '../../system.js';
import { listAt } from '../../views.js';
import { EDITED_COLUMNS, MeshEditor } from './editor.js';
import { INVALID, type RepairPlan } from './face-penalties.js';
import { Penalties, PENALTY_COLUMNS, worstPenalty } from './penalties.js';
import { taskNamed, type CellStep, type Task, type TaskName } from './tasks.js';

/** Lists the shaped cells that a task starts from. */
export const findSeeds: CompiledSystem<{
  readonly plan: RepairPlan;
  readonly task: TaskName;
  readonly threshold?: number;
}> = {
  module: import.meta.url,
  name: 'findSeeds',
  over: Cell,
  chunkSize: 4096,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped, Cell.penalty, Face.penalty],
  appends: [Pending.cell],
  run(access, begin, end, { plan, task, threshold = taskNamed(task).threshold }) {
    const penalties = new Penalties(access, plan);
    const shaped = access.read(Cell.shaped);
    const pending = access.append(Pending.cell);
    const cellPenalty = access.read(Cell.penalty);
    const facePenalty = access.read(Face.penalty);
    const { mesh } = penalties;
    const { applies } = taskNamed(task);
    const leastShaped = plan.isAtInterfaces && threshold < INVALID ? CROSSED : 1;
    for (let cell = begin; cell < end; cell++) {
      if (shaped[cell] < leastShaped || mesh.cellSize[cell] === 0) continue;
      if (threshold > 0 && !(worstPenalty(mesh, cellPenalty, facePenalty, cell) >= threshold)) continue;
      const scratch = openScratch();
      if (!applies || applies(penalties, cell)) pending.push(cell);
      closeScratch(scratch);
    }
  },
};

/**
 * A task visits a cell at most this many times. A visit tries a bounded number of edits, and the pieces of a cell share
 * its past visits.
 */
const MAX_VISITS = 4;
/** Visits are counted in a byte. */
const MAX_COUNTED = 255;

/** This class takes a task through the cells of one block. */
class BlockVisits {
  /** The edits of these cells did not fit in the block. */
  readonly deferred = new IdSet();
  private readonly positions: Appender<Float64Array>;
  private readonly distances: Appender<Float64Array>;
  /** These cells need another look, in this order. Each has 1 in `isWaiting`, by its place in `queued`, until it gets it. */
  private readonly queue: int[] = [];
  private readonly queued = new IdSet();
  private readonly isWaiting: int[] = [];
  /** These are the visit that is being made. */
  private cell = 0;
  private step: CellStep;

  constructor(
    access: Access,
    private readonly editor: MeshEditor,
    private readonly task: Task,
  ) {
    this.positions = access.append(Concession.position);
    this.distances = access.append(Concession.distance);
    this.step = task.passes[0];
  }

  /** Visits the cells, and then those that change. Returns the cells for the next pass. */
  sweep(cells: int[], pass: CellStep): int[] {
    const { queue } = this;
    for (const cell of cells) this.visit(cell, pass);
    if (queue.length === 0) return cells;
    const visited = new IdSet();
    for (const cell of cells) visited.add(cell);
    for (const cell of queue) {
      this.isWaiting[this.queued.placeOf(cell)] = 0;
      visited.add(cell);
      this.visit(cell, pass);
    }
    queue.length = 0;
    return visited.ids;
  }

  private visit(cell: int, pass: CellStep): void {
    const { editor } = this;
    const { threshold, fallback } = this.task;
    if (editor.mesh.cellSize[cell] === 0 || this.deferred.has(cell)) return;
    if (threshold > 0 && editor.worstPenalty(cell) < threshold) return;
    const visits = editor.visits[cell];
    if (threshold === 0 || visits < MAX_VISITS) this.step = pass;
    else if (fallback) this.step = fallback;
    else return;
    this.cell = cell;
    editor.visits[cell] = Math.min(MAX_COUNTED, visits + 1);
    const scratch = openScratch();
    if (!attempt((self: BlockVisits): void => self.edit(), this)) {
      editor.undo(0);
      editor.visits[cell] = visits;
      this.deferred.add(cell);
    }
    closeScratch(scratch);
  }

  edit(): void {
    const { editor, cell, step } = this;
    editor.begin(cell);
    const hasEdited = step(editor, cell);
    if (editor.isBarred) editor.undo(0);
    else if (hasEdited) for (const changed of editor.changedCells()) this.enqueue(changed);
    if (editor.hasLeftSurface(cell)) {
      const { distance, position } = editor.largestMove;
      for (const part of position) this.positions.push(part);
      this.distances.push(distance);
    }
    editor.commit();
  }

  private enqueue(cell: int): void {
    if (this.queued.add(cell)) this.isWaiting.push(0);
    const place = this.queued.placeOf(cell);
    if (!this.isWaiting[place]) this.queue.push(cell);
    this.isWaiting[place] = 1;
  }
}

export interface Editing {
  readonly plan: RepairPlan;
  readonly task: TaskName;
  readonly walks: int;
}

export function editBlock(access: Access, block: int, editor: MeshEditor, { task, walks }: Editing): void {
  editor.walks = walks;
  const runs = access.read(Block.seeds);
  const visits = new BlockVisits(access, editor, taskNamed(task));
  let cells = listAt(access.read(Seed.cell), runs[2 * block], runs[2 * block + 1] - runs[2 * block]);
  for (const pass of taskNamed(task).passes) cells = visits.sweep(cells, pass);
  for (const cell of visits.deferred.ids) access.append(Pending.cell).push(cell);
  for (const count of editor.stepCounts) access.append(StepCount.counts).push(count);
  access.append(StepCount.work).push(editor.penalties.facesScored);
}

/** Does one task in each block. What cannot be finished inside the block is left pending. */
export const editBlocks: CompiledSystem<Editing> = {
  module: import.meta.url,
  name: 'editBlocks',
  over: Block,
  chunkSize: 1,
  reads: [...PENALTY_COLUMNS, Block.box, Block.seeds, Block.limit, Seed.cell],
  writes: EDITED_COLUMNS,
  appends: [Pending.cell, StepCount.counts, StepCount.work, Concession.position, Concession.distance],
  run(access, block, _end, editing) {
    editBlock(access, block, new MeshEditor(access, block, new Penalties(access, editing.plan)), editing);
  },
};
