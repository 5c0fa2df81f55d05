// This file tries edits, compares their gains, and keeps the best.
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { FREE_DEVIATION } from './edit-points.js';
import type { Edit, MeshEditor } from './editor.js';
import { POOR } from './penalties.js';

/** A deviation of one cell size is worth this penalty. */
const DEVIATION_PRICE = 20;
const MIN_GAIN = 0.1;

export const scoreOf = (editor: MeshEditor): number => editor.cost + DEVIATION_PRICE * editor.deviation;

/** These are the edit that gained most of those that worked, if any did, and its gain. */
export interface BestEdit {
  /** It is true if an edit was good enough to be kept at once. */
  readonly isKept: boolean;
  readonly edit?: Edit;
  readonly gain: number;
}

/** Rescores a trial, and returns false if its score is sure to be over `most`, or over `mostIfPoor` with some cell poor. */
export const mayScoreUnder = (editor: MeshEditor, most: number, mostIfPoor: number = most): boolean =>
  editor.rescoreWithin(most - DEVIATION_PRICE * editor.deviation, mostIfPoor - DEVIATION_PRICE * editor.deviation);

/**
 * Tries each edit and undoes it, to find the best that gains over `leastGain`. One that leaves nothing poor, or clears
 * the cell and harms no other, is kept at once.
 */
export function tryEach(editor: MeshEditor, cell: int, edits: readonly Edit[], leastGain: number): BestEdit {
  const mark = editor.mark();
  const since = editor.changeCount;
  const before = scoreOf(editor);
  const deviationBefore = editor.deviation;
  const clearingGain = editor.totalPenalty(cell) - POOR / 2;
  let best: Edit | undefined = undefined;
  let bestGain = leastGain;
  for (const edit of edits) {
    const scratch = openScratch();
    const most = before - Math.min(bestGain, MIN_GAIN);
    const mostIfPoor = before - Math.min(bestGain, Math.max(MIN_GAIN, clearingGain));
    if (edit.apply(editor) && mayScoreUnder(editor, most, mostIfPoor)) {
      const gain = before - scoreOf(editor);
      const isClean =
        editor.deviation - deviationBefore <= FREE_DEVIATION && (gain > clearingGain || hasNoPoorCell(editor, since));
      if (isClean && gain > MIN_GAIN) {
        closeScratch(scratch);
        return { isKept: true, gain };
      }
      if (gain > bestGain) {
        best = edit;
        bestGain = gain;
      }
    }
    editor.undo(mark);
    closeScratch(scratch);
  }
  return { isKept: false, edit: best, gain: bestGain };
}

function hasNoPoorCell(editor: MeshEditor, since: int): boolean {
  for (const cell of editor.changedCells(since)) if (!(editor.worstPenalty(cell) < POOR)) return false;
  return true;
}

/** Applies the edit that `tryEach` found, if there is one. It returns whether any edit has been made. */
export function applyFound(editor: MeshEditor, { isKept, edit }: BestEdit): boolean {
  if (!edit) return isKept;
  edit.apply(editor);
  editor.rescore();
  return true;
}

/** Applies the best of the edits, if it gains enough. */
export const applyBest = (
  editor: MeshEditor,
  cell: int,
  edits: readonly Edit[],
  leastGain: number = MIN_GAIN,
): boolean => applyFound(editor, tryEach(editor, cell, edits, leastGain));

/** Scores an edit that is good in itself, and returns whether it has cost less than `price` since the score was `before`. If not, it must be undone. */
export function isCheap(editor: MeshEditor, before: number, price: number): boolean {
  return mayScoreUnder(editor, before + price) && scoreOf(editor) - before < price;
}
