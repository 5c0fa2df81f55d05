import { facesOf } from '../../views.js';
import { anneal } from './anneal.js';
import { refinements, splits } from './divisions.js';
import type { MeshEditor } from './editor.js';
import { removeCell } from './edits/merge.js';
import { INVALID } from './penalties.js';
import { collapses, merges, pinches, refacings, type Edit, type Proposer } from './proposals.js';
import { tryEach } from './trials.js';

/** The gain of an edit that clears an invalid face. Edits that only make one less bad tend to end in a worse trap. */
export const CLEARING_GAIN = 0.8 * INVALID;
const RUNGS: readonly Proposer[] = [collapses, splits, merges, refacings, pinches, refinements];

/** Takes the first rung that gains a good part of the cell's penalty, or failing that any that gains at all. */
export function climb(
  editor: MeshEditor,
  cell: number,
  mostLoss: number,
  { rungs = RUNGS, leastGain = 0 } = {},
): boolean {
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

/** For an invalid cell. An edit that only makes it less bad comes last. */
export function mend(editor: MeshEditor, cell: number, mostLoss: number): boolean {
  return (
    climb(editor, cell, mostLoss, { leastGain: CLEARING_GAIN }) ||
    anneal(editor, cell, { mostLoss, threshold: INVALID, walks: editor.visits[cell] === 1 ? editor.walks : 0 }) ||
    climb(editor, cell, mostLoss)
  );
}

/** A division that adds more penalty than this has gone wrong. */
const MOST_DIVIDING_COST = 4 * INVALID;

/** Makes the best of some divisions of a cell even if its pieces are invalid, since the smoother can often mend those. */
export function divideAnyway(editor: MeshEditor, cell: number, divisions: Proposer): boolean {
  if (editor.visits[cell] > 1) return false;
  const tried = tryEach(editor, cell, divisions(editor, cell, 0));
  if (tried !== 'kept' && tried.length > 0 && tried[0].gain > -MOST_DIVIDING_COST) {
    tried[0].edit();
    editor.settle();
  }
  return false;
}

/** A cell larger than this share of its Cartesian cell is divided before any of it is given up. */
const WORTH_DIVIDING = 0.15;

/** The cell, or the neighbour across an invalid face if that one is smaller. */
function victimAt(editor: MeshEditor, cell: number): number {
  const volumeOf = (other: number): number => editor.shape[4 * other + 3];
  const beyond = facesOf(editor.mesh, cell)
    .filter((face) => editor.facePenalty[face] >= INVALID)
    .map((face) => editor.across(face, cell));
  return beyond.find((other) => other >= 0 && volumeOf(other) < volumeOf(cell)) ?? cell;
}

/** The last rung. A large cell is divided first, so that less of it is lost. */
export function giveUp(editor: MeshEditor, cell: number): boolean {
  const victim = victimAt(editor, cell);
  const mayDivide = editor.shape[4 * victim + 3] > WORTH_DIVIDING * editor.penalties.leafVolume(victim);
  const tried = mayDivide ? tryEach(editor, victim, refinements(editor, victim, 0)) : [];
  if (tried === 'kept') return true;
  if (tried.length === 0) return removeWithCell(editor, cell);
  tried[0].edit();
  editor.settle();
  return true;
}

/** The direct fallback. It always ends, since it adds no cell and changes no other cell's shape. */
export function removeWithCell(editor: MeshEditor, cell: number): boolean {
  removeCell(editor, victimAt(editor, cell));
  editor.settle();
  return true;
}
