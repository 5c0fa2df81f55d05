// This is Roe's approximate Riemann solver, and its exact Jacobian.
import type { int } from '../basic/subset.js';
import { ENTHALPY, GAMMA } from './gas.js';
import { referenceSound } from './low-mach.js';

/** These are offsets into the array that holds a face's left and right states. */
export const LEFT = 0;
export const RIGHT = 5;
/** This slot holds the least speed of the shear and entropy waves, over the flow's. */
export const FLOOR = 10;
/** This slot bounds the low-Mach correction, and holds 1 for none. */
export const MIN_MACH = 11;
/** This slot holds the blend toward Rusanov's flux. */
export const RUSANOV = 12;
/** This slot holds the fastest wave speed on either side. */
export const FASTEST = 13;
/** This slot holds 1 less the `soundRatio` of low-mach.ts, so 0 for no preconditioning. */
export const SLOWING = 14;
export const SIDES_LENGTH = 15;

/** Harten's entropy fix rounds off acoustic speeds under this fraction of the speed of sound. */
export const ENTROPY_FIX = 0.1;

/** Densities or pressures further apart than this ratio lead from Roe's flux toward Rusanov's. */
const SAFE_RATIO = 2;

/**
 * Roe's flux alone can drain a cell to a vacuum, as behind a sharp edge (Einfeldt et al. 1991). Where it might, this
 * sets how far each wave's speed goes toward the fastest on either side.
 */
export function needsRusanov(sides: Float64Array, frames: Float64Array, at: int): boolean {
  const rl = sides[0];
  const pl = sides[4];
  const rr = sides[5];
  const pr = sides[9];
  if (rl < SAFE_RATIO * rr && rr < SAFE_RATIO * rl && pl < SAFE_RATIO * pr && pr < SAFE_RATIO * pl) return false;
  sides[RUSANOV] = (1 - SAFE_RATIO * Math.min(rl / rr, rr / rl, pl / pr, pr / pl)) ** 2;
  sides[FASTEST] = 0;
  for (let side = LEFT; side <= RIGHT; side += RIGHT) {
    const normal = sides[side + 1] * frames[at] + sides[side + 2] * frames[at + 1] + sides[side + 3] * frames[at + 2];
    sides[FASTEST] = Math.max(sides[FASTEST], Math.abs(normal) + Math.sqrt((GAMMA * sides[side + 4]) / sides[side]));
  }
  return true;
}

/**
 * Gives Roe's flux through the face whose normal and area are at `frames[at]`. It is one function, since calls would
 * box their doubles.
 */
export function roeFlux(sides: Float64Array, frames: Float64Array, at: int, flux: Float64Array, to: int): void {
  const nx = frames[at];
  const ny = frames[at + 1];
  const nz = frames[at + 2];
  const rl = sides[0];
  const ul = sides[1];
  const vl = sides[2];
  const wl = sides[3];
  const pl = sides[4];
  const rr = sides[5];
  const ur = sides[6];
  const vr = sides[7];
  const wr = sides[8];
  const pr = sides[9];
  const overLeft = 1 / rl;
  const hl = ENTHALPY * pl * overLeft + 0.5 * (ul * ul + vl * vl + wl * wl);
  const hr = (ENTHALPY * pr) / rr + 0.5 * (ur * ur + vr * vr + wr * wr);
  const ratio = Math.sqrt(rr * overLeft);
  const share = ratio / (1 + ratio);
  const du = ur - ul;
  const dv = vr - vl;
  const dw = wr - wl;
  const dp = pr - pl;
  const density = ratio * rl;
  const u = ul + share * du;
  const v = vl + share * dv;
  const w = wl + share * dw;
  const h = hl + share * (hr - hl);
  const kinetic = 0.5 * (u * u + v * v + w * w);
  const normal = u * nx + v * ny + w * nz;
  // The preconditioned acoustic waves run at `drift` plus and minus `a` (Weiss & Smith 1995).
  const sound = (GAMMA - 1) * (h - kinetic);
  const reference = referenceSound(1 - sides[SLOWING], sound, 2 * kinetic);
  const overReference = 1 / reference;
  const lag = reference < sound ? 0.5 * (1 - reference / sound) : 0.0;
  const drift = normal * (1 - lag);
  const a = Math.sqrt(reference + lag * lag * normal * normal);
  const overA = 1 / a;

  const fix = ENTROPY_FIX * a;
  let fast = Math.abs(drift + a);
  let slow = Math.abs(drift - a);
  let convective = Math.abs(normal);
  if (fast < fix) fast = 0.5 * (fix + (fast * fast) / fix);
  if (slow < fix) slow = 0.5 * (fix + (slow * slow) / fix);
  const speed = Math.sqrt(2 * kinetic);
  const floor = sides[10] * speed;
  if (convective < floor) convective = 0.5 * (floor + (convective * convective) / floor);
  if (needsRusanov(sides, frames, at)) {
    const rusanov = sides[RUSANOV];
    const fastest = sides[FASTEST];
    fast += rusanov * (fastest - fast);
    slow += rusanov * (fastest - slow);
    convective += rusanov * (fastest - convective);
  }

  // |A| ΔQ is the convective speed times ΔQ, plus multiples of (1, u, H) and (0, n, u·n).
  const even = 0.5 * (fast + slow) - convective;
  const odd = 0.5 * (fast - slow) * overA;
  const skew = lag * normal * odd;
  const push = density * (du * nx + dv * ny + dw * nz);
  // Unscaled, a jump in normal velocity makes pressures of order M where the flow's are of order M² (Rieper 2011).
  const mach = speed * overA;
  const scaling = mach > 1 ? 1.0 : mach > sides[11] ? mach : sides[11];
  const alongState = (even + 2 * lag * convective - skew) * dp * overReference + odd * push;
  const alongNormal = scaling * (even + skew) * push + odd * dp;
  const ml = rl * (ul * nx + vl * ny + wl * nz);
  const mr = rr * (ur * nx + vr * ny + wr * nz);
  const left = ml + convective * rl;
  const right = mr - convective * rr;
  const half = 0.5 * frames[at + 3];
  const pressure = pl + pr - alongNormal;
  flux[to] = half * (left + right - alongState);
  flux[to + 1] = half * (left * ul + right * ur + pressure * nx - alongState * u);
  flux[to + 2] = half * (left * vl + right * vr + pressure * ny - alongState * v);
  flux[to + 3] = half * (left * wl + right * wr + pressure * nz - alongState * w);
  flux[to + 4] = half * (left * hl + right * hr + convective * dp - alongState * h - alongNormal * normal);
}

