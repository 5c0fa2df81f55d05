// This file chooses the topological edits for a poor cell, or removes it.
import type { int } from '../../../kernels/basic/subset.js';
import { facesOf } from '../../views.js';
import { anneal } from './anneal.js';
import type { MeshEditor } from './editor.js';
import { removeCell } from './merge.js';
import { INVALID } from './face-penalties.js';
import { collapses, merges, pinches, refacings, refinements, splits, type Proposer } from './proposals.js';
import { applyBest, applyFound, tryEach, type BestEdit } from './trials.js';

/**
 * An edit that clears an invalid face gains this much. Edits that only make one less bad tend to end in a worse trap.
 */
export const CLEARING_GAIN = 0.8 * INVALID;
const EDIT_KINDS: readonly Proposer[] = [collapses, splits, merges, refacings, pinches, refinements];

/**
 * Tries each kind of edit in turn. It takes the first that gains a good part of the cell's penalty, or failing that any
 * that gains at all.
 */
export function tryEdits(
  editor: MeshEditor,
  cell: int,
  mostDeviation: number,
  leastGain = 0.0,
  kinds: readonly Proposer[] = EDIT_KINDS,
): boolean {
  const enough = Math.min(editor.worstPenalty(cell), INVALID) / 2;
  const worthwhile = Math.max(leastGain, enough / 10);
  let best: BestEdit = { isKept: false, gain: worthwhile };
  for (const propose of kinds) {
    const tried = tryEach(editor, cell, propose(editor, cell, mostDeviation), best.gain);
    if (tried.isKept) return true;
    if (tried.gain > best.gain) best = tried;
    if (best.edit && best.gain >= 1.6 * enough) break;
  }
  return applyFound(editor, best);
}

/** Repairs an invalid cell. An edit that only makes it less bad comes last. */
export function repairInvalidCell(editor: MeshEditor, cell: int, mostDeviation: number): boolean {
  return (
    tryEdits(editor, cell, mostDeviation, CLEARING_GAIN) ||
    anneal(editor, cell, { mostDeviation, threshold: INVALID, walks: editor.visits[cell] === 1 ? editor.walks : 0 }) ||
    tryEdits(editor, cell, mostDeviation)
  );
}

/** A division that adds more penalty than this has gone wrong. */
const MAX_DIVIDING_COST = 4 * INVALID;

/**
 * Makes the best of some divisions of a cell even if its pieces are invalid, since the smoother can often repair those.
 */
export function divideAnyway(editor: MeshEditor, cell: int, divisions: Proposer): boolean {
  if (editor.visits[cell] > 1) return false;
  applyBest(editor, cell, divisions(editor, cell, 0), -MAX_DIVIDING_COST);
  return false;
}

/** A cell larger than this share of its Cartesian cell is divided before any of it is given up. */
const WORTH_DIVIDING = 0.15;

/** Returns the cell, or the neighbour across an invalid face if that one is smaller. */
function cellToRemove(editor: MeshEditor, cell: int): int {
  for (const face of facesOf(editor.mesh, cell)) {
    const other = editor.across(face, cell);
    if (editor.facePenalty[face] >= INVALID && other >= 0 && editor.shape[4 * other + 3] < editor.shape[4 * cell + 3])
      return other;
  }
  return cell;
}

/** Removes a cell, as the last resort. A large cell is divided first, so that less of it is lost. */
export function divideOrRemove(editor: MeshEditor, cell: int): boolean {
  const doomed = cellToRemove(editor, cell);
  const mayDivide = editor.shape[4 * doomed + 3] > WORTH_DIVIDING * editor.penalties.leafVolume(doomed);
  return (
    (mayDivide && applyBest(editor, doomed, refinements(editor, doomed, 0), -Infinity)) || removeWithCell(editor, cell)
  );
}

/**
 * Removes the cell or its smaller neighbour at once. This always ends, since it adds no cell and changes no other
 * cell's shape.
 */
export function removeWithCell(editor: MeshEditor, cell: int): boolean {
  removeCell(editor, cellToRemove(editor, cell));
  editor.rescore();
  return true;
}
