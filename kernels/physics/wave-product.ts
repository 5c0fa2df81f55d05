// Much of a 3D solve's time goes into this product, which JavaScript runs as it is here. prelude/wave-product.ts has it in
// SIMD for compiled code. The two round the same terms in the same order, so they give the same bytes.
import type { int } from '../basic/subset.js';
import { ENTHALPY, GAMMA } from './gas.js';

const { fround } = Math;
const PRESSURE_FACTOR = fround(GAMMA - 1);
const ENTHALPY_FACTOR = fround(ENTHALPY);

/**
 * Adds to a cell's five sums what flows in for the change at `steps[from]` of the cell across a face. The face's numbers
 * start at `waves[at]`, as waves.ts lays them out, and `side` is 1 for its owner and -1 for its neighbour. Its two
 * conductances start at `diffusion[pair]`, unless `pair` is negative.
 */
export function addWaveProduct(
  waves: Float32Array,
  at: int,
  side: number,
  diffusion: Float32Array,
  pair: int,
  steps: Float32Array,
  from: int,
  sums: Float32Array,
): void {
  const dr = steps[from];
  const du = fround(steps[from + 1] - fround(waves[at + 4] * dr));
  const dv = fround(steps[from + 2] - fround(waves[at + 5] * dr));
  const dw = fround(steps[from + 3] - fround(waves[at + 6] * dr));
  const push = fround(fround(fround(waves[at] * du) + fround(waves[at + 2] * dw)) + fround(waves[at + 1] * dv));
  const work = fround(fround(fround(waves[at + 4] * du) + fround(waves[at + 6] * dw)) + fround(waves[at + 5] * dv));
  const half = side * waves[at + 9];
  const convective = fround(waves[at + 10] - fround(half * waves[at + 3]));
  const odd = fround(waves[at + 12] - half);
  const dp = fround(PRESSURE_FACTOR * fround(fround(steps[from + 4] - fround(waves[at + 13] * dr)) - work));
  const alongState = fround(fround(waves[at + 8] * dp) + fround(odd * push));
  const alongNormal = fround(fround(waves[at + 11] * push) + fround(odd * dp));
  sums[0] += fround(fround(convective * dr) + alongState);
  for (let lane = 0; lane < 4; lane++) {
    const carried = fround(fround(convective * steps[from + 1 + lane]) + fround(alongState * waves[at + 4 + lane]));
    sums[1 + lane] += fround(carried + fround(alongNormal * waves[at + lane]));
  }
  if (pair < 0) return;
  const shear = diffusion[pair];
  const warming = fround(fround(ENTHALPY_FACTOR * dp) - fround(dr * fround(waves[at + 7] - waves[at + 13])));
  sums[1] += fround(shear * du);
  sums[2] += fround(shear * dv);
  sums[3] += fround(shear * dw);
  sums[4] += fround(fround(shear * work) + fround(diffusion[pair + 1] * warming));
}

// A cell's sums are stored as the product stores them, or the processor would wait for each store to end.

/** Sets the five sums to a multiple of the values from `values[at]` on. */
export function setScaledFive(factor: number, values: Float64Array, at: int, sums: Float32Array): void {
  for (let lane = 0; lane < 5; lane++) sums[lane] = factor * values[at + lane];
}

/** Puts the five sums in `kept` from `at` on, and adds to them what was there. */
export function swapAndAddFive(sums: Float32Array, kept: Float32Array, at: int): void {
  for (let lane = 0; lane < 5; lane++) {
    const old = kept[at + lane];
    kept[at + lane] = sums[lane];
    sums[lane] += old;
  }
}
