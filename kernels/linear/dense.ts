// This inverts a dense matrix that is stored by rows.
import type { int } from '../basic/subset.js';
import { addScaled } from './simd.js';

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
      addScaled(size, -factor, matrix, top, matrix, at);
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
