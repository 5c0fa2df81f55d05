// This is the incomplete LU (ILU) factorisation of a sparse matrix of wide blocks. The same factors serve the transpose.
import { placeOfId, type int } from '../basic/subset.js';
import { invert } from './dense.js';
import { Panel, setProduct, subtractProduct } from './panel.js';
import { addApplied, addTransposeApplied } from './simd.js';
import type { FactorPattern } from './sparsity.js';

/**
 * L has a unit diagonal, and U's is kept inverted. The factors are stored in single precision, since a sweep's time goes
 * with the bytes that it reads, but all the arithmetic is in doubles. Each method works on the rows from `begin` to
 * `end - 1`, so that threads can each take a part.
 */
export class WideFactors {
  private readonly rest: Float64Array;

  constructor(
    private readonly width: int,
    readonly pattern: FactorPattern,
    private readonly values: Float32Array,
  ) {
    this.rest = new Float64Array(width);
  }

  /**
   * Factorises the first `width` rows and columns of each of a matrix's blocks, which are `wholeWidth` wide. `shifts` has
   * what to add to the diagonal of each row from `begin`. The rows that these depend on must have been factorised.
   */
  factorise(matrix: Float64Array, wholeWidth: int, shifts: Float64Array, begin: int, end: int): void {
    const { width } = this;
    const { starts, columns, diagonals, sources } = this.pattern;
    const area = width * width;
    let longest = 0;
    for (let row = begin; row < end; row++) longest = Math.max(longest, starts[row + 1] - starts[row]);
    const work = new Float64Array(longest * area);
    const lower = new Float64Array(area);
    const block = new Float64Array(area);
    const pivots = new Int32Array(width);
    const inWork = new Panel(width);
    const inLower = new Panel(width).at(lower, 0);
    const inBlock = new Panel(width).at(block, 0);
    for (let row = begin; row < end; row++) {
      const first = starts[row];
      const last = starts[row + 1];
      for (let link = first, to = 0; link < last; link++)
        for (let i = 0, source = sources[link]; i < width; i++, to += width) {
          const from = (source * wholeWidth + i) * wholeWidth;
          if (source < 0) work.fill(0, to, to + width);
          else for (let j = 0; j < width; j++) work[to + j] = matrix[from + j];
        }
      for (let link = first; link < diagonals[row]; link++) {
        const pivot = diagonals[columns[link]];
        this.load(pivot, block);
        setProduct(width, width, width, inWork.at(work, (link - first) * area), inBlock, inLower);
        this.store(link, lower, 0);
        for (let upper = pivot + 1; upper < starts[columns[link] + 1]; upper++) {
          const target = placeOfId(columns, link, last, columns[upper]);
          if (target === last) continue;
          this.load(upper, block);
          subtractProduct(width, width, width, inLower, inBlock, inWork.at(work, (target - first) * area));
        }
      }
      for (let at = 0, from = (diagonals[row] - first) * area; at < area; at++) block[at] = work[from + at];
      for (let at = 0; at < area; at += width + 1) block[at] += shifts[row - begin];
      invert(block, pivots);
      this.store(diagonals[row], block, 0);
      for (let link = diagonals[row] + 1; link < last; link++) this.store(link, work, (link - first) * area);
    }
  }

  /** Solves with L in place, or with the transpose of U. */
  sweepForward(vector: Float64Array, isTransposed: boolean, begin: int, end: int): void {
    const { starts, diagonals } = this.pattern;
    for (let row = begin; row < end; row++) {
      this.subtractLinks(vector, isTransposed, row, starts[row], diagonals[row]);
      if (isTransposed) this.divide(vector, true, row);
    }
  }

  /** Solves with U in place, or with the transpose of L. */
  sweepBack(vector: Float64Array, isTransposed: boolean, begin: int, end: int): void {
    const { starts, diagonals } = this.pattern;
    for (let row = end - 1; row >= begin; row--) {
      this.subtractLinks(vector, isTransposed, row, diagonals[row] + 1, starts[row + 1]);
      if (!isTransposed) this.divide(vector, false, row);
    }
  }

  private subtractLinks(vector: Float64Array, isTransposed: boolean, row: int, first: int, last: int): void {
    const { width, values } = this;
    const { columns, mirrors } = this.pattern;
    const area = width * width;
    const to = row * width;
    for (let link = first; link < last; link++) {
      const from = columns[link] * width;
      if (isTransposed) addTransposeApplied(width, width, -1, values, mirrors[link] * area, width, vector, from, vector, to);
      else addApplied(width, width, -1, values, link * area, width, vector, from, vector, to);
    }
  }

  private divide(vector: Float64Array, isTransposed: boolean, row: int): void {
    const { width, values, rest } = this;
    const first = this.pattern.diagonals[row] * width * width;
    const to = row * width;
    for (let j = 0; j < width; j++) {
      rest[j] = vector[to + j];
      vector[to + j] = 0;
    }
    if (isTransposed) addTransposeApplied(width, width, 1, values, first, width, rest, 0, vector, to);
    else addApplied(width, width, 1, values, first, width, rest, 0, vector, to);
  }

  private load(link: int, block: Float64Array): void {
    const { values } = this;
    for (let at = 0, area = block.length; at < area; at++) block[at] = values[link * area + at];
  }

  private store(link: int, blocks: Float64Array, from: int): void {
    const { values } = this;
    for (let at = 0, area = this.width * this.width; at < area; at++) values[link * area + at] = blocks[from + at];
  }
}
