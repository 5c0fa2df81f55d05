import type { Step } from '../../components/repair.js';
import { facesOf } from '../views.js';
import { cutsThroughCentre, cutsThroughReflexEdges } from './cuts.js';
import { divideCell, type Cut } from './edits/divide.js';
import { removeCell } from './edits/merge.js';
import { FREE_LOSS } from './edits/move.js';
import type { MeshEditor } from './editor.js';
import { INVALID, POOR, SMALL_SHARE } from './penalties.js';
import { collapses, merges, pinches, refacings, smoothings, type Edit, type Proposer } from './proposals.js';
import { collapseShortEdges } from './short-edges.js';

/** The penalty that a loss of one cell size is worth. */
const LOSS_PRICE = 20;
const LEAST_GAIN = 0.1;

const scoreOf = (editor: MeshEditor): number => editor.cost + LOSS_PRICE * editor.loss;

export function isSmall(editor: MeshEditor, cell: number): boolean {
  return editor.mesh.cellSize[cell] > 0 && editor.shape[4 * cell + 3] < SMALL_SHARE * editor.penalties.leafVolume(cell);
}

/** Tries each edit and undoes it, unless it leaves nothing poor: that one is kept at once. Else returns them, best first. */
function tryEach(editor: MeshEditor, edits: readonly Edit[]): 'kept' | { edit: Edit; gain: number }[] {
  const [mark, since, before, lossBefore] = [editor.mark(), editor.changeCount, scoreOf(editor), editor.loss];
  const tried: { edit: Edit; gain: number }[] = [];
  for (const edit of edits) {
    if (edit()) {
      editor.settle();
      const gain = before - scoreOf(editor);
      const isClean = editor.loss - lossBefore <= FREE_LOSS && editor.changedCells(since).every((cell) => editor.worstPenalty(cell) < POOR);
      if (isClean && gain > LEAST_GAIN) return 'kept';
      tried.push({ edit, gain });
    }
    editor.undo(mark);
  }
  return tried.toSorted((a, b) => b.gain - a.gain);
}

/** Applies the best of the edits, if it gains enough. */
export function applyBest(editor: MeshEditor, edits: readonly Edit[], leastGain = LEAST_GAIN): boolean {
  const tried = tryEach(editor, edits);
  if (tried === 'kept') return true;
  if (tried.length === 0 || !(tried[0].gain > leastGain)) return false;
  tried[0].edit();
  editor.settle();
  return true;
}

/** A division, with the slivers that it makes cleared away, since only then can it be judged. */
function division(editor: MeshEditor, cell: number, cut: Cut, step: Step): Edit {
  return () => {
    const added = divideCell(editor, cell, cut);
    if (added < 0) return false;
    editor.count(step);
    for (const piece of [cell, added]) collapseShortEdges(editor, piece, 0.1);
    editor.settle();
    for (const piece of [cell, added]) if (isSmall(editor, piece)) applyBest(editor, merges(editor, piece, 0));
    return true;
  };
}

export const splits: Proposer = (editor, cell) => cutsThroughReflexEdges(editor, cell).map((cut) => division(editor, cell, cut, 'split'));
const refinements: Proposer = (editor, cell) => cutsThroughCentre(editor, cell).map((cut) => division(editor, cell, cut, 'refined'));

const RUNGS: readonly Proposer[] = [collapses, splits, merges, refacings, pinches, smoothings, refinements];

/** Takes the first rung that gains a good part of the cell's penalty, or failing that any that gains at all. */
export function climb(editor: MeshEditor, cell: number, mostLoss: number, rungs = RUNGS): boolean {
  const enough = Math.min(editor.worstPenalty(cell), INVALID) / 2;
  let best: { edit: Edit; gain: number } | undefined;
  for (const propose of rungs) {
    const tried = tryEach(editor, propose(editor, cell, mostLoss));
    if (tried === 'kept') return true;
    if (tried.length > 0 && tried[0].gain > (best?.gain ?? enough / 25)) best = tried[0];
    if (best && best.gain >= enough) break;
  }
  if (!best) return false;
  best.edit();
  editor.settle();
  return true;
}

/** Gets out of a dead end: makes an edit that gains nothing alone, then climbs on from it. */
export function lookAhead(editor: MeshEditor, cell: number, mostLoss: number, threshold: number): boolean {
  const openings: { edit: Edit; gain: number }[] = [];
  for (const propose of [splits, merges, collapses, pinches, refinements]) {
    const tried = tryEach(editor, propose(editor, cell, mostLoss));
    if (tried === 'kept') return true;
    openings.push(...tried.slice(0, propose === splits || propose === merges ? 3 : 1));
  }
  const sequence = (opening: Edit): Edit => () => {
    const since = editor.changeCount;
    if (!opening()) return false;
    editor.settle();
    const stuck = new Set<number>();
    for (let step = 0; step < 6; step++) {
      const worst = editor.changedCells(since).find((other) => !stuck.has(other) && editor.worstPenalty(other) >= threshold);
      if (worst === undefined) break;
      if (!climb(editor, worst, mostLoss)) stuck.add(worst);
    }
    return true;
  };
  const [mark, before] = [editor.mark(), scoreOf(editor)];
  for (const { edit } of openings.toSorted((a, b) => b.gain - a.gain)) {
    if (sequence(edit)() && before - scoreOf(editor) > threshold / 2) return true;
    editor.undo(mark);
  }
  return false;
}

/** Removes the cell, or the neighbour across its worst face if that one is smaller. */
export function giveUp(editor: MeshEditor, cell: number): void {
  const beyond = facesOf(editor.mesh, cell).filter((face) => editor.facePenalty[face] >= INVALID).map((face) => editor.across(face, cell));
  const smaller = beyond.find((other) => other >= 0 && editor.shape[4 * other + 3] < editor.shape[4 * cell + 3]);
  removeCell(editor, smaller ?? cell);
  editor.settle();
}
