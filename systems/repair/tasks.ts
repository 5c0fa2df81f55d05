import { facePairs, fuseAllFaces } from './edits/faces.js';
import { FREE_LOSS } from './edits/move.js';
import type { MeshEditor } from './editor.js';
import { applyBest, climb, giveUp, isSmall, lookAhead, splits } from './ladder.js';
import { INVALID, POOR } from './penalties.js';
import { collapses, merges } from './proposals.js';
import { collapseShortEdges } from './short-edges.js';

/** What one sweep of repairs does. */
export interface Task {
  /** It starts from the cells with a penalty this large; 0 for every cut cell. */
  readonly threshold: number;
  /** Each works through the block's cells in turn. True means that it changed the mesh, and that the changed cells need another look. */
  readonly passes: readonly ((editor: MeshEditor, cell: number) => boolean)[];
}

/** Edges under these shares of a cell are collapsed, the shortest first. */
const SHORT_EDGES = [0.01, 0.15, 0.3];
/** The losses allowed, in cell sizes, as an invalid cell gets more desperate. */
const CONCESSIONS = [0.12, 0.29, 1.2];

export const TASKS = {
  collapseShortEdges: {
    threshold: 0,
    passes: SHORT_EDGES.map((share) => (editor, cell) => (collapseShortEdges(editor, cell, share), false)),
  },
  splitConcaveCells: {
    threshold: POOR,
    passes: [(editor, cell) => editor.penalties.concavePairs(cell) > 0 && applyBest(editor, splits(editor, cell, FREE_LOSS))],
  },
  mergeSmallCells: {
    threshold: POOR,
    passes: [(editor, cell) => isSmall(editor, cell) && climb(editor, cell, FREE_LOSS, [merges, collapses])],
  },
  fuseFaces: {
    threshold: 0,
    passes: [(editor, cell) => facePairs(editor, cell).length > 0 && applyBest(editor, [() => fuseAllFaces(editor, cell)], -0.3) && false],
  },
  climbLadder: {
    threshold: POOR,
    passes: [
      (editor, cell) => editor.worstPenalty(cell) >= INVALID && climb(editor, cell, FREE_LOSS),
      (editor, cell) => climb(editor, cell, FREE_LOSS) || (editor.worstPenalty(cell) >= INVALID && lookAhead(editor, cell, FREE_LOSS, INVALID)),
    ],
  },
  concede: {
    threshold: INVALID,
    passes: CONCESSIONS.map((loss) => (editor, cell) => climb(editor, cell, loss) || lookAhead(editor, cell, loss, INVALID)),
  },
  removeInvalidCells: {
    threshold: INVALID,
    passes: [(editor, cell) => climb(editor, cell, CONCESSIONS[0]) || (giveUp(editor, cell), true)],
  },
} satisfies Record<string, Task>;

export type TaskName = keyof typeof TASKS;
