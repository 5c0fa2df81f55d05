import { facesOf } from '../views.js';
import { anneal } from './anneal.js';
import { refinements, splits } from './divisions.js';
import { removeCell } from './edits/merge.js';
import { FREE_LOSS } from './edits/move.js';
import type { MeshEditor } from './editor.js';
import { INVALID } from './penalties.js';
import { collapses, merges, pinches, refacings, smoothings, type Edit, type Proposer } from './proposals.js';
import { tryEach } from './trials.js';

const RUNGS: readonly Proposer[] = [collapses, splits, merges, refacings, pinches, smoothings, refinements];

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

/** For an invalid cell. An edit that only makes it less bad comes last, since a run of those tends to end in a worse trap. */
export function mend(editor: MeshEditor, cell: number, mostLoss: number): boolean {
  return (
    climb(editor, cell, mostLoss, { leastGain: 0.8 * INVALID }) ||
    anneal(editor, cell, { mostLoss, threshold: INVALID, walks: 12 }) ||
    climb(editor, cell, mostLoss)
  );
}

/** The same among layers, with edits that know of them. */
export function mendLayers(editor: MeshEditor, cell: number, rungs: readonly Proposer[], walks: number): boolean {
  return (
    climb(editor, cell, FREE_LOSS, { rungs, leastGain: 0.5 * INVALID }) ||
    anneal(editor, cell, { mostLoss: FREE_LOSS, threshold: INVALID, walks, only: rungs })
  );
}

/** A cell larger than this share of its Cartesian cell is divided before any of it is given up. */
const WORTH_DIVIDING = 0.15;
/** In one block. It ends any cycle of dividing and merging. */
const MOST_LAST_DIVISIONS = 30;

/** The last rung: removes the cell, or the neighbour across an invalid face if that one is smaller. */
export function giveUp(editor: MeshEditor, cell: number): void {
  const volumeOf = (other: number): number => editor.shape[4 * other + 3];
  const beyond = facesOf(editor.mesh, cell)
    .filter((face) => editor.facePenalty[face] >= INVALID)
    .map((face) => editor.across(face, cell));
  const victim = beyond.find((other) => other >= 0 && volumeOf(other) < volumeOf(cell)) ?? cell;
  const mayDivide =
    volumeOf(victim) > WORTH_DIVIDING * editor.penalties.leafVolume(victim) && editor.effort++ < MOST_LAST_DIVISIONS;
  const tried = mayDivide ? tryEach(editor, victim, refinements(editor, victim, 0)) : [];
  if (tried === 'kept') return;
  if (tried.length > 0) tried[0].edit();
  else removeCell(editor, victim);
  editor.settle();
}
