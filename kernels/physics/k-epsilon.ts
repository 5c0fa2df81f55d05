// The first part is the standard k-ε model and its wall function (Launder & Spalding 1974).

export const C_MU = 0.09;
export const C_1 = 1.44;
export const C_2 = 1.92;
export const SIGMA_K = 1;
export const SIGMA_EPSILON = 1.3;
export const KAPPA = 0.41;
/** The log law is u+ = log(E y+)/κ. */
const LOG_LAW_E = 9.8;
/** The friction velocity is this times √k. */
export const FRICTION_PER_K = C_MU ** 0.25;

/** The log law meets u+ = y+ at this y*. */
export const SUBLAYER = Array.from({ length: 40 }).reduce<number>((y) => Math.log(LOG_LAW_E * y) / KAPPA, 11);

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
