// The modes are an element's basis polynomials, in the frame of its equivalent triangle. They are orthonormal on the
// element itself and rise in degree, so the first is 1, and those of a lower order are the first of a higher.
import type { int } from '../basic/subset.js';
import { fillMonomials, orthonormalise, termsUpTo } from '../curved/quadrature.js';

/** Evaluates polynomials in the frame of one element at a time. `frames` has each element's centre and `Shape`. */
export class Polynomials {
  readonly count: int;
  private readonly values: Float64Array;
  private readonly alongX: Float64Array;
  private readonly alongY: Float64Array;
  /** This is the inverse of the element's shape. */
  private readonly inverse = new Float64Array(4);
  private element = 0;

  constructor(
    private readonly frames: Float64Array,
    private readonly order: int,
  ) {
    const count = termsUpTo(order);
    this.count = count;
    this.values = new Float64Array(count);
    this.alongX = new Float64Array(count);
    this.alongY = new Float64Array(count);
  }

  turnTo(element: int): void {
    const { frames, inverse } = this;
    const at = 6 * element + 2;
    const scale = 1 / (frames[at] * frames[at + 3] - frames[at + 1] * frames[at + 2]);
    inverse[0] = scale * frames[at + 3];
    inverse[1] = -scale * frames[at + 1];
    inverse[2] = -scale * frames[at + 2];
    inverse[3] = scale * frames[at];
    this.element = element;
  }

  /** Returns the monomials at a point. It fills one array again and again. */
  monomialsAt(x: number, y: number): Float64Array {
    const { inverse } = this;
    const dx = x - this.frames[6 * this.element];
    const dy = y - this.frames[6 * this.element + 1];
    fillMonomials(this.values, this.order, inverse[0] * dx + inverse[1] * dy, inverse[2] * dx + inverse[3] * dy);
    return this.values;
  }

  /** Puts in `out` the values at a point of a field that `terms` holds as monomials' coefficients, for every element. */
  fieldAt(terms: Float64Array, width: int, x: number, y: number, out: Float64Array): void {
    const { count } = this;
    const monomials = this.monomialsAt(x, y);
    for (let k = 0; k < width; k++) {
      let total = 0.0;
      for (let term = 0; term < count; term++)
        total += monomials[term] * terms[(this.element * count + term) * width + k];
      out[k] = total;
    }
  }

  /**
   * Fills the element's place in `terms` with a row of monomial coefficients for each mode. The mean of each mode's
   * square is 1, by the points from `first` to `end - 1`.
   */
  makeModes(positions: Float64Array, weights: Float64Array, first: int, end: int, terms: Float64Array): void {
    const { count } = this;
    const rows: Float64Array[] = [];
    const modes: Float64Array[] = [];
    for (let mode = 0; mode < count; mode++) {
      rows.push(new Float64Array(end - first));
      modes.push(new Float64Array(count).fill(1, mode, mode + 1));
    }
    let area = 0.0;
    for (let point = first; point < end; point++) area += weights[point];
    for (let point = first; point < end; point++) {
      const monomials = this.monomialsAt(positions[2 * point], positions[2 * point + 1]);
      const root = Math.sqrt(weights[point] / area);
      for (let term = 0; term < count; term++) rows[term][point - first] = root * monomials[term];
    }
    orthonormalise(rows, modes);
    for (let mode = 0; mode < count; mode++) terms.set(modes[mode], (this.element * count + mode) * count);
  }

  /** Puts each mode's value at a point in `out`, from `to` on; then its slope along x, and then along y. */
  modesAt(terms: Float64Array, x: number, y: number, out: Float64Array, to: int): void {
    const { count, order, inverse, alongX, alongY } = this;
    const values = this.monomialsAt(x, y);
    for (let total = 1, at = 1; total <= order; total++)
      for (let power = 0; power <= total; power++, at++) {
        const byU = power < total ? (total - power) * values[at - total] : 0.0;
        const byV = power > 0 ? power * values[at - total - 1] : 0.0;
        alongX[at] = inverse[0] * byU + inverse[2] * byV;
        alongY[at] = inverse[1] * byU + inverse[3] * byV;
      }
    for (let mode = 0, row = this.element * count * count; mode < count; mode++, row += count) {
      let value = 0.0;
      let slopeX = 0.0;
      let slopeY = 0.0;
      for (let term = 0; term <= mode; term++) {
        value += terms[row + term] * values[term];
        slopeX += terms[row + term] * alongX[term];
        slopeY += terms[row + term] * alongY[term];
      }
      out[to + mode] = value;
      out[to + count + mode] = slopeX;
      out[to + 2 * count + mode] = slopeY;
    }
  }
}

/** Converts one element's part of a field, of `width` values per mode, to the same number per monomial from `out[to]`. */
export function toMonomials(
  coefficients: Float64Array,
  terms: Float64Array,
  modes: int,
  width: int,
  element: int,
  out: Float64Array,
  to: int,
): void {
  const first = element * modes;
  for (let term = 0; term < modes; term++)
    for (let k = 0; k < width; k++) {
      let total = 0.0;
      for (let mode = term; mode < modes; mode++)
        total += terms[(first + mode) * modes + term] * coefficients[(first + mode) * width + k];
      out[to + term * width + k] = total;
    }
}

/** Projects a field on another order, by cutting or padding each element's `from` values to `to`. */
export function withSize(coefficients: Float64Array, from: number, to: number): Float64Array {
  const count = coefficients.length / from;
  const resized = new Float64Array(count * to);
  for (let element = 0; element < count; element++)
    for (let at = 0; at < Math.min(from, to); at++) resized[element * to + at] = coefficients[element * from + at];
  return resized;
}
