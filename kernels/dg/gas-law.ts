// The Euler and Navier-Stokes equations in the plane conserve density, momentum along x and y, and energy.
import { GAMMA } from '../physics/gas.js';
import { roeSlopes } from '../physics/roe-slopes.js';
import { FLOOR, LEAST_MACH, LEFT, RIGHT, roeFlux, SIDES_LENGTH } from '../physics/roe.js';
import { gasDiffusion, type Viscosity } from './gas-diffusion.js';
import type { Law } from './law.js';

/**
 * This least wave speed rounds off the flux's kink where the flow runs along a side, which would stall Newton's method.
 */
const LEAST_WAVE = 0.02;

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

/** `normals` has x and y for each point. With no viscosity the walls let the gas slip; with it they hold it, and pass no heat. */
export function gasLaw(normals: Float64Array, viscosity?: Viscosity): Law {
  const sides = new Float64Array(SIDES_LENGTH);
  const frame = Float64Array.of(0, 0, 0, 1);
  const solid = new Float64Array(5);
  [sides[FLOOR], sides[LEAST_MACH]] = [LEAST_WAVE, 1];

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
