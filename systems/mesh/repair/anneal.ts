// This file gets a cell out of a dead end by simulated annealing.
import { RepairStep } from '../../../components/repair.js';
import { SeededRandom } from '../../../kernels/basic/random.js';
import { attempt, closeScratch, giveUp, openScratch, toInt, type int } from '../../../kernels/basic/subset.js';
import { facesOf } from '../../views.js';
import { cutThroughPoints } from './cut-planes.js';
import { Edit, MeshEditor } from './editor.js';
import {
  collapses,
  Division,
  merges,
  pinches,
  pointsOf,
  refacings,
  refinements,
  slidesOf,
  splits,
  type Proposer,
} from './proposals.js';
import { mayScoreUnder, scoreOf } from './trials.js';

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
/** Beside those, one move in a step's choice cuts through random points, and this many slide a random point. */
const SLIDING_MOVES = 2;

export interface Annealing {
  readonly mostDeviation: number;
  /** A cell must get under this penalty. */
  readonly threshold: number;
  readonly walks: int;
}

/** This class takes the random steps. The cell seeds the generator, so every run takes the same ones. */
class RandomWalk {
  readonly random: SeededRandom;
  /** It is true if a step has reached out of the block. */
  wasBlocked = false;
  private centre = 0;
  private beside = 0;
  /** A step must leave the score under this. */
  private limit = 0.0;

  constructor(
    private readonly editor: MeshEditor,
    cell: int,
    private readonly mostDeviation: number,
  ) {
    this.random = new SeededRandom(cell + toInt(Math.round(1000 * mostDeviation)));
  }

  step(centre: int, temperature: number): void {
    const { editor, random } = this;
    const mark = editor.mark();
    const scratch = openScratch();
    this.centre = centre;
    this.limit = scoreOf(editor) - temperature * Math.log(random.next());
    this.beside = editor.across(random.pick(facesOf(editor.mesh, centre)), centre);
    if (!attempt((walk: RandomWalk): void => walk.tryMove(), this)) {
      editor.undo(mark);
      this.wasBlocked = true;
    }
    closeScratch(scratch);
  }

  tryMove(): void {
    const { editor, random } = this;
    const mark = editor.mark();
    const move = toInt(random.next() * (MOVES.length + 1 + SLIDING_MOVES));
    const edits = this.propose(move, this.beside >= 0 && random.next() < 0.2 ? this.beside : this.centre);
    for (let tries = 0; tries < Math.min(edits.length, 3); tries++) {
      const mayDo = random.pick(edits).apply(editor) && mayScoreUnder(editor, this.limit);
      if (mayDo && scoreOf(editor) < this.limit && editor.deviation <= 3 * this.mostDeviation) return;
      editor.undo(mark);
    }
  }

  private propose(move: int, cell: int): Edit[] {
    const { editor, random, mostDeviation } = this;
    if (move < MOVES.length) return MOVES[move](editor, cell, mostDeviation);
    const points = pointsOf(editor, cell);
    if (move > MOVES.length) return slidesOf(editor, random.pick(points), cell, mostDeviation);
    const edits: Edit[] = [];
    while (edits.length < 3) {
      const cut = cutThroughPoints(editor, [random.pick(points), random.pick(points), random.pick(points)]);
      edits.push(new Division(cell, cut, RepairStep.split));
    }
    return edits;
  }
}

/** Takes short walks of random edits, which may make things worse for a while. It keeps the first that clears the cell. */
export function anneal(editor: MeshEditor, cell: int, { mostDeviation, threshold, walks }: Annealing): boolean {
  const start = editor.mark();
  const since = editor.changeCount;
  const before = scoreOf(editor);
  const walker = new RandomWalk(editor, cell, mostDeviation);
  for (let walk = 0; walk < walks; walk++) {
    const bad = [cell];
    for (let steps = 0; steps < STEPS_IN_WALK && bad.length > 0; steps++) {
      walker.step(walker.random.pick(bad), threshold * (walk % 2 === 0 ? 0.2 : 1));
      bad.length = 0;
      for (const other of [cell].concat(editor.changedCells(since)))
        if (editor.worstPenalty(other) >= threshold) bad.push(other);
      // Early walks must leave no bad cell. Later ones accept one bad face fewer.
      if (before - scoreOf(editor) > 0.8 * threshold && (bad.length === 0 || walk >= walks / 3)) return true;
    }
    editor.undo(start);
    if (walker.wasBlocked) giveUp();
  }
  return false;
}
