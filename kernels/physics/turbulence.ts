// These are the constants and point functions of the turbulence models.

// The first part is the standard k-ε model and its wall function (Launder & Spalding 1974).

export const C_MU = 0.09;
export const C_1 = 1.44;
export const C_2 = 1.92;
export const SIGMA_K = 1.0;
export const SIGMA_EPSILON = 1.3;
export const KAPPA = 0.41;
/** The log law is u+ = log(E y+)/κ. */
const LOG_LAW_E = 9.8;
/** The friction velocity is this times √k. It is the fourth root of `C_MU`. */
export const FRICTION_PER_K = Math.sqrt(0.3);

/** The log law meets u+ = y+ at this y*. */
const SUBLAYER = 11.530107402304532;

/** Returns the wall's shear stress over what a linear profile would give. */
export const wallGain = (yStar: number): number =>
  yStar > SUBLAYER ? (KAPPA * yStar) / Math.log(LOG_LAW_E * yStar) : 1;

/** Returns the y+ that the log law gives a point whose speed times its height over ν is `reynolds`. */
export function logLawYPlus(reynolds: number): number {
  let yPlus = Math.sqrt(reynolds);
  for (let round = 0; round < 5 && reynolds > SUBLAYER * SUBLAYER; round++)
    yPlus = (KAPPA * reynolds + yPlus) / (1 + Math.log(LOG_LAW_E * yPlus));
  return yPlus;
}

// The rest is the negative Spalart-Allmaras model. χ is its variable ν̃ over the molecular ν.

const CB1 = 0.1355;
export const CB2 = 0.622;
export const SIGMA = 2 / 3;
const CV1 = 7.1;
const CW2 = 0.3;
const CW3 = 2.0;
const CT3 = 1.2;
const CT4 = 0.5;
const CV2 = 0.7;
const CV3 = 0.9;
const CN1 = 16;
const CW1 = CB1 / KAPPA ** 2 + (1 + CB2) / SIGMA;
const MAX_R = 10;

/**
 * Returns the eddy viscosity over the molecular. `wallChi` is χt0 of the stress-equivalent model (Kleb et al. 2024, eq.
 * 6), or 0.
 */
export function eddyRatio(chi: number, wallChi = 0.0): number {
  if (chi <= 0) return wallChi;
  const cube = chi * chi * chi;
  return wallChi > 0 ? Math.sqrt(chi * chi + wallChi * wallChi) : (chi * cube) / (cube + CV1 * CV1 * CV1);
}

/** Returns (ν + ν′)/σν of Kleb et al. 2024, eq. 1. It is positive for any χ. */
export function diffusionRatio(chi: number): number {
  const cube = chi * chi * chi;
  return (1 + (chi >= 0 ? chi : (chi * (CN1 + cube)) / (CN1 - cube))) / SIGMA;
}

/**
 * Returns the production less the destruction of ν̃, over ν²/d². `spin` is the vorticity times d²/ν, where d is the
 * wall distance.
 */
export function netProduction(chi: number, spin: number, wallChi = 0.0): number {
  if (chi < 0) return CB1 * (1 - CT3) * spin * chi + CW1 * chi * chi;
  const extra = (chi * (1 - chi / (1 + eddyRatio(chi, wallChi)))) / KAPPA ** 2;
  const modified =
    extra >= -CV2 * spin
      ? spin + extra
      : spin + (spin * (CV2 * CV2 * spin + CV3 * extra)) / ((CV3 - 2 * CV2) * spin - extra);
  const r = chi < MAX_R * modified * KAPPA ** 2 ? chi / (modified * KAPPA ** 2) : MAX_R;
  const g = r + CW2 * (sixth(r) - r);
  const fw = destructionFactor(g);
  // Past that χ the term is lost in round-off.
  const ft2 = chi > 10 ? 0.0 : CT3 * Math.exp(-CT4 * chi * chi);
  return CB1 * (1 - ft2) * modified * chi - (CW1 * fw - (CB1 * ft2) / KAPPA ** 2) * chi * chi;
}

function sixth(value: number): number {
  const cube = value * value * value;
  return cube * cube;
}

/** This is the sixth root of 1 + cw3⁶, which fw tends to. */
const MAX_FW = 2.0051747451504216;

/** Returns fw, which is g ((1 + cw3⁶)/(g⁶ + cw3⁶))^(1/6). Compiled code would have to call JavaScript for that root. */
function destructionFactor(g: number): number {
  const ratio = g / CW3;
  const base = 1 + sixth(ratio < 1 ? ratio : 1 / ratio);
  // This parabola is within 0.2 % of base^(-1/6) from 1 to 2, and three steps of Newton's method take that to round-off.
  let root = 1.2018 + base * (0.0469 * base - 0.2493);
  for (let step = 0; step < 3; step++) root *= 7 / 6 - (base / 6) * sixth(root);
  return MAX_FW * root * (ratio < 1 ? ratio : 1.0);
}
