// A panel is a dense matrix that lies within a longer array.
import type { int } from '../basic/subset.js';
import { multiplyPanels } from './simd.js';

/** Entry (i, j) is `values[first + i * rowStep + j * columnStep]`. One panel is moved from matrix to matrix. */
export class Panel {
  values: Float64Array = new Float64Array(0);
  first = 0;

  constructor(
    readonly rowStep: int,
    readonly columnStep: int = 1,
  ) {}

  at(values: Float64Array, first: int): Panel {
    this.values = values;
    this.first = first;
    return this;
  }
}

// In these three, `left` is rows × inner and `right` is inner × columns. No size may be zero.

export function setProduct(rows: int, inner: int, columns: int, left: Panel, right: Panel, result: Panel): void {
  multiplyPanels(rows, inner, columns, 1, false, left, right, result);
}

export function addProduct(rows: int, inner: int, columns: int, left: Panel, right: Panel, sum: Panel): void {
  multiplyPanels(rows, inner, columns, 1, true, left, right, sum);
}

export function subtractProduct(rows: int, inner: int, columns: int, left: Panel, right: Panel, sum: Panel): void {
  multiplyPanels(rows, inner, columns, -1, true, left, right, sum);
}
