import FlatQueue from 'flatqueue';
import { findBlock, type BlockMatrix } from './block-matrix.js';

/**
 * Returns the rows in the order of minimum discarded fill (Persson & Peraire 2008). It follows the stream where
 * convection dominates, and the lines across flat cells where diffusion does. The pattern must be symmetric.
 */
export function eliminationOrder(matrix: BlockMatrix): Int32Array {
  const { width, starts, columns, values } = matrix;
  const rows = starts.length - 1;
  const area = width * width;
  const squares = new Float64Array(columns.length).map((_, link) => {
    let total = 0;
    for (let at = link * area; at < (link + 1) * area; at++) total += values[at] * values[at];
    return total;
  });
  const diagonals = new Float64Array(rows).map((_, row) => squares[findBlock(matrix, row, row)]);
  const isDone = new Uint8Array(rows);
  const fills = new Float64Array(rows);
  const queue = new FlatQueue<number>();

  function enqueue(row: number): void {
    fills[row] = 0;
    for (let link = starts[row]; link < starts[row + 1]; link++) {
      const other = columns[link];
      if (other === row || isDone[other]) continue;
      const inward = squares[findBlock(matrix, other, row)] / diagonals[other];
      for (let onward = starts[row]; onward < starts[row + 1]; onward++)
        if (onward !== link && columns[onward] !== row && !isDone[columns[onward]])
          fills[row] += (inward * squares[onward]) / diagonals[row] || 0;
    }
    queue.push(row, fills[row]);
  }

  for (let row = 0; row < rows; row++) enqueue(row);
  return new Int32Array(rows).map(() => {
    // A row's fill only falls, so its latest entry is its first.
    let row = queue.pop()!;
    while (isDone[row]) row = queue.pop()!;
    isDone[row] = 1;
    for (let link = starts[row]; link < starts[row + 1]; link++) if (!isDone[columns[link]]) enqueue(columns[link]);
    return row;
  });
}
