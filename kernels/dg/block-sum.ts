// This assembles the blocks of DG's Jacobian.
import type { int } from '../basic/subset.js';
import { addProduct, Panel, setProduct } from '../linear/panel.js';

/** This many terms are gathered before they are added to the block. */
const MAX_TERMS = 48;
/** A term's row is a sum of at most this many parts. */
const MAX_PARTS = 8;

/**
 * Adds up one block of a Jacobian. Each term is a test function's values at a point, times a row: the slopes of K
 * fluxes by the K × n unknowns. A row is a sum of parts, each a K × K matrix times the trial functions' values. Both are
 * gathered, so that their sums are products of matrices. Unknown k of mode j is number j × K + k.
 */
export class BlockSum {
  readonly rows: Float64Array;
  private readonly tests: Float64Array;
  private readonly slopes: Float64Array;
  private readonly trials: Float64Array;
  private readonly rowLength: int;
  /** The tests and the trials are read by mode, and the other panels are named for the step between their rows. */
  private readonly byMode: Panel;
  private readonly matrixApart: Panel;
  private readonly widthApart: Panel;
  private readonly inRows: Panel;
  private readonly inBlock: Panel;
  private terms = 0;
  private parts = 0;
  private block = 0;

  constructor(
    private readonly width: int,
    private readonly modes: int,
    private readonly values: Float64Array,
  ) {
    const rowLength = width * width * modes;
    this.rowLength = rowLength;
    this.rows = new Float64Array(MAX_TERMS * rowLength);
    this.tests = new Float64Array(MAX_TERMS * modes);
    this.slopes = new Float64Array(MAX_PARTS * width * width);
    this.trials = new Float64Array(MAX_PARTS * modes);
    this.byMode = new Panel(1, modes);
    this.matrixApart = new Panel(width * width);
    this.widthApart = new Panel(width);
    this.inRows = new Panel(rowLength);
    this.inBlock = new Panel(rowLength);
  }

  /** The latest term's row starts here in `rows`. */
  get rowAt(): int {
    return (this.terms - 1) * this.rowLength;
  }

  /** Adds the terms so far to their block. Later ones go to this one. */
  turnTo(block: int): void {
    const { modes, terms, rowLength } = this;
    if (terms > 0) {
      const sums = this.inBlock.at(this.values, this.block * modes * rowLength);
      addProduct(modes, terms, rowLength, this.byMode.at(this.tests, 0), this.inRows.at(this.rows, 0), sums);
    }
    this.terms = 0;
    this.block = block;
  }

  /**
   * Adds a part to the next term's row: one of the K × K matrices in `slopes`, with each column times its factor, for
   * each of the trial functions' values.
   */
  addPart(slopes: Float64Array, matrix: int, factors: Float64Array, trials: Float64Array, at: int): void {
    const { width, modes, parts, slopes: keptSlopes, trials: keptTrials } = this;
    const area = width * width;
    for (let first = 0; first < area; first += width)
      for (let column = 0; column < width; column++)
        keptSlopes[parts * area + first + column] = slopes[matrix * area + first + column] * factors[column];
    for (let mode = 0; mode < modes; mode++) keptTrials[parts * modes + mode] = trials[at + mode];
    this.parts++;
  }

  /** Makes a term of the parts so far, and of the test functions' values from `shapes[at]`. */
  addTerm(shapes: Float64Array, at: int, weight: number): void {
    if (this.terms === MAX_TERMS) this.turnTo(this.block);
    const { width, modes, terms, tests } = this;
    for (let mode = 0; mode < modes; mode++) tests[terms * modes + mode] = weight * shapes[at + mode];
    const trials = this.byMode.at(this.trials, 0);
    for (let k = 0; k < width; k++) {
      const row = this.widthApart.at(this.rows, terms * this.rowLength + k * modes * width);
      setProduct(modes, this.parts, width, trials, this.matrixApart.at(this.slopes, k * width), row);
    }
    this.terms++;
    this.parts = 0;
  }
}
