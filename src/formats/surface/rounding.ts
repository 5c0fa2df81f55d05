import type { Contents } from './soup.js';

/** This is how finely a file could hold its coordinates. */
export interface Rounding {
  /** It names the storage in words. */
  readonly storage: string;
  /** This is the largest coordinate, and the step between numbers there. */
  readonly reach: number;
  readonly step: number;
}

const SAMPLES = 600;
/** Text with fewer different numbers than this may have them exactly. */
const MIN_DISTINCT = 40;
/** Programs print this many digits of a float32. */
const DIGITS = [6, 7, 8];

/** Text does not say what its numbers were held in, so a sample of them is tried. It returns undefined if they are not rounded. */
export function roundingOf(xyz: Float64Array, storage: Contents['storage']): Rounding | undefined {
  // A stride that is no multiple of 3 takes all three axes.
  const stride = 3 * Math.floor(xyz.length / SAMPLES / 3) + 1;
  const sample = Array.from({ length: Math.floor(xyz.length / stride) }, (_, index) => xyz[index * stride]);
  const reach = Math.max(0, ...sample.map(Math.abs));
  const float32 = { storage: 'float32', reach, step: 2 ** (Math.floor(Math.log2(reach)) - 23) };
  if (storage !== 'text') return storage && float32;
  if (new Set(sample).size < MIN_DISTINCT) return undefined;
  const digits = DIGITS.find((count) => sample.every((value) => Number(value.toPrecision(count)) === value));
  const step = digits && 10 ** (Math.floor(Math.log10(reach)) + 1 - digits);
  if (step && step > float32.step) return { storage: `given to ${digits} digits`, reach, step };
  const far = sample.filter((value) => Math.abs(value) > reach / 2);
  return far.every((value) => Math.abs(Math.fround(value) - value) < 0.1 * float32.step) ? float32 : undefined;
}
