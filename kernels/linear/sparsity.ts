// These functions find where a sparse matrix's incomplete LU (ILU) factors have their blocks.
import { integersOf } from '../basic/lists.js';
import { compiled, placeOfId, type int } from '../basic/subset.js';

/** Row r has the blocks from `starts[r]` up to `starts[r + 1]`. */
export interface Pattern {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

/** Returns the block's index in `columns`, or -1. */
export function linkOf({ starts, columns }: Pattern, row: int, column: int): int {
  const link = placeOfId(columns, starts[row], starts[row + 1], column);
  return link < starts[row + 1] ? link : -1;
}

/** Adds a column to the sorted run that starts at `first` and ends the list. */
function insert(columns: int[], first: int, column: int): void {
  let at = columns.push(column) - 1;
  for (; at > first && columns[at - 1] > column; at--) columns[at] = columns[at - 1];
  columns[at] = column;
}

/**
 * Returns the pattern of ILU(`fill`), with each row's columns in rising order. Those given may be in any order, and may
 * be repeated, but must include the diagonal.
 */
export const withFill = compiled('withFill', (given: Pattern, fill: int): Pattern => {
  const rows = given.starts.length - 1;
  const starts = new Int32Array(rows + 1);
  const columns: int[] = [];
  const levels: int[] = [];
  const levelOf = new Int32Array(rows).fill(fill + 1);
  for (let row = 0; row < rows; row++) {
    const first = starts[row];
    for (let link = given.starts[row]; link < given.starts[row + 1]; link++) {
      if (levelOf[given.columns[link]] > 0) insert(columns, first, given.columns[link]);
      levelOf[given.columns[link]] = 0;
    }
    for (let at = first; columns[at] < row; at++)
      for (let earlier = columns[at], link = starts[earlier + 1] - 1; columns[link] > earlier; link--) {
        const column = columns[link];
        const level = levelOf[earlier] + levels[link] + 1;
        if (level >= levelOf[column]) continue;
        if (levelOf[column] > fill) insert(columns, first, column);
        levelOf[column] = level;
      }
    for (let at = first; at < columns.length; at++) {
      levels.push(levelOf[columns[at]]);
      levelOf[columns[at]] = fill + 1;
    }
    starts[row + 1] = columns.length;
  }
  return { starts, columns: integersOf(columns) };
});

/** Rows and columns are ranks in the order of elimination. */
export interface RankedPattern {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** These give, for each block (i, j), the matrix's own blocks (i, j) and (j, i). */
  readonly blocks: Int32Array;
  readonly mirrors: Int32Array;
}

/** Renumbers a symmetric pattern, for its rows taken in that order. */
export const rankedPatternOf = compiled('rankedPatternOf', (matrix: Pattern, order: Int32Array): RankedPattern => {
  const rows = order.length;
  const ranks = new Int32Array(rows);
  for (let rank = 0; rank < rows; rank++) ranks[order[rank]] = rank;
  const starts = new Int32Array(rows + 1);
  const columns: int[] = [];
  const blocks = new Int32Array(matrix.columns.length);
  const mirrors = new Int32Array(matrix.columns.length);
  for (let rank = 0; rank < rows; rank++) {
    const row = order[rank];
    for (let link = matrix.starts[row]; link < matrix.starts[row + 1]; link++)
      insert(columns, starts[rank], ranks[matrix.columns[link]]);
    starts[rank + 1] = columns.length;
    for (let link = starts[rank]; link < columns.length; link++) {
      blocks[link] = linkOf(matrix, row, order[columns[link]]);
      mirrors[link] = linkOf(matrix, order[columns[link]], row);
    }
  }
  return { starts, columns: integersOf(columns), blocks, mirrors };
});

export interface FactorPattern {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** This gives each row's block on the diagonal. */
  readonly diagonals: Int32Array;
  /**
   * This gives where each block's values are stored. They lie in the order in which the two sweeps read them, since the
   * memory is three times as fast when it is read in order.
   */
  readonly slots: Int32Array;
  /** This gives the matrix's own block for each, or -1 for one that is fill. */
  readonly sources: Int32Array;
}

/** Lays out the ILU(`fill`) factors of a matrix. */
export const factorPatternOf = compiled('factorPatternOf', (matrix: Pattern, fill: int): FactorPattern => {
  const filled = withFill(matrix, fill);
  const { starts, columns } = filled;
  const rows = starts.length - 1;
  const diagonals = new Int32Array(rows + 1);
  const slots = new Int32Array(columns.length);
  const sources = new Int32Array(columns.length);
  let slot = 0;
  for (let row = 0; row < rows; row++) {
    diagonals[row] = linkOf(filled, row, row);
    for (let link = starts[row]; link < starts[row + 1]; link++) sources[link] = linkOf(matrix, row, columns[link]);
    for (let link = starts[row]; link < diagonals[row]; link++) slots[link] = slot++;
  }
  for (let row = rows - 1; row >= 0; row--) {
    for (let link = diagonals[row] + 1; link < starts[row + 1]; link++) slots[link] = slot++;
    slots[diagonals[row]] = slot++;
  }
  return { starts, columns, diagonals, slots, sources };
});
