// These laws give the velocity near a wall under constant stress, in wall units, as the Spalart-Allmaras model has it.
import { raised } from '../basic/power.js';
import { eddyRatio, KAPPA } from './turbulence.js';

/** The log law is u+ = log(y+)/κ + B. */
const B = 5.033390879050558;
const A1 = 8.148221580024245;
const A2 = -6.9287093849022945;
const B1 = 7.4600876082527945;
const B2 = 7.468145790401841;
const C1 = 2.5496773539754747;
const C2 = 1.3301651588535228;
const C3 = 3.599459109332379;
const C4 = 3.6397531868684494;
/** Under this y+ the law is u+ = y+ to round-off, which its terms lose by cancelling. */
const LINEAR = 0.01;

/** Returns u+ by Allmaras's function (Kleb et al. 2024, eq. 2). */
export const uPlus = (yPlus: number): number =>
  yPlus < LINEAR
    ? yPlus
    : B +
      C1 * Math.log((yPlus + A1) ** 2 + B1 * B1) -
      C2 * Math.log((yPlus + A2) ** 2 + B2 * B2) -
      C3 * Math.atan2(B1, yPlus + A1) -
      C4 * Math.atan2(B2, yPlus + A2);

/** Returns du+/dy+ for that law or, with a `wallChi`, for the stress-equivalent one. */
export const uPlusSlope = (yPlus: number, wallChi = 0.0): number => 1 / (1 + eddyRatio(KAPPA * yPlus, wallChi));

export const wallLaw = (yPlus: number, wallChi: number): number =>
  wallChi > 0 ? slipUPlus(yPlus, wallChi) : uPlus(yPlus);

/**
 * Returns the y+ of a point whose speed times its height over ν is `reynolds`. It is found to round-off, so it can be
 * differenced.
 */
export function yPlusAt(reynolds: number, wallChi = 0.0): number {
  let yPlus = Math.sqrt(reynolds);
  if (wallChi > 0 ? yPlus === 0 : yPlus < LINEAR) return yPlus;
  // y+ u+ is convex, so Newton's method cannot fail.
  for (let change = Infinity; Math.abs(change) > 1e-9 * yPlus; yPlus -= change) {
    const speed = wallLaw(yPlus, wallChi);
    change = (yPlus * speed - reynolds) / (speed + yPlus * uPlusSlope(yPlus, wallChi));
  }
  return yPlus;
}

/**
 * Returns the stress-equivalent model's u+, for a `wallChi` over 1. It is the integral of `uPlusSlope` that meets the
 * log law far from the wall. At y+ = 0 it is the slip velocity of Kleb et al. 2024, eq. 9.
 */
export function slipUPlus(yPlus: number, wallChi: number): number {
  const x = KAPPA * yPlus;
  const root = Math.sqrt(wallChi * wallChi - 1);
  const sum = x + Math.sqrt(x * x + wallChi * wallChi);
  return B + (Math.log(sum / (2 * KAPPA)) + (2 * Math.atan2(root, sum + 1)) / root) / KAPPA;
}

/** Returns the height at which a turbulent flat plate has the given y+ (Jeong & Seo 2020, eqs. 1 to 4). */
export function heightAtYPlus(yPlus: number, speed: number, length: number, nu: number): number {
  const friction = raised(2 * Math.log10((speed * length) / nu) - 0.65, -2.3);
  return (yPlus * nu) / (speed * Math.sqrt(friction / 2));
}
