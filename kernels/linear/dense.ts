// These functions multiply and invert dense matrices that are stored by rows within longer arrays.
import type { int } from '../basic/subset.js';

type Numbers = Float64Array | Float32Array;

/**
 * `sum` (rows × columns) gains `sign` times `left` (rows × inner) times `right`. Two rows by four columns stay in
 * registers.
 */
export function addProduct(
  [rows, inner, columns]: readonly [number, number, number],
  sign: number,
  [left, leftAt, leftStride]: readonly [Numbers, number, number],
  [right, rightAt]: readonly [Numbers, number],
  [sum, sumAt]: readonly [Numbers, number],
): void {
  for (let row = 0; row < rows; row += 2) {
    const upper = leftAt + row * leftStride;
    const isPair = row + 1 < rows;
    const below = isPair ? leftStride : 0;
    let column = 0;
    for (; column + 3 < columns; column += 4) {
      let a0 = 0;
      let a1 = 0;
      let a2 = 0;
      let a3 = 0;
      let b0 = 0;
      let b1 = 0;
      let b2 = 0;
      let b3 = 0;
      for (let at = upper, end = upper + inner, from = rightAt + column; at < end; at++, from = (from + columns) | 0) {
        const a = left[at];
        const b = left[(at + below) | 0];
        const r0 = right[from];
        const r1 = right[(from + 1) | 0];
        const r2 = right[(from + 2) | 0];
        const r3 = right[(from + 3) | 0];
        a0 += a * r0;
        a1 += a * r1;
        a2 += a * r2;
        a3 += a * r3;
        b0 += b * r0;
        b1 += b * r1;
        b2 += b * r2;
        b3 += b * r3;
      }
      const to = sumAt + row * columns + column;
      sum[to] += sign * a0;
      sum[to + 1] += sign * a1;
      sum[to + 2] += sign * a2;
      sum[to + 3] += sign * a3;
      if (!isPair) continue;
      sum[to + columns] += sign * b0;
      sum[to + columns + 1] += sign * b1;
      sum[to + columns + 2] += sign * b2;
      sum[to + columns + 3] += sign * b3;
    }
    for (; column < columns; column++) {
      let a = 0;
      let b = 0;
      for (let at = 0; at < inner; at++) {
        a += left[upper + at] * right[rightAt + at * columns + column];
        b += left[upper + below + at] * right[rightAt + at * columns + column];
      }
      sum[sumAt + row * columns + column] += sign * a;
      if (isPair) sum[sumAt + (row + 1) * columns + column] += sign * b;
    }
  }
}

/**
 * `sum` gains `sign` times the first `columns` columns of a square block, times a vector. Four rows at a time share
 * each load.
 */
export function addApplied(
  width: number,
  columns: number,
  sign: number,
  values: Numbers,
  block: number,
  vector: Float64Array,
  from: number,
  sum: Float64Array,
  to: number,
): void {
  let row = 0;
  let first = block * width * width;
  for (; row + 3 < width; row += 4, first += 4 * width) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let at = first, end = first + columns, read = from; at < end; at++, read = (read + 1) | 0) {
      const value = vector[read];
      a += values[at] * value;
      b += values[(at + width) | 0] * value;
      c += values[(at + width + width) | 0] * value;
      d += values[(at + width + width + width) | 0] * value;
    }
    sum[to + row] += sign * a;
    sum[to + row + 1] += sign * b;
    sum[to + row + 2] += sign * c;
    sum[to + row + 3] += sign * d;
  }
  for (; row < width; row++, first += width) {
    let total = 0;
    for (let column = 0; column < columns; column++) total += values[first + column] * vector[from + column];
    sum[to + row] += sign * total;
  }
}

/**
 * Inverts a small square matrix in place, by Gauss-Jordan elimination with row pivoting. `pivots` has one entry per
 * row.
 */
export function invert(matrix: Float64Array, pivots: Int32Array): void {
  const size = pivots.length;
  for (let step = 0; step < size; step++) {
    let best = step;
    for (let row = step + 1; row < size; row++)
      if (Math.abs(matrix[size * row + step]) > Math.abs(matrix[size * best + step])) best = row;
    pivots[step] = best;
    const top = size * step;
    if (best !== step) swap(matrix, top, size * best, 1, size);
    const scale = 1 / matrix[top + step];
    matrix[top + step] = 1;
    for (let column = 0; column < size; column++) matrix[top + column] *= scale;
    for (let at = 0; at < size * size; at += size) {
      if (at === top) continue;
      const factor = matrix[at + step];
      matrix[at + step] = 0;
      for (let column = 0; column < size; column++) matrix[at + column] -= factor * matrix[top + column];
    }
  }
  for (let step = size - 1; step >= 0; step--) if (pivots[step] !== step) swap(matrix, step, pivots[step], size, size);
}

function swap(matrix: Float64Array, first: int, second: int, stride: int, count: int): void {
  for (let offset = 0; offset < count * stride; offset += stride) {
    const kept = matrix[first + offset];
    matrix[first + offset] = matrix[second + offset];
    matrix[second + offset] = kept;
  }
}
