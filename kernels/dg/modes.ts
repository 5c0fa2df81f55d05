// The modes are an element's basis polynomials, in the frame of its equivalent triangle. They are orthonormal on the
// element itself and rise in degree, so the first is 1, and those of a lower order are the first of a higher.
import { sum } from '../basic/lists.js';
import { fillMonomials, orthonormalise, termsUpTo, type Frame } from '../curved/quadrature.js';
import { inverseOf } from '../triangles/metric.js';

/** Returns a function that gives the monomials of a frame at a point. It fills one array again and again. */
export function monomialsIn({ centre, shape }: Frame, order: number): (x: number, y: number) => Float64Array {
  const [a, b, c, d] = inverseOf(shape);
  const values = new Float64Array(termsUpTo(order));
  return (x, y) => {
    fillMonomials(values, order, a * (x - centre[0]) + b * (y - centre[1]), c * (x - centre[0]) + d * (y - centre[1]));
    return values;
  };
}

/** Returns a row of monomial coefficients for each mode. The mean of each mode's square, by the given points, is 1. */
export function orthonormalModes(
  frame: Frame,
  order: number,
  positions: Float64Array,
  weights: Float64Array,
): Float64Array {
  const count = termsUpTo(order);
  const area = sum(weights);
  const monomialsAt = monomialsIn(frame, order);
  const terms = new Float64Array(count * count).map((_, at) => Number(at % (count + 1) === 0));
  const rows = Array.from({ length: count }, () => new Float64Array(weights.length));
  weights.forEach((weight, point) =>
    monomialsAt(positions[2 * point], positions[2 * point + 1]).forEach(
      (value, term) => (rows[term][point] = Math.sqrt(weight / area) * value),
    ),
  );
  orthonormalise(
    rows,
    rows.map((_, mode) => terms.subarray(mode * count, (mode + 1) * count)),
  );
  return terms;
}

/**
 * Returns a function that puts each mode's value at a point in `out`, from `to` on; then its slope along x, and then
 * along y.
 */
export function modeEvaluator(
  frame: Frame,
  order: number,
  terms: Float64Array,
): (x: number, y: number, out: Float64Array, to: number) => void {
  const count = termsUpTo(order);
  const [a, b, c, d] = inverseOf(frame.shape);
  const monomialsAt = monomialsIn(frame, order);
  const alongX = new Float64Array(count);
  const alongY = new Float64Array(count);
  return (x, y, out, to) => {
    const values = monomialsAt(x, y);
    for (let total = 1, at = 1; total <= order; total++)
      for (let power = 0; power <= total; power++, at++) {
        const byU = power < total ? (total - power) * values[at - total] : 0;
        const byV = power > 0 ? power * values[at - total - 1] : 0;
        alongX[at] = a * byU + c * byV;
        alongY[at] = b * byU + d * byV;
      }
    for (let mode = 0; mode < count; mode++) {
      let value = 0;
      let slopeX = 0;
      let slopeY = 0;
      for (let term = 0; term <= mode; term++) {
        value += terms[mode * count + term] * values[term];
        slopeX += terms[mode * count + term] * alongX[term];
        slopeY += terms[mode * count + term] * alongY[term];
      }
      out[to + mode] = value;
      out[to + count + mode] = slopeX;
      out[to + 2 * count + mode] = slopeY;
    }
  };
}

/** Converts a field of `width` values per mode to the same number per monomial. */
export function inMonomials(
  coefficients: Float64Array,
  terms: Float64Array,
  modes: number,
  width: number,
): Float64Array {
  return coefficients.map((_, at) => {
    const element = Math.floor(at / (modes * width));
    const term = Math.floor(at / width) % modes;
    let total = 0;
    for (let mode = term; mode < modes; mode++)
      total += terms[(element * modes + mode) * modes + term] * coefficients[at + (mode - term) * width];
    return total;
  });
}

/** Projects a field on another order, by cutting or padding each element's `from` values to `to`. */
export const withSize = (coefficients: Float64Array, from: number, to: number): Float64Array =>
  new Float64Array((coefficients.length / from) * to).map((_, at) =>
    at % to < from ? coefficients[Math.floor(at / to) * from + (at % to)] : 0,
  );
