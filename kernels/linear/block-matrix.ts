// A sparse matrix of square blocks, and its incomplete LU factors.
import { invert } from './invert.js';

/** Row r has the blocks from `starts[r]` up to `starts[r + 1]`, in the order of their `columns`, and always its diagonal's. */
export interface BlockMatrix {
  readonly width: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** Each block by rows. */
  readonly values: Float64Array;
}

/** The block's place in `columns`, or -1. */
export function findBlock({ starts, columns }: BlockMatrix, row: number, column: number): number {
  for (let link = starts[row]; link < starts[row + 1]; link++) if (columns[link] === column) return link;
  return -1;
}

export function multiply(
  { width, starts, columns, values }: BlockMatrix,
  vector: Float64Array,
  result: Float64Array,
): void {
  for (let row = 0; row < starts.length - 1; row++)
    for (let i = 0; i < width; i++) {
      let sum = 0;
      for (let link = starts[row]; link < starts[row + 1]; link++)
        for (let j = 0; j < width; j++)
          sum += values[(link * width + i) * width + j] * vector[columns[link] * width + j];
      result[row * width + i] = sum;
    }
}

/** The pattern must be symmetric. */
export function transposed(matrix: BlockMatrix): BlockMatrix {
  const [{ width, starts, columns }, values] = [matrix, new Float64Array(matrix.values.length)];
  for (let row = 0; row < starts.length - 1; row++)
    for (let link = starts[row]; link < starts[row + 1]; link++) {
      const mirror = findBlock(matrix, columns[link], row);
      for (let i = 0; i < width; i++)
        for (let j = 0; j < width; j++)
          values[(link * width + i) * width + j] = matrix.values[(mirror * width + j) * width + i];
    }
  return { ...matrix, values };
}

/**
 * ILU(0), in place, of the part whose rows and columns are from `begin` to `end - 1`; so threads can each take a part.
 * L has a unit diagonal, and U's is left inverted.
 */
export function factorise(matrix: BlockMatrix, begin = 0, end = matrix.starts.length - 1): void {
  const { width, starts, columns, values } = matrix;
  const area = width * width;
  const [block, pivots] = [new Float64Array(area), new Int32Array(width)];

  function product(left: number, right: number): void {
    for (let i = 0; i < width; i++)
      for (let j = 0; j < width; j++) {
        let sum = 0;
        for (let k = 0; k < width; k++)
          sum += values[left * area + i * width + k] * values[right * area + k * width + j];
        block[i * width + j] = sum;
      }
  }

  function eliminate(row: number, link: number): void {
    const [earlier, pivot] = [columns[link], findBlock(matrix, columns[link], columns[link])];
    product(link, pivot);
    values.set(block, link * area);
    for (let upper = pivot + 1; upper < starts[earlier + 1] && columns[upper] < end; upper++) {
      const target = findBlock(matrix, row, columns[upper]);
      if (target < 0) continue;
      product(link, upper);
      for (let at = 0; at < area; at++) values[target * area + at] -= block[at];
    }
  }

  for (let row = begin; row < end; row++) {
    let link = starts[row];
    for (; columns[link] < row; link++) if (columns[link] >= begin) eliminate(row, link);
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
  const own = new Float64Array(width);

  function subtract(row: number, link: number): void {
    for (let i = 0, at = link * width * width; i < width; i++) {
      let sum = 0;
      for (let j = 0; j < width; j++) sum += values[at++] * vector[columns[link] * width + j];
      vector[row * width + i] -= sum;
    }
  }

  for (let row = begin; row < end; row++)
    for (let link = starts[row]; columns[link] < row; link++) if (columns[link] >= begin) subtract(row, link);
  for (let row = end - 1; row >= begin; row--) {
    let link = starts[row + 1] - 1;
    for (; columns[link] > row; link--) if (columns[link] < end) subtract(row, link);
    for (let i = 0; i < width; i++) own[i] = vector[row * width + i];
    for (let i = 0, at = link * width * width; i < width; i++) {
      let sum = 0;
      for (let j = 0; j < width; j++) sum += values[at++] * own[j];
      vector[row * width + i] = sum;
    }
  }
}
