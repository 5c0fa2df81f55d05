// These are the products of dense matrices, as JavaScript runs them. prelude/simd.ts has them in SIMD for compiled code.
// The two add their terms in the same order, so they give the same bytes.
import type { int } from '../basic/subset.js';
import type { Panel } from './panel.js';

/**
 * Makes `sign` times the product of `left` (rows × inner) and `right` (inner × columns), and adds it to `sum` or puts it
 * there. Only `left` may have a step between its columns. Four columns at a time share each load.
 */
export function multiplyPanels(
  rows: int,
  inner: int,
  columns: int,
  sign: number,
  isAdded: boolean,
  left: Panel,
  right: Panel,
  sum: Panel,
): void {
  const { values: lefts, columnStep } = left;
  const { values: rights, rowStep } = right;
  const sums = sum.values;
  for (let row = 0; row < rows; row++) {
    const first = left.first + row * left.rowStep;
    let to = sum.first + row * sum.rowStep;
    let column = 0;
    for (; column + 3 < columns; column += 4, to += 4) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let k = 0, at = first, from = right.first + column; k < inner; k++, at += columnStep, from += rowStep) {
        const factor = lefts[at];
        a += factor * rights[from];
        b += factor * rights[from + 1];
        c += factor * rights[from + 2];
        d += factor * rights[from + 3];
      }
      sums[to] = (isAdded ? sums[to] : 0) + sign * a;
      sums[to + 1] = (isAdded ? sums[to + 1] : 0) + sign * b;
      sums[to + 2] = (isAdded ? sums[to + 2] : 0) + sign * c;
      sums[to + 3] = (isAdded ? sums[to + 3] : 0) + sign * d;
    }
    for (; column < columns; column++, to++) {
      let total = 0;
      for (let k = 0; k < inner; k++)
        total += lefts[first + k * columnStep] * rights[right.first + k * rowStep + column];
      sums[to] = (isAdded ? sums[to] : 0) + sign * total;
    }
  }
}

/**
 * Adds `sign` times a matrix, times the vector at `vector[from]`, to the one at `sum[to]`. The matrix starts at
 * `values[first]`, and its rows are `step` apart. Each row's even and odd terms are summed apart.
 */
export function addApplied<Values extends Float64Array | Float32Array>(
  rows: int,
  columns: int,
  sign: number,
  values: Values,
  first: int,
  step: int,
  vector: Float64Array,
  from: int,
  sum: Float64Array,
  to: int,
): void {
  for (let row = 0, at = first; row < rows; row++, at += step) {
    let even = 0;
    let odd = 0;
    let column = 0;
    for (; column + 1 < columns; column += 2) {
      even += values[at + column] * vector[from + column];
      odd += values[at + column + 1] * vector[from + column + 1];
    }
    sum[to + row] += sign * (column < columns ? even + odd + values[at + column] * vector[from + column] : even + odd);
  }
}

/** Does the work of `addApplied` with the matrix's transpose, four of the matrix's rows at a time. */
export function addTransposeApplied<Values extends Float64Array | Float32Array>(
  rows: int,
  columns: int,
  sign: number,
  values: Values,
  first: int,
  step: int,
  vector: Float64Array,
  from: int,
  sum: Float64Array,
  to: int,
): void {
  let row = 0;
  for (; row + 3 < rows; row += 4) {
    const a = sign * vector[from + row];
    const b = sign * vector[from + row + 1];
    const c = sign * vector[from + row + 2];
    const d = sign * vector[from + row + 3];
    for (let column = 0, at = first + row * step; column < columns; column++, at++)
      sum[to + column] +=
        a * values[at] + b * values[at + step] + (c * values[at + 2 * step] + d * values[at + 3 * step]);
  }
  for (; row < rows; row++) addScaled(columns, sign * vector[from + row], values, first + row * step, sum, to);
}

/** Adds a multiple of `count` values from `values[first]` to those from `sum[to]`. */
export function addScaled<Values extends Float64Array | Float32Array>(
  count: int,
  factor: number,
  values: Values,
  first: int,
  sum: Float64Array,
  to: int,
): void {
  for (let at = 0; at < count; at++) sum[to + at] += factor * values[first + at];
}

/** Copies `count` values from `values[first]` to `out[to]`, in the precision of `out`. */
export function convert<Values extends Float64Array | Float32Array, Out extends Float64Array | Float32Array>(
  count: int,
  values: Values,
  first: int,
  out: Out,
  to: int,
): void {
  for (let at = 0; at < count; at++) out[to + at] = values[first + at];
}
