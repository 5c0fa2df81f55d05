import { ENTHALPY, GAMMA } from './gas.js';

/** These are offsets into the array that holds a face's left and right states. */
export const LEFT = 0;
export const RIGHT = 5;
/** This slot holds the least speed of the shear and entropy waves, over the flow's. */
export const FLOOR = 10;
/** This slot bounds the low-Mach correction, and holds 1 for none. */
export const LEAST_MACH = 11;
/** This slot holds the blend toward Rusanov's flux. */
export const RUSANOV = 12;
/** This slot holds the fastest wave speed on either side. */
export const FASTEST = 13;
export const SIDES_LENGTH = 14;

/** Harten's entropy fix rounds off acoustic speeds under this fraction of the speed of sound. */
export const ENTROPY_FIX = 0.1;

/** Densities or pressures further apart than this ratio lead from Roe's flux toward Rusanov's. */
export const SAFE_RATIO = 2;

/**
 * Roe's flux alone can drain a cell to a vacuum, as behind a sharp edge (Einfeldt et al. 1991). Where it might, this sets how
 * far each wave's speed goes toward the fastest on either side.
 */
export function needsRusanov(sides: Float64Array, frames: Float64Array, at: number): boolean {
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
export function roeFlux(sides: Float64Array, frames: Float64Array, at: number, flux: Float64Array, to: number): void {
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
  const a = Math.sqrt((GAMMA - 1) * (h - kinetic));
  const overA = 1 / a;
  const normal = u * nx + v * ny + w * nz;

  const fix = ENTROPY_FIX * a;
  let fast = Math.abs(normal + a);
  let slow = Math.abs(normal - a);
  let carried = Math.abs(normal);
  if (fast < fix) fast = 0.5 * (fix + (fast * fast) / fix);
  if (slow < fix) slow = 0.5 * (fix + (slow * slow) / fix);
  const speed = Math.sqrt(2 * kinetic);
  const floor = sides[10] * speed;
  if (carried < floor) carried = 0.5 * (floor + (carried * carried) / floor);
  if (needsRusanov(sides, frames, at)) {
    const rusanov = sides[RUSANOV];
    const fastest = sides[FASTEST];
    fast += rusanov * (fastest - fast);
    slow += rusanov * (fastest - slow);
    carried += rusanov * (fastest - carried);
  }

  // |A| ΔQ is the carried speed times ΔQ, plus multiples of (1, u, H) and (0, n, u·n).
  const even = 0.5 * (fast + slow) - carried;
  const odd = 0.5 * (fast - slow) * overA;
  const push = density * (du * nx + dv * ny + dw * nz);
  // Unscaled, a jump in normal velocity makes pressures of order M where the flow's are of order M² (Rieper 2011).
  const mach = speed * overA;
  const scaling = mach > 1 ? 1 : mach > sides[11] ? mach : sides[11];
  const alongState = even * dp * overA * overA + odd * push;
  const alongNormal = scaling * even * push + odd * dp;
  const ml = rl * (ul * nx + vl * ny + wl * nz);
  const mr = rr * (ur * nx + vr * ny + wr * nz);
  const left = ml + carried * rl;
  const right = mr - carried * rr;
  const half = 0.5 * frames[at + 3];
  const pressure = pl + pr - alongNormal;
  flux[to] = half * (left + right - alongState);
  flux[to + 1] = half * (left * ul + right * ur + pressure * nx - alongState * u);
  flux[to + 2] = half * (left * vl + right * vr + pressure * ny - alongState * v);
  flux[to + 3] = half * (left * wl + right * wr + pressure * nz - alongState * w);
  flux[to + 4] = half * (left * hl + right * hr + carried * dp - alongState * h - alongNormal * normal);
}

/**
 * Returns the magnitude of a flow, rounded off under `floor` as `roeFlux` rounds its wave speeds, so that it is
 * differentiable at zero.
 */
export const roundedMagnitude = (flow: number, floor: number): number =>
  Math.abs(flow) < floor ? 0.5 * (floor + (flow * flow) / floor) : Math.abs(flow);
