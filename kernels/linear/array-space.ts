import type { KrylovSpace } from './gmres.js';

/** Puts in `result` what the operator makes of `vector`. */
export type Operator = (vector: Float64Array, result: Float64Array) => void;

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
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
