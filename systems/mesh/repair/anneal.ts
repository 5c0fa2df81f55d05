import { seededRandom } from '../../../kernels/basic/random.js';
import { facesOf } from '../../views.js';
import { OUT_OF_BLOCK } from './block-limits.js';
import { cutThroughPoints } from './cuts.js';
import { division, refinements, splits } from './divisions.js';
import type { MeshEditor } from './editor.js';
import { collapses, merges, pinches, pointsOf, refacings, slidesOf, type Proposer } from './proposals.js';
import { scoreOf } from './trials.js';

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
  readonly mostLoss: number;
  /** The penalty that a cell must get under. */
  readonly threshold: number;
  readonly walks: number;
}

/**
 * Gets out of a dead end by short walks of random edits, which may make things worse for a while.
 * Keeps the first walk that clears the cell. The cell seeds the generator, so every run takes the same walks.
 */
export function anneal(editor: MeshEditor, cell: number, { mostLoss, threshold, walks }: Annealing): boolean {
  const start = editor.mark();
  const since = editor.changeCount;
  const before = scoreOf(editor);
  const random = seededRandom(cell + Math.round(1000 * mostLoss));
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)];
  const anyCuts: Proposer = (_, target) => {
    const points = pointsOf(editor, target);
    return [0, 1, 2].map(() =>
      division(editor, target, cutThroughPoints(editor, [pick(points), pick(points), pick(points)]), 'split'),
    );
  };
  const anySlides: Proposer = (_, target) => slidesOf(editor, pick(pointsOf(editor, target)), target, mostLoss);
  const moves = [...MOVES, anyCuts, anySlides, anySlides];
  let wasBlocked = false;

  function step(centre: number, temperature: number): void {
    const mark = editor.mark();
    const limit = scoreOf(editor) - temperature * Math.log(random());
    const beside = editor.across(pick(facesOf(editor.mesh, centre)), centre);
    try {
      const edits = pick(moves)(editor, beside >= 0 && random() < 0.2 ? beside : centre, mostLoss);
      for (let attempt = 0; attempt < Math.min(edits.length, 3); attempt++) {
        if (pick(edits)() && (editor.settle(), scoreOf(editor) < limit) && editor.loss <= 3 * mostLoss) return;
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
      // Early walks must leave no bad cell. Later ones settle for one bad face fewer.
      if (before - scoreOf(editor) > 0.8 * threshold && (bad.length === 0 || walk >= walks / 3)) return true;
    }
    editor.undo(start);
    if (wasBlocked) throw OUT_OF_BLOCK;
  }
  return false;
}
