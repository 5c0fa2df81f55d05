// This controls Newton's method with pseudo-transient continuation (Kleb et al. 2024, 3.1 and figure 3).
import type { Pending, Steps } from '../basic/steps.js';
import { gmres, type KrylovSpace, type LinearOutcome } from './gmres.js';

export interface NewtonProblem {
  /** This is the linear system of eq. 17. Its solution is the step. */
  readonly space: KrylovSpace;
  readonly mostVectors: number;
  readonly control?: Control;
  /** Makes eq. 17 ready at the present state. */
  linearise(cfl: number): Pending;
  /** Returns the fraction of the step that keeps the state physical (eqs. 20 and 21). */
  physicalShare(): Steps<number>;
  /**
   * Takes that fraction of the step, or all of it wherever it is physical if `isForced`. Returns the new residual's
   * norm.
   */
  move(share: number, isForced: boolean): Steps<number>;
  /**
   * Returns the norm of eq. 14's left side after a move by that fraction. If it is given, steps are halved until it
   * falls.
   */
  unsteadyResidual?(share: number): Steps<number>;
  /** Goes back to the state at which it was linearised. */
  undo(): Pending;
}

/** This is plain data, so that a checkpoint can hold it. */
export interface PseudoTime {
  cfl: number;
  readonly firstResidual: number;
  residual: number;
}

export interface NewtonOutcome extends LinearOutcome {
  /** This fraction of the step was taken. It is 0 if the step was rejected. */
  readonly share: number;
}

export interface Control {
  /**
   * The linear residual is to fall by this factor. A fall ten times worse is accepted, but the CFL number is then held.
   */
  readonly drop: number;
  /** GMRES goes on to this lesser factor if it has vectors enough. */
  readonly aim?: number;
  /** A whole step whose linear solve succeeded multiplies the CFL number by at least this. */
  readonly leastGrowth: number;
  /** This is κ of eq. 23, by which a rejected step cuts the CFL number. */
  readonly cut: number;
}

const PAPERS_CONTROL: Control = { drop: 1e-4, leastGrowth: 1, cut: 0.5 };
/** This is β of eq. 25. */
const GROWTH = 10;
/** A step that must be cut to under this fraction is rejected. */
const MIN_SHARE = 0.1;
/** After a step that is cut to under this fraction, the CFL number is reduced. */
const SHORT_SHARE = 0.25;
/** A step that multiplies the residual by more than this has left the linear model behind. The paper would take it. */
const MAX_RISE = 10;
const MAX_CFL = 1e15;

/** Moves by the greatest of `share`, its half, and so on, that solves the time step better than no move does. */
function* search(problem: NewtonProblem, share: number, before: number): Steps<{ share: number; residual: number }> {
  for (; share >= MIN_SHARE; share /= 2) {
    const residual = yield* problem.move(share, false);
    if (!problem.unsteadyResidual || residual < before || (yield* problem.unsteadyResidual(share)) < before)
      return { share, residual };
  }
  return { share, residual: Infinity };
}

/** Tries one step, and updates the CFL number and the residual in `pseudoTime`. */
export function* newtonStep(problem: NewtonProblem, pseudoTime: PseudoTime): Steps<NewtonOutcome> {
  const { drop, aim = drop, leastGrowth, cut } = problem.control ?? PAPERS_CONTROL;
  yield problem.linearise(pseudoTime.cfl);
  const linear = yield* gmres(problem.space, aim, problem.mostVectors);
  const physical = Number.isFinite(linear.drop) ? yield* problem.physicalShare() : 0;
  let { share, residual } = yield* search(problem, linear.drop <= 10 * drop ? physical : 0, pseudoTime.residual);
  // Under the CFL number of eq. 22, a poor step is better than none.
  const leastCfl = Math.sqrt(pseudoTime.firstResidual / pseudoTime.residual);
  const isForced = share < MIN_SHARE && pseudoTime.cfl < leastCfl && physical > 0;
  if (isForced) residual = yield* problem.move(physical, true);
  if (!(residual < MAX_RISE * pseudoTime.residual)) {
    yield problem.undo();
    pseudoTime.cfl *= cut;
    return { ...linear, share: 0 };
  }
  if (isForced) [pseudoTime.cfl, share] = [leastCfl, physical];
  else if (share < SHORT_SHARE) pseudoTime.cfl *= Math.sqrt(cut);
  else if (linear.drop <= drop)
    // This is eq. 25, whose printed exponent has the wrong sign.
    pseudoTime.cfl = Math.min(
      MAX_CFL,
      pseudoTime.cfl * Math.max(GROWTH ** (1 - residual / pseudoTime.residual), share === 1 ? leastGrowth : 1),
    );
  pseudoTime.residual = residual;
  return { ...linear, share };
}
