// This assembles the blocks of DG's Jacobian.
import { addProduct } from '../linear/dense.js';

const MAX_ROWS = 96;

/**
 * Adds up one block of a Jacobian. Each term is a test function's values at a point, times a row: the slopes of K
 * fluxes by the K × n unknowns. The terms are gathered, so that their sum is one product of matrices. Unknown k of mode
 * j is number j × K + k.
 */
export class BlockSum {
  readonly rows: Float64Array;
  private readonly tests: Float64Array;
  private readonly rowLength: number;
  private count = 0;
  private block = 0;

  constructor(
    private readonly width: number,
    private readonly modes: number,
    private readonly values: Float64Array,
  ) {
    this.rowLength = width * width * modes;
    [this.rows, this.tests] = [new Float64Array(MAX_ROWS * this.rowLength), new Float64Array(MAX_ROWS * modes)];
  }

  /** The latest row starts here in `rows`. */
  get rowAt(): number {
    return (this.count - 1) * this.rowLength;
  }

  /** Adds the terms so far to their block. Later ones go to this one. */
  turnTo(block: number): void {
    const { modes, count, rowLength } = this;
    if (count > 0)
      addProduct(
        [modes, count, rowLength],
        1,
        [this.tests, 0, MAX_ROWS],
        [this.rows, 0],
        [this.values, this.block * modes * rowLength],
      );
    this.rows.fill(0, 0, count * rowLength);
    [this.count, this.block] = [0, block];
  }

  startTerm(shapes: Float64Array, at: number, weight: number): void {
    if (this.count === MAX_ROWS) this.turnTo(this.block);
    for (let mode = 0; mode < this.modes; mode++) this.tests[mode * MAX_ROWS + this.count] = weight * shapes[at + mode];
    this.count++;
  }

  /**
   * Adds to the row one of the K × K matrices in `slopes`, with each column times its factor, for each of the trial
   * functions' values.
   */
  add(slopes: Float64Array, matrix: number, factors: Float64Array, trials: Float64Array, at: number): void {
    const { width, modes, rows } = this;
    for (let row = 0, from = matrix * width * width, first = this.rowAt; row < width; row++, first += width * modes)
      for (let column = 0; column < width; column++) {
        const slope = slopes[from++] * factors[column];
        if (slope !== 0)
          for (let mode = at, to = first + column; mode < at + modes; mode++, to += width)
            rows[to] += slope * trials[mode];
      }
  }
}
