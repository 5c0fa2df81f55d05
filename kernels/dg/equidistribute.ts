// The new sizes share the error evenly among the elements of the next mesh (Fidkowski & Darmofal 2007, 5.2).
import { sum } from '../basic/lists.js';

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
