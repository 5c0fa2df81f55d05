// This file tries edits, compares their gains, and keeps the best.
import { FREE_DEVIATION } from './edit-points.js';
import type { MeshEditor } from './editor.js';
import { POOR } from './penalties.js';
import type { Edit } from './proposals.js';

/** A deviation of one cell size is worth this penalty. */
const DEVIATION_PRICE = 20;
const MIN_GAIN = 0.1;

export const scoreOf = (editor: MeshEditor): number => editor.cost + DEVIATION_PRICE * editor.deviation;

/**
 * Tries each edit and undoes it, and returns them best first. One that leaves nothing poor, or clears the cell and
 * harms no other, is kept at once.
 */
export function tryEach(
  editor: MeshEditor,
  cell: number,
  edits: readonly Edit[],
): 'kept' | { edit: Edit; gain: number }[] {
  const mark = editor.mark();
  const since = editor.changeCount;
  const before = scoreOf(editor);
  const deviationBefore = editor.deviation;
  const clearingGain = editor.totalPenalty(cell) - POOR / 2;
  const tried: { edit: Edit; gain: number }[] = [];
  for (const edit of edits) {
    if (edit()) {
      editor.rescore();
      const gain = before - scoreOf(editor);
      const isClean =
        editor.deviation - deviationBefore <= FREE_DEVIATION &&
        (gain > clearingGain || editor.changedCells(since).every((other) => editor.worstPenalty(other) < POOR));
      if (isClean && gain > MIN_GAIN) return 'kept';
      tried.push({ edit, gain });
    }
    editor.undo(mark);
  }
  return tried.toSorted((a, b) => b.gain - a.gain);
}

/** Applies the best of the edits, if it gains enough. */
export function applyBest(editor: MeshEditor, cell: number, edits: readonly Edit[]): boolean {
  const tried = tryEach(editor, cell, edits);
  if (tried === 'kept') return true;
  if (tried.length === 0 || !(tried[0].gain > MIN_GAIN)) return false;
  tried[0].edit();
  editor.rescore();
  return true;
}

/** Applies an edit that is good in itself, unless it costs more than `price`. False means that it must be undone. */
export function applyIfCheap(editor: MeshEditor, edit: Edit, price: number): boolean {
  const before = scoreOf(editor);
  if (!edit()) return false;
  editor.rescore();
  return scoreOf(editor) - before < price;
}
