// This is the incomplete LU (ILU) factorisation of a sparse matrix of wide blocks.
import { placeOfId, type int } from '../basic/subset.js';
import { invert } from './dense.js';
import { Panel, setProduct, subtractProduct } from './panel.js';
import { addApplied, convert } from './simd.js';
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
  factorise(matrix: Float32Array, wholeWidth: int, shifts: Float64Array, begin: int, end: int): void {
    const { width, values } = this;
    const { starts, columns, diagonals, slots, sources } = this.pattern;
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
      for (let link = first, to = 0; link < last; link++, to += area)
        if (sources[link] < 0) work.fill(0, to, to + area);
        else
          for (let i = 0; i < width; i++)
            convert(width, matrix, (sources[link] * wholeWidth + i) * wholeWidth, work, to + i * width);
      for (let link = first; link < diagonals[row]; link++) {
        const pivot = diagonals[columns[link]];
        convert(area, values, slots[pivot] * area, block, 0);
        setProduct(width, width, width, inWork.at(work, (link - first) * area), inBlock, inLower);
        convert(area, lower, 0, values, slots[link] * area);
        for (let upper = pivot + 1; upper < starts[columns[link] + 1]; upper++) {
          const target = placeOfId(columns, link, last, columns[upper]);
          if (target === last) continue;
          convert(area, values, slots[upper] * area, block, 0);
          subtractProduct(width, width, width, inLower, inBlock, inWork.at(work, (target - first) * area));
        }
      }
      convert(area, work, (diagonals[row] - first) * area, block, 0);
      for (let at = 0; at < area; at += width + 1) block[at] += shifts[row - begin];
      invert(block, pivots);
      for (let link = diagonals[row] + 1; link < last; link++)
        convert(area, work, (link - first) * area, values, slots[link] * area);
      convert(area, block, 0, values, slots[diagonals[row]] * area);
    }
  }

  /** Solves with L in place. */
  sweepForward(vector: Float64Array, begin: int, end: int): void {
    const { starts, diagonals } = this.pattern;
    for (let row = begin; row < end; row++) this.subtractLinks(vector, row, starts[row], diagonals[row]);
  }

  /** Solves with U in place. */
  sweepBack(vector: Float64Array, begin: int, end: int): void {
    const { width, values, rest } = this;
    const { starts, diagonals, slots } = this.pattern;
    for (let row = end - 1, to = row * width; row >= begin; row--, to -= width) {
      this.subtractLinks(vector, row, diagonals[row] + 1, starts[row + 1]);
      for (let j = 0; j < width; j++) {
        rest[j] = vector[to + j];
        vector[to + j] = 0;
      }
      addApplied(width, width, 1, values, slots[diagonals[row]] * width * width, width, rest, 0, vector, to);
    }
  }

  private subtractLinks(vector: Float64Array, row: int, first: int, last: int): void {
    const { width, values } = this;
    const { columns, slots } = this.pattern;
    for (let link = first; link < last; link++)
      addApplied(
        width,
        width,
        -1,
        values,
        slots[link] * width * width,
        width,
        vector,
        columns[link] * width,
        vector,
        row * width,
      );
  }
}
