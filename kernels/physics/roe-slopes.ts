// The rest differentiates `roeFlux`, for a flow in the plane with no low-Mach correction. A name that starts with `d`
// is a derivative.
import { ENTHALPY, GAMMA } from './gas.js';
import { ENTROPY_FIX, FASTEST, FLOOR, needsRusanov, RIGHT, roundedMagnitude, RUSANOV, SAFE_RATIO } from './roe.js';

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
  const roeCarried = roundedMagnitude(normal, floor);
  const carried = roeCarried + rusanov * (fastest - roeCarried);
  const roeEven = 0.5 * (fast + slow) - roeCarried;
  const roeOdd = (0.5 * (fast - slow)) / a;
  const even = (1 - rusanov) * roeEven;
  const odd = (1 - rusanov) * roeOdd;
  const jump = pr - pl;
  const push = density * (nr - nl);
  const alongState = (even * jump) / (a * a) + odd * push;
  const alongNormal = even * push + odd * jump;
  const left = rl * (nl + carried);
  const right = rr * (nr - carried);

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
    let dCarried = slopeOfRounded(normal, dNormal, floor, (sides[FLOOR] * (u * du + v * dv)) / speed);
    let dEven = 0.5 * (dFast + dSlow) - dCarried;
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
      dCarried += rusanov * (dFastest - dCarried) + dRusanov * (fastest - roeCarried);
      dEven = (1 - rusanov) * dEven - dRusanov * roeEven;
      dOdd = (1 - rusanov) * dOdd - dRusanov * roeOdd;
    }
    const dJump = sign * dp;
    const dPush = (0.5 * push * dr) / rs + sign * density * dns;
    const dState = (dEven * jump + even * (dJump - (2 * jump * da) / a)) / (a * a) + dOdd * push + odd * dPush;
    const dAlong = dEven * push + even * dPush + dOdd * jump + odd * dJump;
    const dLeft = onLeft * (dr * (nl + carried) + rl * dns) + rl * dCarried;
    const dRight = onRight * (dr * (nr - carried) + rr * dns) - rr * dCarried;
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
        dCarried * jump +
        carried * dJump -
        dState * h -
        alongState * dh -
        dAlong * normal -
        alongNormal * dNormal);
  }
}
