// This file chooses the topological edits for a poor cell: greedily, by simulated annealing, or by removing it.
import { seededRandom } from '../../../kernels/basic/random.js';
import { facesOf } from '../../views.js';
import { OUT_OF_BLOCK } from './blocks.js';
import { cutThroughPoints } from './divide.js';
import type { MeshEditor } from './editor.js';
import { removeCell } from './merge.js';
import { INVALID } from './penalties.js';
import {
  collapses,
  division,
  merges,
  pinches,
  pointsOf,
  refacings,
  refinements,
  slidesOf,
  splits,
  type Edit,
  type Proposer,
} from './proposals.js';
import { scoreOf, tryEach } from './trials.js';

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
  cell: number,
  mostDeviation: number,
  { kinds = EDIT_KINDS, leastGain = 0 } = {},
): boolean {
  const enough = Math.min(editor.worstPenalty(cell), INVALID) / 2;
  let best: { edit: Edit; gain: number } | undefined;
  for (const propose of kinds) {
    const tried = tryEach(editor, cell, propose(editor, cell, mostDeviation));
    if (tried === 'kept') return true;
    if (tried.length > 0 && tried[0].gain > (best?.gain ?? Math.max(leastGain, enough / 10))) best = tried[0];
    if (best && best.gain >= 1.6 * enough) break;
  }
  if (!best) return false;
  best.edit();
  editor.rescore();
  return true;
}

/** Repairs an invalid cell. An edit that only makes it less bad comes last. */
export function repairInvalidCell(editor: MeshEditor, cell: number, mostDeviation: number): boolean {
  return (
    tryEdits(editor, cell, mostDeviation, { leastGain: CLEARING_GAIN }) ||
    anneal(editor, cell, { mostDeviation, threshold: INVALID, walks: editor.visits[cell] === 1 ? editor.walks : 0 }) ||
    tryEdits(editor, cell, mostDeviation)
  );
}

/** A division that adds more penalty than this has gone wrong. */
const MAX_DIVIDING_COST = 4 * INVALID;

/**
 * Makes the best of some divisions of a cell even if its pieces are invalid, since the smoother can often repair those.
 */
export function divideAnyway(editor: MeshEditor, cell: number, divisions: Proposer): boolean {
  if (editor.visits[cell] > 1) return false;
  const tried = tryEach(editor, cell, divisions(editor, cell, 0));
  if (tried !== 'kept' && tried.length > 0 && tried[0].gain > -MAX_DIVIDING_COST) {
    tried[0].edit();
    editor.rescore();
  }
  return false;
}

/** A cell larger than this share of its Cartesian cell is divided before any of it is given up. */
const WORTH_DIVIDING = 0.15;

/** Returns the cell, or the neighbour across an invalid face if that one is smaller. */
function cellToRemove(editor: MeshEditor, cell: number): number {
  const volumeOf = (other: number): number => editor.shape[4 * other + 3];
  const beyond = facesOf(editor.mesh, cell)
    .filter((face) => editor.facePenalty[face] >= INVALID)
    .map((face) => editor.across(face, cell));
  return beyond.find((other) => other >= 0 && volumeOf(other) < volumeOf(cell)) ?? cell;
}

/** Removes a cell, as the last resort. A large cell is divided first, so that less of it is lost. */
export function divideOrRemove(editor: MeshEditor, cell: number): boolean {
  const doomed = cellToRemove(editor, cell);
  const mayDivide = editor.shape[4 * doomed + 3] > WORTH_DIVIDING * editor.penalties.leafVolume(doomed);
  const tried = mayDivide ? tryEach(editor, doomed, refinements(editor, doomed, 0)) : [];
  if (tried === 'kept') return true;
  if (tried.length === 0) return removeWithCell(editor, cell);
  tried[0].edit();
  editor.rescore();
  return true;
}

/**
 * Removes the cell or its smaller neighbour at once. This always ends, since it adds no cell and changes no other
 * cell's shape.
 */
export function removeWithCell(editor: MeshEditor, cell: number): boolean {
  removeCell(editor, cellToRemove(editor, cell));
  editor.rescore();
  return true;
}

const STEPS_IN_WALK = 40;
const MOVES: readonly Proposer[] = [
  collapses,
  collapses,
  splits,
  splits,
  merges,
  merges,
  pinches,
  refacings,
  refinements,
];

export interface Annealing {
  readonly mostDeviation: number;
  /** A cell must get under this penalty. */
  readonly threshold: number;
  readonly walks: number;
}

/**
 * Gets out of a dead end by short walks of random edits, which may make things worse for a while.
 * Keeps the first walk that clears the cell. The cell seeds the generator, so every run takes the same walks.
 */
export function anneal(editor: MeshEditor, cell: number, { mostDeviation, threshold, walks }: Annealing): boolean {
  const start = editor.mark();
  const since = editor.changeCount;
  const before = scoreOf(editor);
  const random = seededRandom(cell + Math.round(1000 * mostDeviation));
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)];
  const anyCuts: Proposer = (_, target) => {
    const points = pointsOf(editor, target);
    return [0, 1, 2].map(() =>
      division(editor, target, cutThroughPoints(editor, [pick(points), pick(points), pick(points)]), 'split'),
    );
  };
  const anySlides: Proposer = (_, target) => slidesOf(editor, pick(pointsOf(editor, target)), target, mostDeviation);
  const moves = [...MOVES, anyCuts, anySlides, anySlides];
  let wasBlocked = false;

  function step(centre: number, temperature: number): void {
    const mark = editor.mark();
    const limit = scoreOf(editor) - temperature * Math.log(random());
    const beside = editor.across(pick(facesOf(editor.mesh, centre)), centre);
    try {
      const edits = pick(moves)(editor, beside >= 0 && random() < 0.2 ? beside : centre, mostDeviation);
      for (let attempt = 0; attempt < Math.min(edits.length, 3); attempt++) {
        if (pick(edits)() && (editor.rescore(), scoreOf(editor) < limit) && editor.deviation <= 3 * mostDeviation)
          return;
        editor.undo(mark);
      }
    } catch (error) {
      if (error !== OUT_OF_BLOCK) throw error;
      editor.undo(mark);
      wasBlocked = true;
    }
  }

  for (let walk = 0; walk < walks; walk++) {
    let bad = [cell];
    for (let steps = 0; steps < STEPS_IN_WALK && bad.length > 0; steps++) {
      step(pick(bad), threshold * (walk % 2 === 0 ? 0.2 : 1));
      bad = [cell, ...editor.changedCells(since)].filter((other) => editor.worstPenalty(other) >= threshold);
      // Early walks must leave no bad cell. Later ones accept one bad face fewer.
      if (before - scoreOf(editor) > 0.8 * threshold && (bad.length === 0 || walk >= walks / 3)) return true;
    }
    editor.undo(start);
    if (wasBlocked) throw OUT_OF_BLOCK;
  }
  return false;
}
