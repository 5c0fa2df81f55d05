// This file turns a case in metres, seconds and pascals into the Mach and Reynolds numbers that the solver works with.
import { GAMMA, SUTHERLAND, sutherlandRatio } from '../../../kernels/physics/gas.js';
import type { SolveCase } from '../../case/solve-schema.js';

/** These are in metres, seconds and kilograms. */
export interface Stream {
  readonly speed: number;
  readonly density: number;
  /** An inviscid flow has none. */
  readonly nu?: number;
}

/** The solver's own values stand for these. */
export interface Units {
  /** A case that gives `flow.speed` has this. */
  readonly stream?: Stream;
  /** This is the true Mach number. `flow.mach` is the one that is solved for, which may be greater. */
  readonly mach: number;
}

/**
 * A slower flow is solved at this Mach number, since its pressures would be lost in round-off. That changes the density
 * by 6e-6 for each unit of cp.
 */
const LEAST_MACH = 0.003;

const GAS_CONSTANT = 287.05;
/** These are of the standard atmosphere at sea level. */
const AIR = { density: 1.225, viscosity: 1.7894e-5, temperature: 288.15 };
/** These are of fresh water at 20 °C. */
const WATER = { density: 998.2, nu: 1.004e-6, sound: 1482 };
/** With no `flow.fluid`, one that is denser than this is a liquid, in which sound is about as fast as in water. */
const DENSEST_GAS = 300;

export function unitsOf({ flow }: SolveCase): Units {
  const { speed, fluid, model, temperature } = flow;
  if (speed === undefined) return { mach: flow.mach! };
  const density = flow.density ?? (fluid === 'water' ? WATER : AIR).density;
  const isLiquid = fluid ? fluid === 'water' : density > DENSEST_GAS;
  const ofAir =
    (AIR.viscosity * sutherlandRatio(temperature / AIR.temperature, SUTHERLAND / AIR.temperature)) / density;
  const isViscous = model ? model !== 'euler' : (flow.nu ?? fluid) !== undefined;
  const nu = isViscous ? (flow.nu ?? (isLiquid ? WATER.nu : ofAir)) : undefined;
  const sound = isLiquid ? WATER.sound : Math.sqrt(GAMMA * GAS_CONSTANT * temperature);
  return { stream: { speed, density, nu }, mach: speed / sound };
}

type Boundary = SolveCase['boundaries'][string];

/** Returns a boundary's pressure as cp. It is in pascals above the free stream's, or else a multiple of that. */
export const cpOf = (pressure: number, { stream, mach }: Units): number =>
  stream ? pressure / (0.5 * stream.density * stream.speed ** 2) : (pressure - 1) / (0.5 * GAMMA * mach * mach);

/** Returns the greatest speed that the boundaries' pressures could drive, over the free stream's. It is at least 1. */
export function drivenSpeed(boundaries: readonly Boundary[], units: Units): number {
  const inCp = (key: 'pressure' | 'totalPressure'): number[] =>
    boundaries.flatMap((boundary) => (boundary[key] === undefined ? [] : cpOf(boundary[key], units)));
  return Math.sqrt(Math.max(1, ...inCp('totalPressure')) - Math.min(0, ...inCp('pressure')));
}

/** Returns the Mach number of the free stream that is solved for. */
export const solvedMach = ({ boundaries }: SolveCase, units: Units): number =>
  Math.max(units.mach, LEAST_MACH / drivenSpeed(Object.values(boundaries), units));
