// The first part stores and multiplies a sparse matrix of square blocks.
import { addApplied } from './dense.js';

/** Row r has the blocks from `starts[r]` up to `starts[r + 1]`, in the order of their `columns`, and always its diagonal's. */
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

/** Only the first `used` of each row's values in `vector` may be other than zero. */
export function multiply(
  { width, starts, columns, values }: BlockMatrix,
  vector: Float64Array,
  result: Float64Array,
  used = width,
): void {
  result.fill(0);
  for (let row = 0; row < starts.length - 1; row++)
    for (let link = starts[row]; link < starts[row + 1]; link++)
      addApplied(width, used, 1, values, link, vector, columns[link] * width, result, row * width);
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
