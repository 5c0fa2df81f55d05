// These functions choose the stretching and the size of the next DG mesh's elements.
import { sum } from '../basic/lists.js';
import { exponential, type Shape } from '../triangles/metric.js';

// An element's stretching comes from the (p + 1)th derivatives (Fidkowski & Darmofal 2007, 5.1). The paper takes the
// Mach number's, in two directions. Here each value of the state and of the adjoint counts, by the error that it makes,
// in every direction.

/** This is a homogeneous polynomial in an element's frame, with the coefficients of uⁿ, uⁿ⁻¹v, ... vⁿ. */
export interface Leading {
  readonly terms: readonly number[];
  readonly error: number;
}

const SEARCH_STEPS = 4;

/**
 * Sums the polynomial's square over the ellipse that a shape makes of the unit circle. n + 1 directions give it
 * exactly.
 */
function meanSquare(terms: readonly number[], [a, b, c, d]: Shape, circle: readonly number[]): number {
  let total = 0;
  for (let at = 0; at < circle.length; at += 2) {
    const u = a * circle[at] + b * circle[at + 1];
    const v = c * circle[at] + d * circle[at + 1];
    let value = 0;
    for (let power = 0, factor = 1; power < terms.length; power++, factor *= v)
      value = value * u + terms[power] * factor;
    total += value * value;
  }
  return total;
}

/**
 * Returns the change of shape, at equal area, that makes the least error, and that error over the present one. Neither
 * axis changes by more than `most` times.
 */
export function bestStretch(polynomials: readonly Leading[], most: number): { stretch: Shape; gain: number } {
  const count = polynomials[0].terms.length;
  const circle = Array.from({ length: 2 * count }, (_, at) =>
    (at % 2 ? Math.sin : Math.cos)((Math.PI * (at >> 1)) / count),
  );
  const weights = polynomials.map(({ terms, error }) => {
    const square = meanSquare(terms, [1, 0, 0, 1], circle);
    return square > 0 ? error / square : 0;
  });
  function errorAt(x: number, y: number): number {
    const shape = exponential(x, y, -x);
    return polynomials.reduce((total, { terms }, at) => total + weights[at] * meanSquare(terms, shape, circle), 0);
  }
  const reach = Math.log(most);
  const before = errorAt(0, 0);
  let x = 0;
  let y = 0;
  let least = before;
  for (let step = reach / 2, halvings = 0; halvings < SEARCH_STEPS;) {
    const start = least;
    for (const [dx, dy] of [
      [step, 0],
      [-step, 0],
      [0, step],
      [0, -step],
    ]) {
      const back = Math.max(1, Math.hypot(x + dx, y + dy) / reach);
      const error = errorAt((x + dx) / back, (y + dy) / back);
      if (error < 0.999 * least) [x, y, least] = [(x + dx) / back, (y + dy) / back, error];
    }
    if (!(least < start)) [step, halvings] = [step / 2, halvings + 1];
  }
  return { stretch: exponential(x, y, -x), gain: least / before || 1 };
}

// The new sizes share the error evenly among the elements of the next mesh (Fidkowski & Darmofal 2007, 5.2).

/**
 * Returns how many elements each is to become (eq. 11), within a range, if its error goes with its size to the power of
 * its rate. They are the fewest that are enough.
 */
export function equidistribute(
  errors: Float64Array,
  rates: Float64Array,
  [least, most]: readonly [number, number],
  isEnough: (counts: Float64Array) => boolean,
): Float64Array {
  const countsFor = (allowed: number): Float64Array =>
    errors.map((own, at) => Math.max(least, Math.min(most, (own / allowed) ** (2 / (rates[at] + 2)))));
  let low = 1e-15 * sum(errors);
  let high = 1e15 * sum(errors);
  while (high > 1.001 * low) {
    const allowed = Math.sqrt(low) * Math.sqrt(high);
    if (isEnough(countsFor(allowed))) low = allowed;
    else high = allowed;
  }
  return countsFor(high);
}