/**
 * Returns the magnitude of a flow, rounded off under `floor` as `roeFlux` rounds its wave speeds, so that it is
 * differentiable at zero.
 */
export const roundedMagnitude = (flow: number, floor: number): number =>
  Math.abs(flow) < floor ? 0.5 * (floor + (flow * flow) / floor) : Math.abs(flow);

// The rest differentiates `roeFlux`, for a flow in the plane with no low-Mach correction or preconditioning. A name that starts with `d`
// is a derivative.

const slopeOfRounded = (flow: number, dFlow: number, floor: number, dFloor: number): number =>
  Math.abs(flow) < floor ? (flow / floor) * dFlow + 0.5 * (1 - (flow / floor) ** 2) * dFloor : Math.sign(flow) * dFlow;

/**
 * Fills two 4 × 4 Jacobians of the mass, x and y momentum and energy fluxes through a unit face: by the same quantities
 * on the left, and then on the right. It is one function for speed, like the flux.
 */
export function roeSlopes(sides: Float64Array, normals: Float64Array, slopes: Float64Array): void {
  const nx = normals[0];
  const ny = normals[1];
  const rl = sides[0];
  const ul = sides[1];
  const vl = sides[2];
  const pl = sides[4];
  const rr = sides[5];
  const ur = sides[6];
  const vr = sides[7];
  const pr = sides[9];
  const hl = (ENTHALPY * pl) / rl + 0.5 * (ul * ul + vl * vl);
  const hr = (ENTHALPY * pr) / rr + 0.5 * (ur * ur + vr * vr);
  const ratio = Math.sqrt(rr / rl);
  const share = ratio / (1 + ratio);
  const density = ratio * rl;
  const u = ul + share * (ur - ul);
  const v = vl + share * (vr - vl);
  const h = hl + share * (hr - hl);
  const speed = Math.sqrt(u * u + v * v);
  const a = Math.sqrt((GAMMA - 1) * (h - 0.5 * speed * speed));
  const normal = u * nx + v * ny;
  const nl = ul * nx + vl * ny;
  const nr = ur * nx + vr * ny;
  const fix = ENTROPY_FIX * a;
  const floor = sides[FLOOR] * speed;
  const isLeaning = needsRusanov(sides, normals, 0);
  const rusanov = isLeaning ? sides[RUSANOV] : 0;
  const fastest = isLeaning ? sides[FASTEST] : 0;
  const fast = roundedMagnitude(normal + a, fix);
  const slow = roundedMagnitude(normal - a, fix);
  const roeConvective = roundedMagnitude(normal, floor);
  const convective = roeConvective + rusanov * (fastest - roeConvective);
  const roeEven = 0.5 * (fast + slow) - roeConvective;
  const roeOdd = (0.5 * (fast - slow)) / a;
  const even = (1 - rusanov) * roeEven;
  const odd = (1 - rusanov) * roeOdd;
  const jump = pr - pl;
  const push = density * (nr - nl);
  const alongState = (even * jump) / (a * a) + odd * push;
  const alongNormal = even * push + odd * jump;
  const left = rl * (nl + convective);
  const right = rr * (nr - convective);

  for (let seed = 0; seed < 8; seed++) {
    const side = seed < 4 ? 0 : RIGHT;
    const variable = seed & 3;
    const onLeft = seed < 4 ? 1 : 0;
    const onRight = 1 - onLeft;
    const rs = sides[side];
    const us = sides[side + 1];
    const vs = sides[side + 2];
    const ps = sides[side + 4];
    const dr = variable === 0 ? 1 : 0;
    const dus = ((variable === 1 ? 1 : 0) - us * dr) / rs;
    const dvs = ((variable === 2 ? 1 : 0) - vs * dr) / rs;
    const dKinetic = us * dus + vs * dvs;
    const dns = dus * nx + dvs * ny;
    const dp = (GAMMA - 1) * ((variable === 3 ? 1 : 0) - 0.5 * (us * us + vs * vs) * dr - rs * dKinetic);
    const dhs = (ENTHALPY * (dp - (ps * dr) / rs)) / rs + dKinetic;
    const sign = onRight - onLeft;
    const weight = onLeft ? 1 - share : share;
    const dShare = (0.5 * sign * share * (1 - share) * dr) / rs;
    const du = weight * dus + dShare * (ur - ul);
    const dv = weight * dvs + dShare * (vr - vl);
    const dh = weight * dhs + dShare * (hr - hl);
    const da = (0.5 * (GAMMA - 1) * (dh - u * du - v * dv)) / a;
    const dNormal = du * nx + dv * ny;
    const dFast = slopeOfRounded(normal + a, dNormal + da, fix, ENTROPY_FIX * da);
    const dSlow = slopeOfRounded(normal - a, dNormal - da, fix, ENTROPY_FIX * da);
    let dConvective = slopeOfRounded(normal, dNormal, floor, (sides[FLOOR] * (u * du + v * dv)) / speed);
    let dEven = 0.5 * (dFast + dSlow) - dConvective;
    let dOdd = (0.5 * (dFast - dSlow) - roeOdd * da) / a;
    if (isLeaning) {
      const byDensity = Math.min(rl / rr, rr / rl);
      const byPressure = Math.min(pl / pr, pr / pl);
      const least = Math.min(byDensity, byPressure);
      const dLeast =
        least * sign * (byDensity < byPressure ? (Math.sign(rl - rr) * dr) / rs : (Math.sign(pl - pr) * dp) / ps);
      const dRusanov = -2 * SAFE_RATIO * (1 - SAFE_RATIO * least) * dLeast;
      const sound = Math.sqrt((GAMMA * ps) / rs);
      const ns = onLeft ? nl : nr;
      const dFastest =
        Math.abs(ns) + sound > (1 - 1e-14) * fastest ? Math.sign(ns) * dns + 0.5 * sound * (dp / ps - dr / rs) : 0;
      dConvective += rusanov * (dFastest - dConvective) + dRusanov * (fastest - roeConvective);
      dEven = (1 - rusanov) * dEven - dRusanov * roeEven;
      dOdd = (1 - rusanov) * dOdd - dRusanov * roeOdd;
    }
    const dJump = sign * dp;
    const dPush = (0.5 * push * dr) / rs + sign * density * dns;
    const dState = (dEven * jump + even * (dJump - (2 * jump * da) / a)) / (a * a) + dOdd * push + odd * dPush;
    const dAlong = dEven * push + even * dPush + dOdd * jump + odd * dJump;
    const dLeft = onLeft * (dr * (nl + convective) + rl * dns) + rl * dConvective;
    const dRight = onRight * (dr * (nr - convective) + rr * dns) - rr * dConvective;
    const own = onLeft ? left : right;
    const to = 16 * onRight + variable;
    slopes[to] = 0.5 * (dLeft + dRight - dState);
    slopes[to + 4] = 0.5 * (dLeft * ul + dRight * ur + own * dus + (dp - dAlong) * nx - dState * u - alongState * du);
    slopes[to + 8] = 0.5 * (dLeft * vl + dRight * vr + own * dvs + (dp - dAlong) * ny - dState * v - alongState * dv);
    slopes[to + 12] =
      0.5 *
      (dLeft * hl +
        dRight * hr +
        own * dhs +
        dConvective * jump +
        convective * dJump -
        dState * h -
        alongState * dh -
        dAlong * normal -
        alongNormal * dNormal);
  }
}
