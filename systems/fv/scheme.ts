// This is `Physics` as the compiled systems take it: plain numbers and flags, with nothing optional.
import type { int } from '../../kernels/basic/subset.js';
import { latticeOf, type Lattice } from '../../kernels/geometry/periods.js';
import {
  flatCondition,
  holdsVelocity,
  isClosed,
  isMovingWall,
  type Condition,
  type FlatCondition,
} from '../../kernels/physics/boundary-flux.js';
import { machOf } from '../../kernels/physics/gas.js';
import { MIN_MACH, SIDES_LENGTH, SLOWING } from '../../kernels/physics/roe.js';
import type { Physics } from './physics.js';

/** These are the bits of `Scheme.traits`. A face has `NO_FLUX` only if it also has no far cell. */
export const NO_FLUX = 1;
export const NO_SLIP = 2;
export const CLOSED = 4;
export const HOLDS_VELOCITY = 8;
export const MOVING = 16;
export const PERIODIC = 32;
export const MIRROR = 64;

/** A cell's variables are its state's five, and then the scaled ν̃. Its equations are numbered alike. */
export const EDDY = 5;
export const VARIABLES = 6;

export interface Scheme {
  readonly isViscous: boolean;
  readonly hasSa: boolean;
  readonly hasKEpsilon: boolean;
  /** The viscous fluxes read a cut cell's velocity from the wall law, as those of Kleb et al. 2024 do. */
  readonly readsProfile: boolean;
  readonly limitsByAxis: boolean;
  readonly isParabolic: boolean;
  /** These are as `Physics` and its `SaModel` have them. */
  readonly soundRatio: number;
  readonly viscosity: number;
  readonly sutherland: number;
  readonly waveFloor: number;
  readonly shockFloor: number;
  readonly ambient: Float64Array;
  readonly unit: number;
  readonly wallChi: number;
  readonly isPaper: boolean;
  readonly hasMomentumSource: boolean;
  readonly lattice: Lattice;
  /** The low-Mach correction goes no lower than this. */
  readonly minMach: number;
  /** The magnitude of the mass flow through a unit face is rounded off under this. */
  readonly leastFlow: number;
  /** Each patch has a condition, and its traits. */
  readonly conditions: readonly FlatCondition[];
  readonly traits: Uint8Array;
  /** These are the variables that Newton's method solves for. A 2D flow has no velocity along its flat axis. */
  readonly unknowns: Int32Array;
  /** Each equation is multiplied by its weight, so that they all count alike at any Mach number. */
  readonly weights: Float64Array;
}

/** The low-Mach correction goes no lower than the free stream's Mach number, nor than this: some damping must be left. */
const LOWEST_CORRECTION = 0.1;

const traitsOf = (condition: Condition): number =>
  (condition.type === 'empty' || condition.type === 'periodic' ? NO_FLUX : 0) |
  (condition.type === 'wall' ? NO_SLIP : 0) |
  (condition.type === 'periodic' ? PERIODIC : 0) |
  (condition.type === 'symmetry' ? MIRROR : 0) |
  (isClosed(condition) ? CLOSED : 0) |
  (holdsVelocity(condition) ? HOLDS_VELOCITY : 0) |
  (isMovingWall(condition) ? MOVING : 0);

const SCHEMES = new WeakMap<Physics, Scheme>();

/** A solve asks for this several times a residual, so it is made once for each `Physics`. */
export function schemeOf(physics: Physics): Scheme {
  if (!SCHEMES.has(physics)) SCHEMES.set(physics, makeScheme(physics));
  return SCHEMES.get(physics)!;
}

function makeScheme(physics: Physics): Scheme {
  const { model, sa, freeStream, conditions, soundRatio = 1, flatAxis = NaN, waveFloor } = physics;
  const mach = machOf(freeStream, 0);
  return {
    isViscous: model !== 'euler',
    hasSa: sa !== undefined,
    hasKEpsilon: model === 'k-epsilon',
    readsProfile: sa !== undefined && sa.isPaper && sa.wall !== 'stress',
    limitsByAxis: physics.limitsByAxis ?? false,
    isParabolic: physics.isParabolic ?? false,
    soundRatio,
    viscosity: physics.viscosity,
    sutherland: physics.sutherland,
    waveFloor,
    shockFloor: physics.shockFloor,
    ambient: Float64Array.from(physics.ambient),
    unit: sa?.unit ?? 0,
    wallChi: sa?.wallChi ?? 0,
    isPaper: sa?.isPaper ?? false,
    hasMomentumSource: sa?.hasMomentumSource ?? false,
    lattice: latticeOf(physics.periods ?? []),
    minMach: Math.max(LOWEST_CORRECTION, Math.min(1, mach / soundRatio)),
    leastFlow: waveFloor * mach,
    conditions: conditions.map(flatCondition),
    traits: Uint8Array.from(conditions, traitsOf),
    unknowns: Int32Array.of(0, 1, 2, 3, 4, ...(sa ? [EDDY] : [])).filter((variable) => variable !== 1 + flatAxis),
    weights: new Float64Array(VARIABLES).fill(1).fill(1 / soundRatio, 1, 4),
  };
}

/** Returns room for the two states at a face. */
export function sidesFor({ minMach, soundRatio }: Scheme): Float64Array {
  const sides = new Float64Array(SIDES_LENGTH);
  sides[MIN_MACH] = minMach;
  sides[SLOWING] = 1 - soundRatio;
  return sides;
}

/** Returns the floor of the wave speeds at the face between two cells. The pressure's limiter shows a shock. */
export const waveFloorAt = (
  { waveFloor, shockFloor }: Scheme,
  limiters: Float64Array,
  left: int,
  right: int,
): number =>
  shockFloor === 0 ? waveFloor : waveFloor + shockFloor * (1 - limiters[5 * left + 4] * limiters[5 * right + 4]);

/** These stand for a column that a variant of a system does not read. */
export const NO_REALS = new Float64Array(0);
export const NO_SHORT_REALS = new Float32Array(0);
