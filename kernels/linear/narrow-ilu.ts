// This is the block ILU of a finite-volume flow, whose blocks have 4 to 6 rows and are in single precision. It does the work
// of block-matrix.ts in the subset that is compiled, with each row of a block written out.
import type { int } from '../basic/subset.js';
import { invert } from './dense.js';

/** It is laid out as a `BlockMatrix` is. Once factorised, L has a unit diagonal, and U's is inverted. */
export interface NarrowMatrix {
  readonly width: int;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float32Array;
}

/** Returns the block's index in `columns`, or -1. */
export function blockAt({ starts, columns }: NarrowMatrix, row: int, column: int): int {
  for (let link = starts[row]; link < starts[row + 1]; link++) if (columns[link] === column) return link;
  return -1;
}

/** Takes the product of the block at `work[left]` and the one at `values[right]` from that at `work[to]`. */
function subtractProduct(width: int, work: Float64Array, left: int, values: Float32Array, right: int, to: int): void {
  for (let column = 0; column < width; column++) {
    const from = right + column;
    const a = values[from];
    const b = values[from + width];
    const c = values[from + 2 * width];
    const d = values[from + 3 * width];
    const e = width > 4 ? values[from + 4 * width] : 0.0;
    const f = width > 5 ? values[from + 5 * width] : 0.0;
    for (let row = 0, at = left, into = to + column; row < width; row++, at += width, into += width) {
      let sum = work[at] * a + work[at + 1] * b + (work[at + 2] * c + work[at + 3] * d);
      if (width > 4) sum += work[at + 4] * e;
      if (width > 5) sum += work[at + 5] * f;
      work[into] -= sum;
    }
  }
}

/** Factorises the rows from `begin` to `end - 1` in place. The earlier rows that they are linked to must be done. */
export function factoriseRows(matrix: NarrowMatrix, begin: int, end: int): void {
  const { width, starts, columns, values } = matrix;
  const area = width * width;
  let longest = 0;
  for (let row = begin; row < end; row++) longest = Math.max(longest, starts[row + 1] - starts[row]);
  // A row is worked on in double precision, with one spare block after it.
  const work = new Float64Array((longest + 1) * area);
  const spare = longest * area;
  const diagonal = new Float64Array(area);
  const pivots = new Int32Array(width);
  for (let row = begin; row < end; row++) {
    const first = starts[row];
    const last = starts[row + 1];
    for (let at = 0, size = (last - first) * area; at < size; at++) work[at] = values[first * area + at];
    let link = first;
    for (; columns[link] < row; link++) {
      const earlier = columns[link];
      const pivot = blockAt(matrix, earlier, earlier);
      const own = (link - first) * area;
      for (let at = 0; at < area; at++) {
        work[spare + at] = -work[own + at];
        work[own + at] = 0;
      }
      subtractProduct(width, work, spare, values, pivot * area, own);
      for (let upper = pivot + 1, target = link + 1; upper < starts[earlier + 1] && target < last;)
        if (columns[upper] < columns[target]) upper++;
        else if (columns[upper] > columns[target]) target++;
        else subtractProduct(width, work, own, values, area * upper++, area * (target++ - first));
    }
    const middle = (link - first) * area;
    for (let at = 0; at < area; at++) diagonal[at] = work[middle + at];
    invert(diagonal, pivots);
    for (let at = 0; at < area; at++) work[middle + at] = diagonal[at];
    for (let at = 0, size = (last - first) * area; at < size; at++) values[first * area + at] = work[at];
  }
}

function rowTimes(
  width: int,
  v: Float32Array,
  at: int,
  a: number,
  b: number,
  c: number,
  d: number,
  e: number,
  f: number,
): number {
  const sum = v[at] * a + v[at + 1] * b + (v[at + 2] * c + v[at + 3] * d);
  return width === 4 ? sum : width === 5 ? sum + v[at + 4] * e : sum + (v[at + 4] * e + v[at + 5] * f);
}

/** Goes by `step` along a row toward its diagonal, which counts only on the way back. */
function sweepRow(width: int, { starts, columns, values }: NarrowMatrix, x: Float64Array, row: int, step: int): void {
  const to = width * row;
  let r0 = x[to];
  let r1 = x[to + 1];
  let r2 = x[to + 2];
  let r3 = x[to + 3];
  let r4 = width > 4 ? x[to + 4] : 0.0;
  let r5 = width > 5 ? x[to + 5] : 0.0;
  for (let link = step > 0 ? starts[row] : starts[row + 1] - 1, column = -1; column !== row; link += step) {
    column = columns[link];
    const at = width * width * link;
    const from = width * column;
    let a = x[from];
    let b = x[from + 1];
    let c = x[from + 2];
    let d = x[from + 3];
    let e = width > 4 ? x[from + 4] : 0.0;
    let f = width > 5 ? x[from + 5] : 0.0;
    if (column === row) {
      if (step > 0) break;
      a = -r0;
      b = -r1;
      c = -r2;
      d = -r3;
      e = -r4;
      f = -r5;
      r0 = r1 = r2 = r3 = r4 = r5 = 0.0;
    }
    r0 -= rowTimes(width, values, at, a, b, c, d, e, f);
    r1 -= rowTimes(width, values, at + width, a, b, c, d, e, f);
    r2 -= rowTimes(width, values, at + 2 * width, a, b, c, d, e, f);
    r3 -= rowTimes(width, values, at + 3 * width, a, b, c, d, e, f);
    if (width > 4) r4 -= rowTimes(width, values, at + 4 * width, a, b, c, d, e, f);
    if (width > 5) r5 -= rowTimes(width, values, at + 5 * width, a, b, c, d, e, f);
  }
  x[to] = r0;
  x[to + 1] = r1;
  x[to + 2] = r2;
  x[to + 3] = r3;
  if (width > 4) x[to + 4] = r4;
  if (width > 5) x[to + 5] = r5;
}

/** Applies the inverse of L to those rows in place, or with a `step` of -1 that of U. */
export function substituteRows(factors: NarrowMatrix, x: Float64Array, begin: int, end: int, step: int): void {
  const { width } = factors;
  // Each call has a literal width, which the compiler folds into the row's code.
  for (let row = step > 0 ? begin : end - 1; row >= begin && row < end; row += step)
    if (width === 5) sweepRow(5, factors, x, row, step);
    else if (width === 4) sweepRow(4, factors, x, row, step);
    else sweepRow(6, factors, x, row, step);
}
