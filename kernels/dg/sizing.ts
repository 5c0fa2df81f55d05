// These functions choose the stretching and the size of the next DG mesh's elements.
import { sum } from '../basic/lists.js';
import type { int } from '../basic/subset.js';
import { setExponential } from '../triangles/metric.js';

// An element's stretching comes from the (p + 1)th derivatives (Fidkowski & Darmofal 2007, 5.1). The paper takes the
// Mach number's, in two directions. Here each value of the state and of the adjoint counts, by the error that it makes,
// in every direction.

const SEARCH_STEPS = 4;

/**
 * Finds the change of shape, at equal area, that makes the least error in some homogeneous polynomials of one degree.
 * Neither axis changes by more than `most` times.
 */
export class StretchSearch {
  /** Each polynomial has the coefficients of uⁿ, uⁿ⁻¹v, ... vⁿ in the element's frame. */
  private readonly terms: Float64Array;
  private readonly weights: Float64Array;
  /** The mean of a polynomial's square over a circle is given exactly by n + 1 directions. */
  private readonly circle: Float64Array;
  private readonly shape = new Float64Array(4);
  private readonly reach: number;

  constructor(
    private readonly degree: int,
    polynomials: int,
    most: number,
  ) {
    const circle = new Float64Array(2 * (degree + 1));
    for (let at = 0; at <= degree; at++) {
      circle[2 * at] = Math.cos((Math.PI * at) / (degree + 1));
      circle[2 * at + 1] = Math.sin((Math.PI * at) / (degree + 1));
    }
    this.circle = circle;
    this.terms = new Float64Array(polynomials * (degree + 1));
    this.weights = new Float64Array(polynomials);
    this.reach = Math.log(most);
  }

  /** Takes a polynomial's coefficients, `step` apart from `values[first]`, and the error that it makes now. */
  setPolynomial(index: int, values: Float64Array, first: int, step: int, error: number): void {
    for (let power = 0; power <= this.degree; power++)
      this.terms[index * (this.degree + 1) + power] = values[first + power * step];
    setExponential(0, 0, 0, this.shape, 0);
    const square = this.meanSquare(index);
    this.weights[index] = square > 0 ? error / square : 0.0;
  }

  /** Puts the best change at `out[to]`, and returns its error over the present one. */
  findBest(out: Float64Array, to: int): number {
    const before = this.errorAt(0, 0);
    let x = 0.0;
    let y = 0.0;
    let least = before;
    for (let step = this.reach / 2, halvings = 0; halvings < SEARCH_STEPS;) {
      const start = least;
      for (let way = 0; way < 4; way++) {
        const nextX = x + (way === 0 ? step : way === 1 ? -step : 0.0);
        const nextY = y + (way === 2 ? step : way === 3 ? -step : 0.0);
        const back = Math.max(Math.sqrt(nextX * nextX + nextY * nextY) / this.reach, 1);
        const error = this.errorAt(nextX / back, nextY / back);
        if (!(error < 0.999 * least)) continue;
        x = nextX / back;
        y = nextY / back;
        least = error;
      }
      if (least < start) continue;
      step /= 2;
      halvings++;
    }
    setExponential(x, y, -x, out, to);
    return least / before > 0 ? least / before : 1.0;
  }

  private errorAt(x: number, y: number): number {
    setExponential(x, y, -x, this.shape, 0);
    let error = 0.0;
    for (let index = 0; index < this.weights.length; index++) error += this.weights[index] * this.meanSquare(index);
    return error;
  }

  /** Sums a polynomial's square over the ellipse that the shape makes of the unit circle. */
  private meanSquare(index: int): number {
    const { circle, shape, terms, degree } = this;
    let total = 0.0;
    for (let at = 0; at < circle.length; at += 2) {
      const u = shape[0] * circle[at] + shape[1] * circle[at + 1];
      const v = shape[2] * circle[at] + shape[3] * circle[at + 1];
      let value = 0.0;
      for (let power = 0, factor = 1.0; power <= degree; power++, factor *= v)
        value = value * u + terms[index * (degree + 1) + power] * factor;
      total += value * value;
    }
    return total;
  }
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
