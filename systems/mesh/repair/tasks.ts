import { fuseAllFaces, hasFacePair } from './edits/faces.js';
import { FREE_LOSS } from './edits/move.js';
import type { MeshEditor } from './editor.js';
import { anneal } from './anneal.js';
import { refinements, splits } from './divisions.js';
import { CLEARING_GAIN, climb, divideAnyway, giveUp, mend, removeWithCell } from './ladder.js';
import { applyBest, applyIfCheap } from './trials.js';
import { INVALID, POOR, SMALL, type Penalties } from './penalties.js';
import { collapses, merges } from './proposals.js';
import { collapseLonePoints, collapseShortEdges, edgesUnder, hasCrossedFace } from './short-edges.js';

/** What one sweep of repairs does. */
export interface Task {
  /** It works on the cells with a penalty this large. */
  readonly threshold: number;
  /** Chooses among those the cells to start from. */
  readonly applies?: (penalties: Penalties, cell: number) => boolean;
  /** What is done to a cell that has had all its visits. Without it, the cell is left as it is. */
  readonly fallback?: (editor: MeshEditor, cell: number) => boolean;
  /** Each works through the block's cells in turn. True means that it changed the mesh, and that the changed cells need another look. */
  readonly passes: readonly ((editor: MeshEditor, cell: number) => boolean)[];
}

/** Edges under these shares of a cell are collapsed, the shortest first. */
const SHORT_EDGES = [0.01, 0.15, 0.3];
/** The losses allowed, in cell sizes, as an invalid cell gets more desperate. Only the last may move a corner. */
const LITTLE_LOSS = 0.12;
const MORE_LOSS = 0.29;
const MOST_LOSS = 1.2;
export const CONCESSIONS = [
  ['concedeLittle', LITTLE_LOSS],
  ['concedeMore', MORE_LOSS],
  ['concedeMost', MOST_LOSS],
] as const;

/** The penalty that one short edge or needless face fewer is worth. */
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
        editor.penalties.concavePairs(cell) > 0 && applyBest(editor, cell, splits(editor, cell, FREE_LOSS)),
    ],
  },
  mergeSmallCells: {
    threshold: POOR,
    passes: [(editor, cell) => editor.isSmall(cell) && climb(editor, cell, FREE_LOSS, { rungs: [merges, collapses] })],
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
  climbLadder: {
    threshold: POOR,
    passes: [
      (editor, cell) =>
        climb(editor, cell, FREE_LOSS, { leastGain: editor.worstPenalty(cell) < INVALID ? 0 : CLEARING_GAIN }),
    ],
  },
  /** Unlike `climbInvalid`, it takes only an edit that clears a fault. */
  clearInvalid: {
    threshold: INVALID,
    passes: [(editor, cell) => climb(editor, cell, FREE_LOSS, { leastGain: CLEARING_GAIN })],
  },
  climbInvalid: { threshold: INVALID, passes: [(editor, cell) => climb(editor, cell, FREE_LOSS)] },
  searchSmall: {
    threshold: SMALL,
    applies: (penalties, cell) => penalties.isSmall(cell),
    passes: [
      (editor, cell) =>
        editor.isSmall(cell) &&
        editor.visits[cell] === 1 &&
        anneal(editor, cell, {
          mostLoss: FREE_LOSS,
          threshold: SMALL,
          walks: Math.min(SMALL_CELL_WALKS, editor.walks),
        }),
    ],
  },
  divide: { threshold: INVALID, passes: [(editor, cell) => divideAnyway(editor, cell, splits)] },
  halve: { threshold: INVALID, passes: [(editor, cell) => divideAnyway(editor, cell, refinements)] },
  search: { threshold: INVALID, passes: [(editor, cell) => mend(editor, cell, FREE_LOSS)] },
  concedeLittle: { threshold: INVALID, passes: [(editor, cell) => mend(editor, cell, LITTLE_LOSS)] },
  concedeMore: { threshold: INVALID, passes: [(editor, cell) => mend(editor, cell, MORE_LOSS)] },
  concedeMost: { threshold: INVALID, passes: [(editor, cell) => mend(editor, cell, MOST_LOSS)] },
  removeInvalidCells: {
    threshold: INVALID,
    fallback: (editor, cell) => (editor.visits[cell] <= LAST_DIVIDING_VISIT ? giveUp : removeWithCell)(editor, cell),
    passes: [(editor, cell) => climb(editor, cell, LITTLE_LOSS, { leastGain: INVALID }) || giveUp(editor, cell)],
  },
} satisfies Record<string, Task>;

export type TaskName = keyof typeof TASKS;
