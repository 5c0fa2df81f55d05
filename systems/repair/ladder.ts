import type { Step } from '../../components/repair.js';
import { seededRandom } from '../../kernels/linear/random.js';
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

/** Tries each edit and undoes it, and returns them best first. One that leaves nothing poor, or clears the cell and harms no other, is kept at once. */
function tryEach(editor: MeshEditor, cell: number, edits: readonly Edit[]): 'kept' | { edit: Edit; gain: number }[] {
  const [mark, since, before, lossBefore] = [editor.mark(), editor.changeCount, scoreOf(editor), editor.loss];
  const clearingGain = editor.totalPenalty(cell) - POOR / 2;
  const tried: { edit: Edit; gain: number }[] = [];
  for (const edit of edits) {
    if (edit()) {
      editor.settle();
      const gain = before - scoreOf(editor);
      const isClean = editor.loss - lossBefore <= FREE_LOSS && (gain > clearingGain || editor.changedCells(since).every((other) => editor.worstPenalty(other) < POOR));
      if (isClean && gain > LEAST_GAIN) return 'kept';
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
  if (tried.length === 0 || !(tried[0].gain > LEAST_GAIN)) return false;
  tried[0].edit();
  editor.settle();
  return true;
}

/** Applies an edit that is good in itself, unless it costs more than `price`. False means that it must be undone. */
export function applyIfCheap(editor: MeshEditor, edit: Edit, price: number): boolean {
  const before = scoreOf(editor);
  if (!edit()) return false;
  editor.settle();
  return scoreOf(editor) - before < price;
}

/** A division, with the slivers that it makes cleared away, since only then can it be judged. */
function division(editor: MeshEditor, cell: number, cut: Cut, step: Step): Edit {
  return () => {
    const pieces = divideCell(editor, cell, cut);
    if (pieces.length === 0) return false;
    editor.count(step);
    for (const piece of pieces) collapseShortEdges(editor, piece, 0.1);
    editor.settle();
    for (const piece of pieces) if (isSmall(editor, piece)) applyBest(editor, piece, merges(editor, piece, 0));
    return true;
  };
}

export const splits: Proposer = (editor, cell) => cutsThroughReflexEdges(editor, cell).map((cut) => division(editor, cell, cut, 'split'));
const refinements: Proposer = (editor, cell) => cutsThroughCentre(editor, cell).map((cut) => division(editor, cell, cut, 'refined'));

const RUNGS: readonly Proposer[] = [collapses, splits, merges, refacings, pinches, smoothings, refinements];

/** Takes the first rung that gains a good part of the cell's penalty, or failing that any that gains at all. */
export function climb(editor: MeshEditor, cell: number, mostLoss: number, { rungs = RUNGS, leastGain = 0 } = {}): boolean {
  const enough = Math.min(editor.worstPenalty(cell), INVALID) / 2;
  let best: { edit: Edit; gain: number } | undefined;
  for (const propose of rungs) {
    const tried = tryEach(editor, cell, propose(editor, cell, mostLoss));
    if (tried === 'kept') return true;
    if (tried.length > 0 && tried[0].gain > (best?.gain ?? Math.max(leastGain, enough / 10))) best = tried[0];
    if (best && best.gain >= 1.6 * enough) break;
  }
  if (!best) return false;
  best.edit();
  editor.settle();
  return true;
}

const [WALKS, STEPS_IN_WALK] = [12, 60];
const MOVES: readonly Proposer[] = [collapses, collapses, splits, splits, merges, merges, pinches, refacings, smoothings, smoothings, refinements];

/**
 * Gets out of a dead end by annealing: short walks of random edits, which may make things worse for a while.
 * Keeps the first that leaves no cell at `threshold`. The cell seeds the generator, so every run takes the same walks.
 */
export function anneal(editor: MeshEditor, cell: number, mostLoss: number, threshold: number): boolean {
  const [start, since, before] = [editor.mark(), editor.changeCount, scoreOf(editor)];
  const random = seededRandom(cell);
  const pick = <Item>(items: readonly Item[]): Item | undefined => items[Math.floor(random() * items.length)];
  const isBad = (other: number): boolean => editor.worstPenalty(other) >= threshold;
  for (let walk = 0; walk < WALKS; walk++) {
    const temperature = threshold * (walk % 2 === 0 ? 0.2 : 1);
    let bad = [cell];
    for (let step = 0; step < STEPS_IN_WALK && bad.length > 0; step++) {
      const centre = pick(bad)!;
      const beside = editor.across(pick(facesOf(editor.mesh, centre))!, centre);
      const edits = pick(MOVES)!(editor, beside >= 0 && random() < 0.2 ? beside : centre, mostLoss);
      const [mark, limit] = [editor.mark(), scoreOf(editor) - temperature * Math.log(random())];
      for (let attempt = 0; attempt < Math.min(edits.length, 3); attempt++) {
        if (pick(edits)!() && (editor.settle(), scoreOf(editor) < limit) && editor.loss <= 3 * mostLoss) break;
        editor.undo(mark);
      }
      bad = [cell, ...editor.changedCells(since)].filter(isBad);
      if (before - scoreOf(editor) > 0.8 * threshold && (bad.length === 0 || walk >= WALKS / 3)) return true;
    }
    editor.undo(start);
  }
  return false;
}

/** For an invalid cell. An edit that only makes it less bad comes last, since a run of those tends to end in a worse trap. */
export function mend(editor: MeshEditor, cell: number, mostLoss: number): boolean {
  return climb(editor, cell, mostLoss, { leastGain: 0.8 * INVALID }) || anneal(editor, cell, mostLoss, INVALID) || climb(editor, cell, mostLoss);
}

/** Removes the cell, or the neighbour across its worst face if that one is smaller. */
export function giveUp(editor: MeshEditor, cell: number): void {
  const beyond = facesOf(editor.mesh, cell).filter((face) => editor.facePenalty[face] >= INVALID).map((face) => editor.across(face, cell));
  const smaller = beyond.find((other) => other >= 0 && editor.shape[4 * other + 3] < editor.shape[4 * cell + 3]);
  removeCell(editor, smaller ?? cell);
  editor.settle();
}
