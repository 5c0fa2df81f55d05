// This file lists the repair's tasks.
import type { int } from '../../../kernels/basic/subset.js';
import { anneal } from './anneal.js';
import {
  CLEARING_GAIN,
  divideAnyway,
  divideOrRemove,
  removeWithCell,
  repairInvalidCell,
  tryEdits,
} from './choose-edits.js';
import { FREE_DEVIATION } from './edit-points.js';
import { MeshEditor } from './editor.js';
import { fuseAllFaces, hasFacePair } from './merge.js';
import { INVALID } from './face-penalties.js';
import { Penalties, POOR, SMALL } from './penalties.js';
import { collapses, merges, refinements, splits } from './proposals.js';
import { collapseLonePoints, collapseShortEdges, edgesUnder, Keep, TIDINESS, TINY_EDGE } from './short-edges.js';
import { applyBest, isCheap, scoreOf } from './trials.js';

type CellTest = (penalties: Penalties, cell: int) => boolean;
/** True means that it changed the mesh, and that the changed cells need another look. */
export type CellStep = (editor: MeshEditor, cell: int) => boolean;

export type TaskName =
  | 'collapseShortEdges'
  | 'splitConcaveCells'
  | 'mergeSmallCells'
  | 'tidy'
  | 'dropLonePoints'
  | 'editPoorCells'
  | 'clearInvalid'
  | 'editInvalidCells'
  | 'searchSmall'
  | 'divide'
  | 'halve'
  | 'search'
  | 'deviateLittle'
  | 'deviateMore'
  | 'deviateMost'
  | 'removeInvalidCells';

/** A task is what one sweep of repairs does. */
export interface Task {
  readonly name: TaskName;
  /** It works on the cells with a penalty this large. */
  readonly threshold: number;
  /** It chooses among those the cells to start from. */
  readonly applies?: CellTest;
  /** This is done to a cell that has had all its visits. Without it, the cell is left as it is. */
  readonly fallback?: CellStep;
  /** Each works through the block's cells in turn. */
  readonly passes: readonly CellStep[];
}

/** Edges under these shares of a cell are collapsed, the shortest first. */
const SHORT_EDGES = [TINY_EDGE, 0.15, 0.3];
/** An invalid cell may first deviate from the surface by this many cell sizes. */
const LITTLE_DEVIATION = 0.12;
/** If it is still invalid, it may deviate by this many. */
export const MORE_DEVIATION = 0.29;
/** In the end it may deviate by this many, and only then may a corner move. */
const MAX_DEVIATION = 1.2;
export const DEVIATION_STEPS = [
  ['deviateLittle', LITTLE_DEVIATION],
  ['deviateMore', MORE_DEVIATION],
  ['deviateMost', MAX_DEVIATION],
] as const;

/** Up to this visit, a large cell that is to be removed is divided first. */
const LAST_DIVIDING_VISIT = 9;

const SMALL_CELL_WALKS = 8;

const hasEdgeUnder = (penalties: Penalties, cell: int, share: number): boolean =>
  edgesUnder(penalties, cell, share * penalties.sizeOf(cell)).length > 0;

function collapseUnder(editor: MeshEditor, cell: int, share: number): boolean {
  collapseShortEdges(editor, cell, share, Keep.ifUncrossed);
  return false;
}

function tidy(editor: MeshEditor, cell: int): boolean {
  collapseShortEdges(editor, cell, SHORT_EDGES[1], Keep.ifCheap);
  const mark = editor.mark();
  const before = scoreOf(editor);
  if (!(fuseAllFaces(editor, cell) && isCheap(editor, before, TIDINESS))) editor.undo(mark);
  return false;
}

function searchSmall(editor: MeshEditor, cell: int): boolean {
  const walks = Math.min(SMALL_CELL_WALKS, editor.walks);
  return (
    editor.isSmall(cell) &&
    editor.visits[cell] === 1 &&
    anneal(editor, cell, { mostDeviation: FREE_DEVIATION, threshold: SMALL, walks })
  );
}

