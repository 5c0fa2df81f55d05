// Sizes that share the error evenly among the elements of the next mesh (Fidkowski & Darmofal 2007, 5.2).
import { sum } from '../linear/lists.js';

export interface Request {
  /** The error that the next mesh should have, and the most elements. */
  readonly error: number;
  readonly elements: number;
  /** The least and the most elements that one may become. */
  readonly range: readonly [number, number];
}

/** How many elements each is to become (eq. 11), if its error goes with its size to the power of its rate. */
export function equidistribute(
  errors: Float64Array,
  rates: Float64Array,
  { error, elements, range }: Request,
): Float64Array {
  const countsFor = (allowed: number): Float64Array =>
    errors.map((own, at) => Math.max(range[0], Math.min(range[1], (own / allowed) ** (2 / (rates[at] + 2)))));
  let [low, high] = [1e-15 * sum(errors), 1e15 * sum(errors)];
  while (high > 1.001 * low) {
    const allowed = Math.sqrt(low) * Math.sqrt(high);
    const count = sum(countsFor(allowed));
    if (count * allowed < error || count > elements) low = allowed;
    else high = allowed;
  }
  return countsFor(high);
}
