// This is a sparse matrix of square blocks, with its incomplete LU (ILU) factorisation.
import { invert } from './dense.js';

// The first part stores and multiplies a sparse matrix of square blocks.

/**
 * Row r has the blocks from `starts[r]` up to `starts[r + 1]`, in the order of their `columns`, and always its
 * diagonal's.
 */
export interface BlockMatrix {
  readonly width: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** Each block is stored by rows. */
  readonly values: Float64Array | Float32Array;
}

/** Returns the block's index in `columns`, or -1. */
export function findBlock({ starts, columns }: BlockMatrix, row: number, column: number): number {
  for (let link = starts[row]; link < starts[row + 1]; link++) if (columns[link] === column) return link;
  return -1;
}

export function multiply(
  { width, starts, columns, values }: BlockMatrix,
  vector: Float64Array,
  result: Float64Array,
): void {
  result.fill(0);
  for (let row = 0; row < starts.length - 1; row++)
    for (let link = starts[row], at = link * width * width; link < starts[row + 1]; link++)
      for (let i = 0; i < width; i++) {
        let total = 0;
        for (let j = 0; j < width; j++) total += values[at++] * vector[columns[link] * width + j];
        result[row * width + i] += total;
      }
}

/** The pattern must be symmetric. */
export function transposed(matrix: BlockMatrix): BlockMatrix {
  const { width, starts, columns } = matrix;
  const values = new Float64Array(matrix.values.length);
  for (let row = 0; row < starts.length - 1; row++)
    for (let link = starts[row]; link < starts[row + 1]; link++) {
      const mirror = findBlock(matrix, columns[link], row);
      for (let i = 0; i < width; i++)
        for (let j = 0; j < width; j++)
          values[(link * width + i) * width + j] = matrix.values[(mirror * width + j) * width + i];
    }
  return { ...matrix, values };
}

// The rest makes and applies the incomplete LU factors of a block matrix.

/**
 * Does ILU(0) in place on the rows and columns from `begin` to `end - 1`, so that threads can each take a part. L has a
 * unit diagonal, and U's is left inverted.
 */
export function factorise(matrix: BlockMatrix, begin = 0, end = matrix.starts.length - 1): void {
  const { width, starts, columns, values } = matrix;
  const area = width * width;
  const block = new Float64Array(area);
  const pivots = new Int32Array(width);

  const linkTo = new Int32Array(end - begin).fill(-1);

  /**
   * Takes the product of two blocks from the values at `into[to]`. Four columns at a time was measured to be twice as
   * fast.
   */
  function subtractProduct(left: number, right: number, into: Float64Array | Float32Array, to: number): void {
    const from = right * area;
    for (let i = 0, at = left * area; i < width; i++, at += width, to += width) {
      let k = 0;
      for (; k + 3 < width; k += 4) {
        const a = values[at + k];
        const b = values[at + k + 1];
        const c = values[at + k + 2];
        const d = values[at + k + 3];
        for (let j = 0, down = from + k * width; j < width; j++, down++)
          into[to + j] -=
            a * values[down] + b * values[down + width] + c * values[down + 2 * width] + d * values[down + 3 * width];
      }
      for (; k < width; k++)
        for (let j = 0; j < width; j++) into[to + j] -= values[at + k] * values[from + k * width + j];
    }
  }

  function eliminate(link: number): void {
    const earlier = columns[link];
    const pivot = findBlock(matrix, columns[link], columns[link]);
    subtractProduct(link, pivot, block.fill(0), 0);
    for (let at = 0; at < area; at++) values[link * area + at] = -block[at];
    for (let upper = pivot + 1; upper < starts[earlier + 1] && columns[upper] < end; upper++) {
      // A link of an earlier row is stale.
      const target = linkTo[columns[upper] - begin];
      if (target > link) subtractProduct(link, upper, values, target * area);
    }
  }

  for (let row = begin; row < end; row++) {
    for (let own = starts[row]; own < starts[row + 1]; own++)
      if (columns[own] >= begin && columns[own] < end) linkTo[columns[own] - begin] = own;
    let link = starts[row];
    for (; columns[link] < row; link++) if (columns[link] >= begin) eliminate(link);
    for (let at = 0; at < area; at++) block[at] = values[link * area + at];
    invert(block, pivots);
    values.set(block, link * area);
  }
}

/** Solves L U x = b in place, over the same part as was factorised. */
export function substitute(
  factors: BlockMatrix,
  vector: Float64Array,
  begin = 0,
  end = factors.starts.length - 1,
): void {
  const { width, starts, columns, values } = factors;
  const rest = new Float64Array(width);

  /** Takes the block times its column's values from the row's; the diagonal's replaces them. */
  function apply(row: number, link: number): void {
    const from = columns[link] * width;
    const isOwn = columns[link] === row;
    // The first five columns are written out, which was measured to be twice as fast for a flow.
    const written = width < 4 ? 0 : width === 4 ? 4 : 5;
    for (let j = written; j < width; j++) rest[j] = vector[from + j];
    const a = vector[from];
    const b = written ? vector[from + 1] : 0;
    const c = written ? vector[from + 2] : 0;
    const d = written ? vector[from + 3] : 0;
    const e = written > 4 ? vector[from + 4] : 0;
    for (let to = row * width, last = to + width, at = link * width * width; to < last; to++, at += width) {
      let sum = written ? values[at] * a + values[at + 1] * b + values[at + 2] * c + values[at + 3] * d : 0;
      if (written > 4) sum += values[at + 4] * e;
      for (let j = written; j < width; j++) sum += values[at + j] * rest[j];
      vector[to] = isOwn ? sum : vector[to] - sum;
    }
  }

  for (let row = begin; row < end; row++)
    for (let link = starts[row]; columns[link] < row; link++) if (columns[link] >= begin) apply(row, link);
  for (let row = end - 1; row >= begin; row--)
    for (let link = starts[row + 1] - 1; link >= starts[row] && columns[link] >= row; link--)
      if (columns[link] < end) apply(row, link);
}
