// The viscous flux of a gas in the plane is linear in the gradient (Fidkowski & Darmofal 2007, eq. 2).
import { GAMMA, PRANDTL, sutherlandRatio } from '../physics/gas.js';
import { BY_GRADIENT, type Law } from './law.js';

export interface Viscosity {
  /** This is the viscosity at a temperature of 1. */
  readonly viscosity: number;
  /** This is Sutherland's constant on that scale. Without it, the viscosity is the same at every temperature. */
  readonly sutherland?: number;
}

/** These five are the slots of `local`. Energies are per unit mass, and `MU` is the viscosity over the density. */
const U = 0;
const V = 1;
const ENERGY = 2;
const MU = 3;
const CONDUCTION = 4;

export function gasDiffusion({ viscosity, sutherland }: Viscosity): NonNullable<Law['diffuse']> {
  // `rates` holds the density times the derivatives of u, v and the internal energy: three along x, and then three
  // along y.
  const local = new Float64Array(5);
  const rates = new Float64Array(6);
  const changes = new Float64Array(6);

  function setRates(into: Float64Array, axis: number, density: number, mx: number, my: number, energy: number): void {
    const du = (into[3 * axis] = mx - local[U] * density);
    const dv = (into[3 * axis + 1] = my - local[V] * density);
    into[3 * axis + 2] = energy - local[ENERGY] * density - local[U] * du - local[V] * dv;
  }

  /** Equation k along an axis goes to `out[at + k * step + axis * axisStep]`. */
  function stress(of: Float64Array, out: Float64Array, at: number, step: number, axisStep: number): void {
    const spread = (2 / 3) * (of[0] + of[4]);
    const shear = local[MU] * (of[1] + of[3]);
    for (let axis = 0; axis < 2; axis++, at += axisStep) {
      const normal = local[MU] * (2 * of[4 * axis] - spread);
      const x = axis ? shear : normal;
      const y = axis ? normal : shear;
      out[at] = 0;
      out[at + step] = x;
      out[at + 2 * step] = y;
      out[at + 3 * step] = x * local[U] + y * local[V] + local[MU] * local[CONDUCTION] * of[3 * axis + 2];
    }
  }

  function fillSlopes(sample: Float64Array, flux: Float64Array, slopes: Float64Array, temperature: number): void {
    const byTemperature = sutherland === undefined ? 0 : 1.5 / temperature - 1 / (temperature + sutherland);
    for (let by = 0; by < 4; by++) {
      for (let axis = 0; axis < 2; axis++) {
        setRates(changes, axis, by === 0 ? 1 : 0, by === 1 ? 1 : 0, by === 2 ? 1 : 0, by === 3 ? 1 : 0);
        setRates(changes, 1 - axis, 0, 0, 0, 0);
        stress(changes, slopes, 16 * (BY_GRADIENT + axis) + by, 4, 32);
      }
      // A unit slope of a conserved value gives the same rates as a unit change gives to u, v and the internal energy.
      const du = changes[3] / sample[0];
      const dv = changes[4] / sample[0];
      const dInternal = changes[5] / sample[0];
      const dMu = GAMMA * (GAMMA - 1) * byTemperature * dInternal - (by === 0 ? 1 / sample[0] : 0);
      for (let axis = 0; axis < 2; axis++) {
        const density = sample[4 + 4 * axis];
        changes[3 * axis] = -du * density;
        changes[3 * axis + 1] = -dv * density;
        changes[3 * axis + 2] = -dInternal * density - du * rates[3 * axis] - dv * rates[3 * axis + 1];
      }
      stress(changes, slopes, by, 4, 16);
      for (let axis = 0; axis < 2; axis++) {
        for (let row = 1; row < 4; row++) slopes[16 * axis + 4 * row + by] += dMu * flux[4 * axis + row];
        slopes[16 * axis + 12 + by] += du * flux[4 * axis + 1] + dv * flux[4 * axis + 2];
      }
    }
  }

  return (sample, isWall, flux, slopes) => {
    for (let at = U; at <= ENERGY; at++) local[at] = sample[1 + at] / sample[0];
    const temperature = GAMMA * (GAMMA - 1) * (local[ENERGY] - 0.5 * (local[U] * local[U] + local[V] * local[V]));
    local[MU] = (viscosity * (sutherland === undefined ? 1 : sutherlandRatio(temperature, sutherland))) / sample[0];
    local[CONDUCTION] = isWall ? 0 : GAMMA / PRANDTL;
    for (let axis = 0, at = 4; axis < 2; axis++, at += 4)
      setRates(rates, axis, sample[at], sample[at + 1], sample[at + 2], sample[at + 3]);
    stress(rates, flux, 0, 1, 4);
    if (slopes) fillSlopes(sample, flux, slopes, temperature);
  };
}
