// This file lists the repair's tasks, and runs one of them over blocks of cells.
import { Cell, Face, MESH } from '../../../components/mesh.js';
import { Block, Concession, Pending, Seed, StepCount } from '../../../components/repair.js';
import type { System } from '../../system.js';
import { listAt } from '../../views.js';
import { OUT_OF_BLOCK } from './blocks.js';
import {
  anneal,
  CLEARING_GAIN,
  divideAnyway,
  divideOrRemove,
  removeWithCell,
  repairInvalidCell,
  tryEdits,
} from './choose-edits.js';
import { FREE_DEVIATION } from './edit-points.js';
import { EDITED_COLUMNS, MeshEditor } from './editor.js';
import { fuseAllFaces, hasFacePair } from './merge.js';
import { INVALID, Penalties, PENALTY_COLUMNS, POOR, SMALL, worstPenalty, type RepairPlan } from './penalties.js';
import { collapses, merges, refinements, splits } from './proposals.js';
import { collapseLonePoints, collapseShortEdges, edgesUnder, hasCrossedFace } from './short-edges.js';
import { applyBest, applyIfCheap } from './trials.js';

/** A task is what one sweep of repairs does. */
interface Task {
  /** It works on the cells with a penalty this large. */
  readonly threshold: number;
  /** It chooses among those the cells to start from. */
  readonly applies?: (penalties: Penalties, cell: number) => boolean;
  /** This is done to a cell that has had all its visits. Without it, the cell is left as it is. */
  readonly fallback?: (editor: MeshEditor, cell: number) => boolean;
  /**
   * Each works through the block's cells in turn. True means that it changed the mesh, and that the changed cells need
   * another look.
   */
  readonly passes: readonly ((editor: MeshEditor, cell: number) => boolean)[];
}

/** Edges under these shares of a cell are collapsed, the shortest first. */
const SHORT_EDGES = [0.01, 0.15, 0.3];
/** An invalid cell may first deviate from the surface by this many cell sizes. */
const LITTLE_DEVIATION = 0.12;
/** If it is still invalid, it may deviate by this many. */
const MORE_DEVIATION = 0.29;
/** In the end it may deviate by this many, and only then may a corner move. */
const MAX_DEVIATION = 1.2;
export const DEVIATION_STEPS = [
  ['deviateLittle', LITTLE_DEVIATION],
  ['deviateMore', MORE_DEVIATION],
  ['deviateMost', MAX_DEVIATION],
] as const;

/** One short edge or needless face fewer is worth this penalty. */
const TIDINESS = 0.3;

/** Up to this visit, a large cell that is to be removed is divided first. */
const LAST_DIVIDING_VISIT = 9;

const SMALL_CELL_WALKS = 8;

const hasEdgeUnder = (penalties: Penalties, cell: number, share: number): boolean =>
  edgesUnder(penalties, cell, share * penalties.sizeOf(cell)).length > 0;

