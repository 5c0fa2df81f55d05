// This is the low-Mach preconditioning of Weiss & Smith (1995). In pseudo-time the gas is given a lower speed of sound, so
// that its acoustic waves are no more than a few times as fast as the flow. Every slow flow then has the dissipation and
// the convergence of one at `PRECONDITIONED_MACH`, and its steady equations are unchanged.
import type { int } from '../basic/subset.js';
import { ENTHALPY, GAMMA } from './gas.js';

export const PRECONDITIONED_MACH = 0.3;

/** Returns the reference speed of sound for a flow of this speed, over the true one. It is 1 for no preconditioning. */
export const soundRatioFor = (speed: number): number => Math.min(1, speed / PRECONDITIONED_MACH);

/** Returns the square of the local reference speed of sound, from the squares of the true one and of the flow's speed. */
export function referenceSound(soundRatio: number, sound: number, speed: number): number {
  const lowered = soundRatio * soundRatio * sound;
  return lowered > speed ? lowered : speed < sound ? speed : sound;
}

/** Does the same for the state at `states[at]`. */
export function referenceSoundOf(soundRatio: number, states: Float64Array, at: int): number {
  const speed = states[at + 1] * states[at + 1] + states[at + 2] * states[at + 2] + states[at + 3] * states[at + 3];
  return referenceSound(soundRatio, (GAMMA * states[at + 4]) / states[at], speed);
}

/** Returns the density that a unit of pressure adds in pseudo-time, beyond the true gas's. */
export const extraCompressibility = (soundRatio: number, states: Float64Array, at: int): number =>
  1 / referenceSoundOf(soundRatio, states, at) - 1 / ((GAMMA * states[at + 4]) / states[at]);

export const totalEnthalpyOf = (states: Float64Array, at: int): number =>
  (ENTHALPY * states[at + 4]) / states[at] +
  0.5 * (states[at + 1] * states[at + 1] + states[at + 2] * states[at + 2] + states[at + 3] * states[at + 3]);

/** Multiplies a change of the conserved variables by the preconditioning matrix, in place. */
export function precondition(soundRatio: number, states: Float64Array, at: int, change: Float64Array): void {
  let energy = change[4];
  for (let axis = 1; axis < 4; axis++)
    energy += states[at + axis] * (0.5 * states[at + axis] * change[0] - change[axis]);
  const mass = extraCompressibility(soundRatio, states, at) * (GAMMA - 1) * energy;
  change[0] += mass;
  for (let axis = 1; axis < 4; axis++) change[axis] += mass * states[at + axis];
  change[4] += mass * totalEnthalpyOf(states, at);
}
