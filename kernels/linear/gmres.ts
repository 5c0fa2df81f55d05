// This is the GMRES linear solver, and a simple Krylov space for it.
import type { Pending, Steps } from '../basic/steps.js';

/**
 * A Krylov space holds the long vectors of A x = b, wherever they are kept, with a preconditioner M on the right. The
 * basis is v0, v1, and so on.
 */
export interface KrylovSpace {
  /** Makes v0 the unit vector along b, and puts b's length in `column[0]`. */
  start(column: Float64Array): Pending;
  /** Makes v(k + 1) from A M⁻¹ vk. `column` gets that product's parts along v0 to v(k + 1). */
  extend(k: number, column: Float64Array): Pending;
  /** Makes x, which is M⁻¹ times the weighted sum of the basis. */
  combine(weights: Float64Array): Pending;
}

export interface LinearOutcome {
  readonly vectors: number;
  /** This is the residual's norm over b's. It is not finite if the operator was not. */
  readonly drop: number;
}

/** Solves from x = 0, with no restart: a caller that runs out of vectors takes a shorter time step instead. */
export function* gmres(space: KrylovSpace, tolerance: number, mostVectors: number): Steps<LinearOutcome> {
  const first = new Float64Array(1);
  yield space.start(first);
  // Givens rotations keep the Hessenberg matrix triangular, and `rhs` is its right-hand side.
  const columns = [] as Float64Array[];
  const cosines = [] as number[];
  const sines = [] as number[];
  const rhs = [first[0]];
  for (let k = 0; k < mostVectors && Math.abs(rhs[k]) > tolerance * first[0]; k++) {
    const column = new Float64Array(k + 2);
    yield space.extend(k, column);
    for (let row = 0; row < k; row++) {
      const upper = column[row];
      column[row] = cosines[row] * upper + sines[row] * column[row + 1];
      column[row + 1] = cosines[row] * column[row + 1] - sines[row] * upper;
    }
    const length = Math.hypot(column[k], column[k + 1]);
    // A singular operator has nothing more to give.
    if (length === 0) break;
    cosines.push(column[k] / length);
    sines.push(column[k + 1] / length);
    column[k] = length;
    columns.push(column);
    rhs.push(-sines[k] * rhs[k]);
    rhs[k] *= cosines[k];
  }
  const weights = Float64Array.from(rhs.slice(0, -1));
  for (let k = weights.length - 1; k >= 0; k--) {
    weights[k] /= columns[k][k];
    for (let row = 0; row < k; row++) weights[row] -= weights[k] * columns[k][row];
  }
  yield space.combine(weights);
  return { vectors: weights.length, drop: first[0] === 0 ? 0 : Math.abs(rhs.at(-1)!) / first[0] };
}

/** Puts in `result` what the operator makes of `vector`. */
export type Operator = (vector: Float64Array, result: Float64Array) => void;

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0.0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

export function addMultiple(to: Float64Array, factor: number, from: Float64Array): void {
  for (let at = 0; at < to.length; at++) to[at] += factor * from[at];
}

/**
 * Returns a Krylov space on one thread, for a small problem. It reads the right-hand side `rhs` and writes `solution`
 * at each solve.
 */
export function arraySpace(
  multiply: Operator,
  precondition: Operator,
  rhs: Float64Array,
  solution: Float64Array,
): KrylovSpace {
  const basis = [] as Float64Array[];
  const scratch = new Float64Array(rhs.length);
  const vector = (k: number): Float64Array => (basis[k] ??= new Float64Array(rhs.length));

  function normalise(values: Float64Array): number {
    const length = Math.sqrt(innerProduct(values, values));
    for (let at = 0; at < values.length && length > 0; at++) values[at] /= length;
    return length;
  }

  return {
    start(column) {
      vector(0).set(rhs);
      column[0] = normalise(basis[0]);
    },
    extend(k, column) {
      const next = vector(k + 1);
      precondition(basis[k], scratch);
      multiply(scratch, next);
      for (let row = 0; row <= k; row++) addMultiple(next, -(column[row] = innerProduct(next, basis[row])), basis[row]);
      column[k + 1] = normalise(next);
    },
    combine(weights) {
      scratch.fill(0);
      weights.forEach((weight, k) => addMultiple(scratch, weight, basis[k]));
      precondition(scratch, solution);
    },
  };
}
