// These are the fluxes and flux Jacobians that DG solves with: scalar convection-diffusion, and a gas in the plane.
import { GAMMA, PRANDTL, sutherlandRatio } from '../physics/gas.js';
import { FLOOR, MIN_MACH, LEFT, RIGHT, roeFlux, roeSlopes, SIDES_LENGTH } from '../physics/roe.js';

/**
 * This is a conservation law, point by point. A sample holds the K conserved values, then their K derivatives along x,
 * and then along y. A flux within a cell has K values along x and then K along y. The flux Jacobians, `slopes`, are K ×
 * K matrices by rows, one after another, and are filled only if an array is given for them.
 */
export interface Law {
  /** This is K, the number of equations. */
  readonly width: number;
  /** Gives the inviscid flux. The Jacobians are of the flux along x, and then along y. */
  convect(point: number, sample: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** Gives the upwind flux through a side. The Jacobians are by `own`, and then by `other`. */
  upwind(point: number, own: Float64Array, other: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** Gives the inviscid flux through a wall. */
  wallFlux(point: number, own: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /**
   * Gives the viscous flux. The Jacobians are of the two fluxes by the state, then of the x flux by the x and y
   * gradients, and then of the y flux by them.
   */
  readonly diffuse?: (sample: Float64Array, isWall: boolean, flux: Float64Array, slopes?: Float64Array) => void;
  /** This is 1 for each value that a wall fixes. */
  readonly heldAtWall: Float64Array;
  /** Tells whether what must be positive in `changed` is at least this fraction of what it is in `sample`. */
  keeps(sample: Float64Array, changed: Float64Array, share: number): boolean;
}

/** A `Law`'s viscous Jacobians by the gradient start after this many matrices. */
export const BY_GRADIENT = 2;

/**
 * Returns the convection-diffusion law of one scalar (Fidkowski & Darmofal 2007, eq. 13). The arrays have x and y for
 * each point.
 */
export function heatLaw(diffusivity: number, velocities: Float64Array, normals: Float64Array): Law {
  return {
    width: 1,
    heldAtWall: Float64Array.of(1),
    keeps: () => true,
    convect(point, sample, flux, slopes) {
      for (let axis = 0; axis < 2; axis++) {
        flux[axis] = velocities[2 * point + axis] * sample[0];
        if (slopes) slopes[axis] = velocities[2 * point + axis];
      }
    },
    upwind(point, own, other, flux, slopes) {
      const outward = velocities[2 * point] * normals[2 * point] + velocities[2 * point + 1] * normals[2 * point + 1];
      flux[0] = outward * (outward > 0 ? own[0] : other[0]);
      if (!slopes) return;
      slopes[0] = Math.max(0, outward);
      slopes[1] = Math.min(0, outward);
    },
    wallFlux(_, __, flux, slopes) {
      flux[0] = 0;
      if (slopes) slopes[0] = 0;
    },
    diffuse(sample, _, flux, slopes) {
      for (let axis = 0; axis < 2; axis++) flux[axis] = diffusivity * sample[1 + axis];
      if (slopes) slopes.fill(0)[BY_GRADIENT] = slopes[BY_GRADIENT + 3] = diffusivity;
    },
  };
}

// The viscous flux of a gas in the plane is linear in the gradient (Fidkowski & Darmofal 2007, eq. 2).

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

function gasDiffusion({ viscosity, sutherland }: Viscosity): NonNullable<Law['diffuse']> {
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

// The Euler and Navier-Stokes equations in the plane conserve density, momentum along x and y, and energy.

/**
 * This least wave speed rounds off the flux's kink where the flow runs along a side, which would stall Newton's method.
 */
const MIN_WAVE = 0.02;

const pressureOf = (state: ArrayLike<number>): number =>
  (GAMMA - 1) * (state[3] - (0.5 * (state[1] * state[1] + state[2] * state[2])) / state[0]);

function convect(_: number, state: Float64Array, flux: Float64Array, slopes?: Float64Array): void {
  const u = state[1] / state[0];
  const v = state[2] / state[0];
  const pressure = pressureOf(state);
  const enthalpy = (state[3] + pressure) / state[0];
  for (let axis = 0; axis < 2; axis++) {
    const mass = state[1 + axis];
    const speed = axis ? v : u;
    flux[4 * axis] = mass;
    flux[4 * axis + 1] = mass * u + (1 - axis) * pressure;
    flux[4 * axis + 2] = mass * v + axis * pressure;
    flux[4 * axis + 3] = mass * enthalpy;
    for (let by = 0, at = 16 * axis; slopes && by < 4; by++, at++) {
      const dPressure = (GAMMA - 1) * (by === 0 ? 0.5 * (u * u + v * v) : by === 1 ? -u : by === 2 ? -v : 1);
      // This is the density times the speed's derivative.
      const dSpeed = by === 0 ? -speed : by === 1 + axis ? 1 : 0;
      slopes[at] = by === 1 + axis ? 1 : 0;
      slopes[at + 4] = dSpeed * u + (by === 1 ? speed : 0) + (1 - axis) * dPressure;
      slopes[at + 8] = dSpeed * v + (by === 2 ? speed : 0) + axis * dPressure;
      slopes[at + 12] = dSpeed * enthalpy + speed * (dPressure + (by === 3 ? 1 : 0));
    }
  }
}

/**
 * `normals` has x and y for each point. With no viscosity the walls let the gas slip; with it they hold it, and pass no
 * heat.
 */
export function gasLaw(normals: Float64Array, viscosity?: Viscosity): Law {
  const sides = new Float64Array(SIDES_LENGTH);
  const frame = Float64Array.of(0, 0, 0, 1);
  const solid = new Float64Array(5);
  [sides[FLOOR], sides[MIN_MACH]] = [MIN_WAVE, 1];

  function setSide(at: number, state: Float64Array): void {
    sides[at] = state[0];
    sides[at + 1] = state[1] / state[0];
    sides[at + 2] = state[2] / state[0];
    sides[at + 4] = pressureOf(state);
  }

  return {
    width: 4,
    heldAtWall: Float64Array.of(0, 1, 1, 0),
    convect,
    diffuse: viscosity && gasDiffusion(viscosity),
    keeps: (state, changed, share) => changed[0] > share * state[0] && pressureOf(changed) > share * pressureOf(state),
    upwind(point, own, other, flux, slopes) {
      frame[0] = normals[2 * point];
      frame[1] = normals[2 * point + 1];
      setSide(LEFT, own);
      setSide(RIGHT, other);
      roeFlux(sides, frame, 0, solid, 0);
      for (let at = 0; at < 4; at++) flux[at] = solid[at < 3 ? at : 4];
      if (slopes) roeSlopes(sides, frame, slopes);
    },
    /** Takes the pressure of the state with the wall's own velocity, which makes the forces dual consistent (6.1). */
    wallFlux(point, own, flux, slopes) {
      const nx = normals[2 * point];
      const ny = normals[2 * point + 1];
      const along = viscosity ? 0 : (own[2] * nx - own[1] * ny) / own[0];
      const pressure = (GAMMA - 1) * (own[3] - 0.5 * own[0] * along * along);
      flux[0] = flux[3] = 0;
      flux[1] = pressure * nx;
      flux[2] = pressure * ny;
      for (let by = 0; slopes && by < 4; by++) {
        const slope =
          (GAMMA - 1) * (by === 0 ? 0.5 * along * along : by === 1 ? along * ny : by === 2 ? -along * nx : 1);
        slopes[by] = slopes[12 + by] = 0;
        slopes[4 + by] = slope * nx;
        slopes[8 + by] = slope * ny;
      }
    },
  };
}
