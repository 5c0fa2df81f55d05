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
export interface FactorPattern {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** This gives each row's block on the diagonal. */
  readonly diagonals: Int32Array;
  /** This gives the block (j, i) for each block (i, j). */
  readonly mirrors: Int32Array;
  /** This gives the matrix's own block for each, or -1 for one that is fill. */
  readonly sources: Int32Array;
}

/** Lays out the ILU(`fill`) factors of a matrix whose pattern is symmetric, for its rows taken in that order. */
export const factorPatternOf = compiled(
  'factorPatternOf',
  (matrix: Pattern, order: Int32Array, fill: int): FactorPattern => {
    const rows = order.length;
    const ranks = new Int32Array(rows);
    for (let rank = 0; rank < rows; rank++) ranks[order[rank]] = rank;
    const ranked: Pattern = { starts: new Int32Array(rows + 1), columns: new Int32Array(matrix.columns.length) };
    for (let rank = 0, at = 0; rank < rows; rank++) {
      for (let link = matrix.starts[order[rank]]; link < matrix.starts[order[rank] + 1]; link++)
        ranked.columns[at++] = ranks[matrix.columns[link]];
      ranked.starts[rank + 1] = at;
    }
    const filled = withFill(ranked, fill);
    const { starts, columns } = filled;
    const diagonals = new Int32Array(rows + 1);
    const mirrors = new Int32Array(columns.length);
    const sources = new Int32Array(columns.length);
    for (let rank = 0; rank < rows; rank++) {
      diagonals[rank] = linkOf(filled, rank, rank);
      for (let link = starts[rank]; link < starts[rank + 1]; link++) {
        mirrors[link] = linkOf(filled, columns[link], rank);
        sources[link] = linkOf(matrix, order[rank], order[columns[link]]);
      }
    }
    return { starts, columns, diagonals, mirrors, sources };
  },
);
