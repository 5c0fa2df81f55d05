// The controller of Newton's method with pseudo-transient continuation (Kleb et al. 2024, 3.1 and figure 3).
import { gmres, type KrylovSpace, type LinearOutcome } from './gmres.js';
import type { Pending, Steps } from './steps.js';

export interface NewtonProblem {
  /** Of eq. 17. Its solution is the step. */
  readonly space: KrylovSpace;
  readonly mostVectors: number;
  /** Makes eq. 17 ready at the present state. */
  linearise(cfl: number): Pending;
  /** The share of the step that keeps the state physical (eqs. 20 and 21). */
  physicalShare(): Steps<number>;
  /** Takes that share of the step, or all of it wherever it is physical if `isForced`. Returns the new residual's length. */
  move(share: number, isForced: boolean): Steps<number>;
  /** Goes back to the state before the last move. */
  undo(): Pending;
}

/** Plain data, so that a checkpoint can hold it. */
export interface NewtonCourse {
  cfl: number;
  readonly firstResidual: number;
  residual: number;
}

export interface NewtonOutcome extends LinearOutcome {
  readonly isAccepted: boolean;
}

/** The linear residual's fall that is asked for, and the least that is taken. */
const [WANTED_DROP, BEARABLE_DROP] = [1e-4, 1e-3];
/** β and κ of eqs. 25 and 23. */
const [GROWTH, CUT] = [10, 0.5];
const LEAST_SHARE = 0.1;
/** A step that multiplies the residual by more than this has left the linear model behind. The paper would take it. */
const MOST_RISE = 10;
const MOST_CFL = 1e15;

/** Tries one step, and changes `course` to suit. */
export function* newtonStep(problem: NewtonProblem, course: NewtonCourse): Steps<NewtonOutcome> {
  yield problem.linearise(course.cfl);
  const linear = yield* gmres(problem.space, WANTED_DROP, problem.mostVectors);
  const share = Number.isFinite(linear.drop) ? yield* problem.physicalShare() : 0;
  // Eq. 22. Under this a poor step is better than none.
  const leastCfl = Math.sqrt(course.firstResidual / course.residual);
  const isPoor = !(linear.drop <= BEARABLE_DROP && share >= LEAST_SHARE);
  const isForced = isPoor && course.cfl < leastCfl && Number.isFinite(linear.drop);
  const reject = (): NewtonOutcome => ((course.cfl *= CUT), { ...linear, isAccepted: false });
  if (isPoor && !isForced) return reject();

  const residual = yield* problem.move(share, isForced);
  if (!(residual < MOST_RISE * course.residual)) {
    yield problem.undo();
    return reject();
  }
  if (isForced) course.cfl = leastCfl;
  else if (linear.drop <= WANTED_DROP && residual < course.residual)
    // Eq. 25, whose printed exponent has the wrong sign.
    course.cfl = Math.min(MOST_CFL, course.cfl * GROWTH ** (1 - residual / course.residual));
  course.residual = residual;
  return { ...linear, isAccepted: true };
}
