// This is the block ILU of a finite-volume flow, whose blocks have 4 to 6 rows and are in single precision.
import { compiled, placeOfId, type int } from '../basic/subset.js';
import { invert } from './dense.js';
import { setNegativeApplied, subtractApplied } from './single-precision.js';
import type { Pattern } from './sparsity.js';

/**
 * The blocks lie in the order in which substitution reads them, since its time goes on fetching them. Of n rows, run r
 * has row r's blocks of L, by rising columns. Run 2n - 1 - r has those of U, by falling columns, so the diagonal is last.
 * Run r goes from `starts[r]` up to `starts[r + 1]`, and each block is stored by columns. Once factorised, L has a unit
 * diagonal, and U's is replaced by the negative of its inverse.
 */
export interface NarrowMatrix {
  readonly width: int;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float32Array;
}

const upperRun = (starts: Int32Array, row: int): int => starts.length - 2 - row;

/** Lays out a pattern whose rows have rising columns as a `NarrowMatrix` has it. */
export const inRuns = compiled('inRuns', (pattern: Pattern): Pattern => {
  const rows = pattern.starts.length - 1;
  const starts = new Int32Array(2 * rows + 1);
  const columns = new Int32Array(pattern.columns.length);
  let at = 0;
  for (let row = 0; row < rows; row++) {
    for (let link = pattern.starts[row]; pattern.columns[link] < row; link++) columns[at++] = pattern.columns[link];
    starts[row + 1] = at;
  }
  for (let row = rows - 1; row >= 0; row--) {
    for (let link = pattern.starts[row + 1] - 1; link >= pattern.starts[row] && pattern.columns[link] >= row; link--)
      columns[at++] = pattern.columns[link];
    starts[2 * rows - row] = at;
  }
  return { starts, columns };
});

/** Returns the block's index in `columns`, or -1. */
export function blockAt({ starts, columns }: NarrowMatrix, row: int, column: int): int {
  const run = column < row ? row : upperRun(starts, row);
  const link = placeOfId(columns, starts[run], starts[run + 1], column);
  return link < starts[run + 1] ? link : -1;
}

// The calls below have a literal width, which the compiler folds into the product's code.

/** Takes the product of the blocks at `lefts[left]` and `values[right]` from that at `values[to]`. */
function subtractProduct(width: int, lefts: Float32Array, left: int, values: Float32Array, right: int, to: int): void {
  if (width === 5)
    for (let at = 0; at < 25; at += 5) subtractApplied(5, lefts, left, values, right + at, values, to + at);
  else if (width === 4)
    for (let at = 0; at < 16; at += 4) subtractApplied(4, lefts, left, values, right + at, values, to + at);
  else for (let at = 0; at < 36; at += 6) subtractApplied(6, lefts, left, values, right + at, values, to + at);
}

/** Factorises the rows from `begin` to `end - 1` in place. The earlier rows that they are linked to must be done. */
export function factoriseRows(matrix: NarrowMatrix, begin: int, end: int): void {
  const { width, starts, columns, values } = matrix;
  const area = width * width;
  const spare = new Float32Array(area);
  const diagonal = new Float64Array(area);
  const pivots = new Int32Array(width);
  /** This gives the row's block in each column, or 0 if it has none. Block 0 is the first of its row, so takes no product. */
  const linkTo = new Int32Array(starts.length >> 1);
  for (let row = begin; row < end; row++) {
    const run = upperRun(starts, row);
    for (let link = starts[row]; link < starts[row + 1]; link++) linkTo[columns[link]] = link;
    for (let link = starts[run]; link < starts[run + 1]; link++) linkTo[columns[link]] = link;
    for (let link = starts[row]; link < starts[row + 1]; link++) {
      const earlier = upperRun(starts, columns[link]);
      const pivot = starts[earlier + 1] - 1;
      for (let at = 0; at < area; at++) {
        spare[at] = values[area * link + at];
        values[area * link + at] = 0;
      }
      subtractProduct(width, spare, 0, values, area * pivot, area * link);
      for (let upper = starts[earlier]; upper < pivot; upper++) {
        const target = linkTo[columns[upper]];
        if (target > 0) subtractProduct(width, values, area * link, values, area * upper, area * target);
      }
      linkTo[columns[link]] = 0;
    }
    for (let link = starts[run]; link < starts[run + 1]; link++) linkTo[columns[link]] = 0;
    const own = area * (starts[run + 1] - 1);
    for (let at = 0; at < area; at++) diagonal[at] = -values[own + at];
    invert(diagonal, pivots);
    for (let at = 0; at < area; at++) values[own + at] = diagonal[at];
  }
}

/** Takes from a row of `x` the products of the blocks from `link` up to `end` with the rows of their columns. */
function subtractBlocks(factors: NarrowMatrix, link: int, end: int, x: Float32Array, row: int): void {
  const { width, columns, values } = factors;
  if (width === 5) for (; link < end; link++) subtractApplied(5, values, 25 * link, x, 5 * columns[link], x, 5 * row);
  else if (width === 4)
    for (; link < end; link++) subtractApplied(4, values, 16 * link, x, 4 * columns[link], x, 4 * row);
  else for (; link < end; link++) subtractApplied(6, values, 36 * link, x, 6 * columns[link], x, 6 * row);
}

/** Applies the inverse of L to those rows in place. */
export function substituteForward(factors: NarrowMatrix, x: Float32Array, begin: int, end: int): void {
  const { starts } = factors;
  for (let row = begin; row < end; row++) subtractBlocks(factors, starts[row], starts[row + 1], x, row);
}

/** Applies the inverse of U to those rows in place. */
export function substituteBack(factors: NarrowMatrix, x: Float32Array, begin: int, end: int): void {
  const { width, starts, values } = factors;
  const rest = new Float32Array(width);
  for (let row = end - 1; row >= begin; row--) {
    const run = upperRun(starts, row);
    const diagonal = starts[run + 1] - 1;
    subtractBlocks(factors, starts[run], diagonal, x, row);
    for (let at = 0; at < width; at++) rest[at] = x[width * row + at];
    setNegativeApplied(width, values, width * width * diagonal, rest, x, width * row);
  }
}