export const TASKS = {
  collapseShortEdges: {
    threshold: 0,
    applies: (penalties, cell) => hasEdgeUnder(penalties, cell, SHORT_EDGES[2]),
    passes: SHORT_EDGES.map((share) => (editor, cell) => {
      collapseShortEdges(
        editor,
        cell,
        share,
        (edit, from, travel) => edit() && (travel < SHORT_EDGES[0] || !hasCrossedFace(editor, from)),
      );
      return false;
    }),
  },
  splitConcaveCells: {
    threshold: POOR,
    passes: [
      (editor, cell) =>
        editor.penalties.concavePairs(cell) > 0 && applyBest(editor, cell, splits(editor, cell, FREE_DEVIATION)),
    ],
  },
  mergeSmallCells: {
    threshold: POOR,
    passes: [
      (editor, cell) => editor.isSmall(cell) && tryEdits(editor, cell, FREE_DEVIATION, { kinds: [merges, collapses] }),
    ],
  },
  tidy: {
    threshold: 0,
    applies: (penalties, cell) => hasFacePair(penalties.mesh, cell) || hasEdgeUnder(penalties, cell, SHORT_EDGES[1]),
    passes: [
      (editor, cell) => {
        collapseShortEdges(editor, cell, SHORT_EDGES[1], (edit) => applyIfCheap(editor, edit, TIDINESS));
        const mark = editor.mark();
        if (!applyIfCheap(editor, () => fuseAllFaces(editor, cell), TIDINESS)) editor.undo(mark);
        return false;
      },
    ],
  },
  dropLonePoints: { threshold: 0, passes: [(editor, cell) => (collapseLonePoints(editor, cell), false)] },
  editPoorCells: {
    threshold: POOR,
    passes: [
      (editor, cell) =>
        tryEdits(editor, cell, FREE_DEVIATION, { leastGain: editor.worstPenalty(cell) < INVALID ? 0 : CLEARING_GAIN }),
    ],
  },
  /** Unlike `editInvalidCells`, it takes only an edit that clears a fault. */
  clearInvalid: {
    threshold: INVALID,
    passes: [(editor, cell) => tryEdits(editor, cell, FREE_DEVIATION, { leastGain: CLEARING_GAIN })],
  },
  editInvalidCells: { threshold: INVALID, passes: [(editor, cell) => tryEdits(editor, cell, FREE_DEVIATION)] },
  searchSmall: {
    threshold: SMALL,
    applies: (penalties, cell) => penalties.isSmall(cell),
    passes: [
      (editor, cell) =>
        editor.isSmall(cell) &&
        editor.visits[cell] === 1 &&
        anneal(editor, cell, {
          mostDeviation: FREE_DEVIATION,
          threshold: SMALL,
          walks: Math.min(SMALL_CELL_WALKS, editor.walks),
        }),
    ],
  },
  divide: { threshold: INVALID, passes: [(editor, cell) => divideAnyway(editor, cell, splits)] },
  halve: { threshold: INVALID, passes: [(editor, cell) => divideAnyway(editor, cell, refinements)] },
  search: { threshold: INVALID, passes: [(editor, cell) => repairInvalidCell(editor, cell, FREE_DEVIATION)] },
  deviateLittle: { threshold: INVALID, passes: [(editor, cell) => repairInvalidCell(editor, cell, LITTLE_DEVIATION)] },
  deviateMore: { threshold: INVALID, passes: [(editor, cell) => repairInvalidCell(editor, cell, MORE_DEVIATION)] },
  deviateMost: { threshold: INVALID, passes: [(editor, cell) => repairInvalidCell(editor, cell, MAX_DEVIATION)] },
  removeInvalidCells: {
    threshold: INVALID,
    fallback: (editor, cell) =>
      (editor.visits[cell] <= LAST_DIVIDING_VISIT ? divideOrRemove : removeWithCell)(editor, cell),
    passes: [
      (editor, cell) =>
        tryEdits(editor, cell, LITTLE_DEVIATION, { leastGain: INVALID }) || divideOrRemove(editor, cell),
    ],
  },
} satisfies Record<string, Task>;

export type TaskName = keyof typeof TASKS;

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

/**
 * A task visits a cell at most this many times. A visit tries a bounded number of edits, and the pieces of a cell share
 * its past visits.
 */
const MAX_VISITS = 4;
/** Visits are counted in a byte. */
const MAX_COUNTED = 255;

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
      const step = threshold === 0 || editor.visits[cell] < MAX_VISITS ? pass : fallback;
      if (!step) return [];
      const visits = editor.visits[cell];
      editor.visits[cell] = Math.min(MAX_COUNTED, visits + 1);
      try {
        const again = step(editor, cell) ? editor.changedCells() : [];
        if (
          editor.deviation > FREE_DEVIATION &&
          editor.largestMove.distance > FREE_DEVIATION * editor.penalties.sizeOf(cell)
        ) {
          const { distance, position } = editor.largestMove;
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