const TASKS: readonly Task[] = [
  {
    name: 'collapseShortEdges',
    threshold: 0,
    applies: (penalties, cell) => hasEdgeUnder(penalties, cell, SHORT_EDGES[2]),
    passes: [
      (editor, cell) => collapseUnder(editor, cell, SHORT_EDGES[0]),
      (editor, cell) => collapseUnder(editor, cell, SHORT_EDGES[1]),
      (editor, cell) => collapseUnder(editor, cell, SHORT_EDGES[2]),
    ],
  },
  {
    name: 'splitConcaveCells',
    threshold: POOR,
    passes: [
      (editor, cell) =>
        editor.penalties.concavePairs(cell) > 0 && applyBest(editor, cell, splits(editor, cell, FREE_DEVIATION)),
    ],
  },
  {
    name: 'mergeSmallCells',
    threshold: POOR,
    passes: [(editor, cell) => editor.isSmall(cell) && tryEdits(editor, cell, FREE_DEVIATION, 0, [merges, collapses])],
  },
  {
    name: 'tidy',
    threshold: 0,
    applies: (penalties, cell) => hasFacePair(penalties.mesh, cell) || hasEdgeUnder(penalties, cell, SHORT_EDGES[1]),
    passes: [tidy],
  },
  { name: 'dropLonePoints', threshold: 0, passes: [(editor, cell) => (collapseLonePoints(editor, cell), false)] },
  {
    name: 'editPoorCells',
    threshold: POOR,
    passes: [
      (editor, cell) =>
        tryEdits(editor, cell, FREE_DEVIATION, editor.worstPenalty(cell) < INVALID ? 0.0 : CLEARING_GAIN),
    ],
  },
  // Unlike `editInvalidCells`, it takes only an edit that clears a fault.
  {
    name: 'clearInvalid',
    threshold: INVALID,
    passes: [(editor, cell) => tryEdits(editor, cell, FREE_DEVIATION, CLEARING_GAIN)],
  },
  { name: 'editInvalidCells', threshold: INVALID, passes: [(editor, cell) => tryEdits(editor, cell, FREE_DEVIATION)] },
  {
    name: 'searchSmall',
    threshold: SMALL,
    applies: (penalties, cell) => penalties.isSmall(cell),
    passes: [searchSmall],
  },
  { name: 'divide', threshold: INVALID, passes: [(editor, cell) => divideAnyway(editor, cell, splits)] },
  { name: 'halve', threshold: INVALID, passes: [(editor, cell) => divideAnyway(editor, cell, refinements)] },
  { name: 'search', threshold: INVALID, passes: [(editor, cell) => repairInvalidCell(editor, cell, FREE_DEVIATION)] },
  {
    name: 'deviateLittle',
    threshold: INVALID,
    passes: [(editor, cell) => repairInvalidCell(editor, cell, LITTLE_DEVIATION)],
  },
  {
    name: 'deviateMore',
    threshold: INVALID,
    passes: [(editor, cell) => repairInvalidCell(editor, cell, MORE_DEVIATION)],
  },
  {
    name: 'deviateMost',
    threshold: INVALID,
    passes: [(editor, cell) => repairInvalidCell(editor, cell, MAX_DEVIATION)],
  },
  {
    name: 'removeInvalidCells',
    threshold: INVALID,
    fallback: (editor, cell) =>
      editor.visits[cell] <= LAST_DIVIDING_VISIT ? divideOrRemove(editor, cell) : removeWithCell(editor, cell),
    passes: [(editor, cell) => tryEdits(editor, cell, LITTLE_DEVIATION, INVALID) || divideOrRemove(editor, cell)],
  },
];

export function taskNamed(name: TaskName): Task {
  let index = 0;
  while (TASKS[index].name !== name) index++;
  return TASKS[index];
}
