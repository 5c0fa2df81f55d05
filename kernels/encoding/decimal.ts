// These functions turn long decimal numbers into the nearest double.
import type { int } from '../basic/subset.js';

/** These powers are exact up to 1e22. */
export const POWERS_OF_TEN: readonly number[] = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
];

const SPLITTER = 2 ** 27 + 1;

/** Returns what the rounding of a × b loses (Dekker's product). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aLow * bLow - (a * b - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
}

/**
 * Returns the double nearest to (head × 10^tailDigits + tail) / 10^places, for whole numbers under 2^53 and powers up
 * to 22. It is NaN in the rare case that it is too near a tie to tell.
 */
export function longDecimal(head: number, tail: number, tailDigits: int, places: int): number {
  const shifted = head * POWERS_OF_TEN[tailDigits];
  const high = shifted + tail;
  const low = tail - (high - shifted) + productError(head, POWERS_OF_TEN[tailDigits]);
  const divisor = POWERS_OF_TEN[places];
  const quotient = high / divisor;
  const rest = (high - quotient * divisor - productError(quotient, divisor) + low) / divisor;
  const doubt = 1e-26 * quotient;
  return quotient + (rest + doubt) === quotient + (rest - doubt) ? quotient + rest : NaN;
}
