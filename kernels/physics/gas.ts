// Air is a perfect gas. A state is density, velocity x, y, z, and pressure; its temperature is γp/ρ, which is a².
import type { int } from '../basic/subset.js';

export const GAMMA = 1.4;
export const PRANDTL = 0.72;
export const TURBULENT_PRANDTL = 0.9;
/** Sutherland's constant is in kelvin. */
export const SUTHERLAND = 110.33;

/** This is the enthalpy over p/ρ. */
export const ENTHALPY = GAMMA / (GAMMA - 1);

export const totalTemperatureRatio = (mach: number): number => 1 + ((GAMMA - 1) / 2) * mach * mach;
export const totalPressureRatio = (mach: number): number => totalTemperatureRatio(mach) ** ENTHALPY;

export function machOf(states: ArrayLike<number>, at: int): number {
  const squared = states[at + 1] ** 2 + states[at + 2] ** 2 + states[at + 3] ** 2;
  return Math.sqrt((squared * states[at]) / (GAMMA * states[at + 4]));
}

export const totalPressureOf = (states: ArrayLike<number>, at: int): number =>
  states[at + 4] * totalPressureRatio(machOf(states, at));

/** Gives the Euler flux of `state` through the face whose normal and area are at `frames[at]`. */
export function eulerFlux(state: Float64Array, frames: Float64Array, at: int, flux: Float64Array): void {
  const area = frames[at + 3];
  const volumeFlow = (state[1] * frames[at] + state[2] * frames[at + 1] + state[3] * frames[at + 2]) * area;
  const mass = (flux[0] = state[0] * volumeFlow);
  for (let axis = 0; axis < 3; axis++) flux[1 + axis] = mass * state[1 + axis] + state[4] * area * frames[at + axis];
  flux[4] = ENTHALPY * state[4] * volumeFlow + 0.5 * mass * (state[1] ** 2 + state[2] ** 2 + state[3] ** 2);
}

/** Returns the viscosity by Sutherland's law, over its value at a temperature of 1. `constant` is on that scale too. */
export const sutherlandRatio = (temperature: number, constant: number): number =>
  (temperature * Math.sqrt(temperature) * (1 + constant)) / (temperature + constant);
