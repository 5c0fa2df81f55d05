// A face's first-order Jacobian is kept as the few numbers that it is made of, since its 25 entries for each side would
// double the solver's memory. With A at Roe's mean state, a change ΔQ across the face changes a cell's net outflow by
// ½(±A − |A|)ΔQ, less the thin-layer viscous flux of ΔQ; the cell's own change does the opposite.
import type { int } from '../basic/subset.js';
import { ENTHALPY, GAMMA } from './gas.js';
import { referenceSound } from './low-mach.js';
import { ENTROPY_FIX, FASTEST, FLOOR, needsRusanov, RUSANOV, SLOWING } from './roe.js';

/**
 * A face stores its normal and the velocity along it; u, v, w and H; half its area, alone at 9, and at 8 and from 10 to 12
 * times the four factors of |A| in `roeFlux`; and the kinetic energy.
 */
export const WAVE_LENGTH = 14;

export function describeWaves(sides: Float64Array, frames: Float64Array, at: int, waves: Float32Array, to: int): void {
  const ratio = Math.sqrt(sides[5] / sides[0]);
  const share = ratio / (1 + ratio);
  let normal = 0.0;
  let squared = 0.0;
  let spread = 0.0;
  for (let axis = 0; axis < 3; axis++) {
    const jump = sides[6 + axis] - sides[1 + axis];
    const velocity = sides[1 + axis] + share * jump;
    waves[to + axis] = frames[at + axis];
    waves[to + 4 + axis] = velocity;
    normal += velocity * frames[at + axis];
    squared += velocity * velocity;
    spread += jump * jump;
  }
  const enthalpy =
    ENTHALPY * (((1 - share) * sides[4]) / sides[0] + (share * sides[9]) / sides[5]) +
    0.5 * share * (1 - share) * spread;
  const reference = referenceSound(1 - sides[SLOWING], (GAMMA - 1) * enthalpy, squared);
  const lag = 0.5 * (1 - reference / ((GAMMA - 1) * enthalpy));
  const a = Math.sqrt(reference + lag * lag * normal * normal);
  // The entropy fix is twice the flux's own, since a wave that the operator takes to be still gets a step without
  // bound.
  const fix = 2 * ENTROPY_FIX * a;
  const floor = 2 * sides[FLOOR] * Math.sqrt(squared);
  let fast = Math.abs(normal * (1 - lag) + a);
  let slow = Math.abs(normal * (1 - lag) - a);
  let convective = Math.abs(normal);
  if (fast < fix) fast = 0.5 * (fix + (fast * fast) / fix);
  if (slow < fix) slow = 0.5 * (fix + (slow * slow) / fix);
  if (convective < floor) convective = 0.5 * (floor + (convective * convective) / floor);
  if (needsRusanov(sides, frames, at)) {
    const rusanov = sides[RUSANOV];
    const fastest = sides[FASTEST];
    fast += rusanov * (fastest - fast);
    slow += rusanov * (fastest - slow);
    convective += rusanov * (fastest - convective);
  }
  const half = 0.5 * frames[at + 3];
  const even = 0.5 * (fast + slow) - convective;
  const odd = (0.5 * (fast - slow)) / a;
  waves[to + 3] = normal;
  waves[to + 13] = 0.5 * squared;
  waves[to + 7] = enthalpy + 0.5 * squared;
  waves[to + 8] = (half * (even + lag * (2 * convective - normal * odd))) / reference;
  waves[to + 9] = half;
  waves[to + 10] = half * convective;
  waves[to + 11] = half * (even + lag * normal * odd);
  waves[to + 12] = half * odd;
}

/** Adds to a cell's 5 × 5 diagonal block. `side` is 1 for the face's owner, and -1 for its neighbour. */
export function addWaveBlock(waves: Float32Array, at: int, side: number, block: Float64Array): void {
  const nx = waves[at];
  const ny = waves[at + 1];
  const nz = waves[at + 2];
  const u = waves[at + 4];
  const v = waves[at + 5];
  const w = waves[at + 6];
  const h = waves[at + 7];
  const normal = u * nx + v * ny + w * nz;
  const half = side * waves[at + 9];
  const convective = waves[at + 10] - half * normal;
  const even = waves[at + 11];
  const odd = waves[at + 12] - half;
  for (let column = 0; column < 5; column++) {
    // These are the changes of pressure, and of ρ times the normal velocity, for a unit of this conserved variable.
    const dp =
      (GAMMA - 1) * (column === 0 ? 0.5 * (u * u + v * v + w * w) : column === 4 ? 1.0 : -waves[at + 3 + column]);
    const push = column === 0 ? -normal : column === 4 ? 0.0 : waves[at + column - 1];
    const alongState = waves[at + 8] * dp + odd * push;
    const alongNormal = even * push + odd * dp;
    block[column] += alongState;
    block[5 + column] += alongState * u + alongNormal * nx;
    block[10 + column] += alongState * v + alongNormal * ny;
    block[15 + column] += alongState * w + alongNormal * nz;
    block[20 + column] += alongState * h + alongNormal * normal;
    block[6 * column] += convective;
  }
}

/**
 * Does the same for the viscous flux. `diffusion` has the face's conductance of momentum and of heat, each over the
 * density.
 */
export function addDiffusionBlock(waves: Float32Array, diffusion: Float32Array, face: int, block: Float64Array): void {
  const at = WAVE_LENGTH * face;
  const shear = diffusion[2 * face];
  const heat = GAMMA * diffusion[2 * face + 1];
  let squared = 0.0;
  for (let row = 1; row < 4; row++) {
    const velocity = waves[at + 3 + row];
    block[5 * row] -= shear * velocity;
    block[6 * row] += shear;
    block[20 + row] += (shear - heat) * velocity;
    squared += velocity * velocity;
  }
  block[20] += heat * (0.5 * squared - (waves[at + 7] - 0.5 * squared) / GAMMA) - shear * squared;
  block[24] += heat;
}
