// This is DG's preconditioner: a coarse solve for the lowest modes, and then block ILU.
import FlatQueue from 'flatqueue';
import { factorise, findBlock, multiply, patternWithFill, substitute, type BlockMatrix } from './block-matrix.js';
import { arraySpace, type KrylovSpace, type Operator } from './gmres.js';

/**
 * Returns the rows in the order of minimum discarded fill (Persson & Peraire 2008). It follows the stream where
 * convection dominates, and the lines across flat cells where diffusion does. The pattern must be symmetric.
 */
function eliminationOrder(matrix: BlockMatrix): Int32Array {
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

// The rest makes GMRES's space for a matrix of wide blocks, whose unknowns in each row run from the smoothest to the
// finest.

export interface BlockSystem {
  readonly matrix: BlockMatrix;
  /** Each row's residual is divided by its size, so that small cells count as large ones do. */
  readonly sizes: Float64Array;
  /** This times a row's size is added to its diagonal. */
  readonly inertia: number;
  /** This many unknowns of each row make the coarse level. */
  readonly coarseWidth: number;
}

const COARSE_FILL = 6;

/**
 * Returns the incomplete factors of the first `width` rows and columns of each block, as an operator on vectors of that
 * width.
 */
function inverseOf({ matrix, sizes, inertia }: BlockSystem, order: Int32Array, width: number, fill: number): Operator {
  const ranks = new Int32Array(order.length);
  order.forEach((row, rank) => (ranks[row] = rank));
  const linksOf = (rank: number): Int32Array =>
    matrix.columns.subarray(matrix.starts[order[rank]], matrix.starts[order[rank] + 1]);
  const { starts, columns } = patternWithFill(
    order.length,
    (rank) => Array.from(linksOf(rank), (row) => ranks[row]),
    fill,
  );
  const values = new Float64Array(columns.length * width * width);
  const factors = { width, starts: Int32Array.from(starts), columns: Int32Array.from(columns), values };
  order.forEach((row, rank) =>
    linksOf(rank).forEach((column, link) => {
      const from = (matrix.starts[row] + link) * matrix.width * matrix.width;
      const to = findBlock(factors, rank, ranks[column]) * width * width;
      for (let i = 0; i < width; i++) {
        for (let j = 0; j < width; j++) values[to + i * width + j] = matrix.values[from + i * matrix.width + j];
        if (column === row) values[to + i * width + i] += inertia * sizes[row];
      }
    }),
  );
  factorise(factors);
  const permuted = new Float64Array(width * order.length);
  return (vector, result) => {
    for (let rank = 0, at = 0; rank < order.length; rank++)
      for (let i = 0; i < width; i++) permuted[at++] = vector[order[rank] * matrix.width + i];
    substitute(factors, permuted);
    for (let rank = 0, at = 0; rank < order.length; rank++)
      for (let i = 0; i < width; i++) result[order[rank] * matrix.width + i] += permuted[at++];
  };
}

/**
 * The preconditioner solves for the smoothest unknowns, and gives what is left to block ILU(0). `rhs` is divided by the
 * sizes.
 */
export function blockSpace(system: BlockSystem, rhs: Float64Array, solution: Float64Array): KrylovSpace {
  const { matrix, sizes, inertia, coarseWidth } = system;
  const { width } = matrix;
  const order = eliminationOrder(matrix);
  const addCoarse = coarseWidth > 0 ? inverseOf(system, order, coarseWidth, COARSE_FILL) : () => {};
  const addFine = inverseOf(system, order, width, 0);
  const left = new Float64Array(rhs.length);
  const scales = left.map((_, at) => sizes[Math.floor(at / width)]);
  const product: Operator = (vector, result) => {
    multiply(matrix, vector, result);
    for (let at = 0; at < result.length; at++) result[at] = result[at] / scales[at] + inertia * vector[at];
  };
  const precondition: Operator = (vector, result) => {
    for (let at = 0; at < left.length; at++) left[at] = vector[at] * scales[at];
    addCoarse(left, result.fill(0));
    multiply(matrix, result, left, coarseWidth);
    for (let at = 0; at < left.length; at++) left[at] = (vector[at] - inertia * result[at]) * scales[at] - left[at];
    addFine(left, result);
  };
  return arraySpace(product, precondition, rhs, solution);
}
