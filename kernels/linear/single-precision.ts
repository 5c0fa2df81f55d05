// These products work in single precision, as JavaScript runs them. prelude/single-precision.ts has them in SIMD for
// compiled code. The two round the same terms in the same order, so they give the same bytes.
import type { int } from '../basic/subset.js';

const { fround } = Math;

/**
 * Takes the product of a block and the vector at `vector[from]` from the one at `sum[to]`, which must not overlap either.
 * The block is stored by columns, and is 4, 5 or 6 wide.
 */
export function subtractApplied(
  width: int,
  block: Float32Array,
  at: int,
  vector: Float32Array,
  from: int,
  sum: Float32Array,
  to: int,
): void {
  const a = vector[from];
  const b = vector[from + 1];
  const c = vector[from + 2];
  const d = vector[from + 3];
  for (let row = 0; row < width; row++, at++) {
    let total = fround(
      fround(fround(block[at] * a) + fround(block[at + width] * b)) +
        fround(fround(block[at + 2 * width] * c) + fround(block[at + 3 * width] * d)),
    );
    if (width > 4) total = fround(total + fround(block[at + 4 * width] * vector[from + 4]));
    if (width > 5) total = fround(total + fround(block[at + 5 * width] * vector[from + 5]));
    sum[to + row] -= total;
  }
}

/** Does the work of `subtractApplied` for a sum that starts at zero, and a whole vector. */
export function setNegativeApplied(
  width: int,
  block: Float32Array,
  at: int,
  vector: Float32Array,
  sum: Float32Array,
  to: int,
): void {
  for (let row = 0; row < width; row++) sum[to + row] = 0;
  subtractApplied(width, block, at, vector, 0, sum, to);
}

/** Adds a multiple of `count` values from `values[from]` to those from `sum[to]`. */
export function addScaledRun(
  count: int,
  factor: number,
  values: Float32Array,
  from: int,
  sum: Float32Array,
  to: int,
): void {
  const rounded = fround(factor);
  for (let at = 0; at < count; at++) sum[to + at] += fround(rounded * values[from + at]);
}

/** Returns the inner product of two runs. Every eighth term is summed in single precision, and the rest in double. */
export function productOfRuns(count: int, a: Float32Array, first: int, b: Float32Array, second: int): number {
  const whole = count & ~7;
  let total = 0;
  for (let lane = 0; lane < 8; lane++) {
    let part = 0;
    for (let at = lane; at < whole; at += 8) part = fround(part + fround(a[first + at] * b[second + at]));
    total += part;
  }
  for (let at = whole; at < count; at++) total += a[first + at] * b[second + at];
  return total;
}
