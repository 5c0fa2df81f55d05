// These are the boundary conditions, and the inviscid flux that each gives.
import type { int } from '../basic/subset.js';
import type { Vector } from '../basic/vector.js';
import { ENTHALPY, GAMMA } from './gas.js';
import { referenceSoundOf } from './low-mach.js';
import { FLOOR, MIN_MACH, RIGHT, roeFlux, SLOWING } from './roe.js';

/** A wall slides at `velocity`, and turns about `centre` with the angular velocity `spin`. */
export interface WallMotion {
  readonly velocity: Vector;
  readonly spin: Vector;
  readonly centre: Vector;
}

/** `fixed` is a far field whose state also holds for the viscous terms. `empty` is a side of a 2D mesh. */
export type Condition =
  | { readonly type: 'farfield' | 'fixed' | 'symmetry' | 'empty' | 'slip' }
  | { readonly type: 'wall'; readonly motion?: WallMotion }
  /** The id of a face's partner is greater by `facesToPartner`, which may be negative. */
  | { readonly type: 'periodic'; readonly facesToPartner: number }
  | { readonly type: 'outflow'; readonly pressure: number }
  | {
      readonly type: 'inflow';
      readonly totalPressure: number;
      readonly totalTemperature: number;
      /** Without it, the flow enters along the face's normal. */
      readonly direction?: Vector;
    }
  /** This inflow has the free stream's temperature. With `holdsMass`, its speed is that at the free stream's density. */
  | { readonly type: 'velocity'; readonly speed: number; readonly holdsMass: boolean; readonly direction?: Vector };

export const isSolid = ({ type }: Condition): boolean => type === 'slip' || type === 'wall';
export const isMovingWall = (condition: Condition): boolean =>
  condition.type === 'wall' && condition.motion !== undefined;
/** The viscous terms take the outer state of such a boundary as its own. */
export const holdsVelocity = ({ type }: Condition): boolean => type === 'fixed' || type === 'velocity';
export const isClosed = (condition: Condition): boolean =>
  isSolid(condition) || condition.type === 'symmetry' || condition.type === 'empty';

const Kind = { open: 0, closed: 1, outflow: 2, reservoir: 3, speed: 4, massFlow: 5 } as const;

/** This is a condition as compiled code takes it. */
export interface FlatCondition {
  readonly kind: int;
  /** This is an outflow's static pressure, or a reservoir's total. */
  readonly pressure: number;
  readonly totalTemperature: number;
  readonly speed: number;
  readonly direction?: Vector;
}

export function flatCondition(condition: Condition): FlatCondition {
  const plain = { kind: isClosed(condition) ? Kind.closed : Kind.open, pressure: 0, totalTemperature: 0, speed: 0 };
  if (condition.type === 'outflow') return { ...plain, kind: Kind.outflow, pressure: condition.pressure };
  if (condition.type === 'inflow')
    return { ...plain, ...condition, kind: Kind.reservoir, pressure: condition.totalPressure };
  if (condition.type === 'velocity')
    return { ...plain, ...condition, kind: condition.holdsMass ? Kind.massFlow : Kind.speed };
  return plain;
}

/**
 * Gives the inviscid flux out through a boundary face. `sides` has the inner state on its left, and on its right the
 * outer state, which an inflow or outflow replaces.
 */
export function boundaryFlux(
  condition: FlatCondition,
  sides: Float64Array,
  frames: Float64Array,
  at: int,
  flux: Float64Array,
  to: int,
): void {
  const { kind } = condition;
  if (kind === Kind.closed) return closedFlux(sides, frames, at, flux, to);
  if (kind === Kind.speed || kind === Kind.massFlow) return velocityFlux(condition, sides, frames, at, flux, to);
  if (kind === Kind.outflow) setOutflow(condition, sides, frames, at);
  else if (kind === Kind.reservoir) setInflow(condition, sides, frames, at);
  // Only the plain flux lets waves out whole.
  const leastMach = sides[MIN_MACH];
  sides[FLOOR] = 0;
  sides[MIN_MACH] = 1;
  roeFlux(sides, frames, at, flux, to);
  sides[MIN_MACH] = leastMach;
}

/** Returns the pressure of the wave that stops this much of the flow into a boundary, with the low-Mach correction. */
function pressureThatStops(sides: Float64Array, speed: number): number {
  const impedance = sides[0] * Math.sqrt(referenceSoundOf(1 - sides[SLOWING], sides, 0));
  const rise = (sides[MIN_MACH] * speed * impedance) / sides[4];
  // Both branches agree to first order, and neither is ever negative.
  return sides[4] * (rise > 0 ? 1 + rise : 1 / (1 - rise));
}

function closedFlux(sides: Float64Array, frames: Float64Array, at: int, flux: Float64Array, to: int): void {
  const normal = sides[1] * frames[at] + sides[2] * frames[at + 1] + sides[3] * frames[at + 2];
  const force = frames[at + 3] * pressureThatStops(sides, normal);
  flux[to] = 0;
  flux[to + 4] = 0;
  for (let axis = 0; axis < 3; axis++) flux[to + 1 + axis] = force * frames[at + axis];
}

/** The flux is that of the given velocity, so a mass flow is exact. The pressure comes from within. */
function velocityFlux(
  { kind, speed, direction }: FlatCondition,
  sides: Float64Array,
  frames: Float64Array,
  at: int,
  flux: Float64Array,
  to: int,
): void {
  const holdsMass = kind === Kind.massFlow;
  const slant = direction
    ? direction[0] * frames[at] + direction[1] * frames[at + 1] + direction[2] * frames[at + 2]
    : -1.0;
  const normal = sides[1] * frames[at] + sides[2] * frames[at + 1] + sides[3] * frames[at + 2];
  const own = holdsMass ? speed / (GAMMA * sides[4]) : speed;
  const pressure = pressureThatStops(sides, normal - own * slant);
  const mass = (flux[to] = frames[at + 3] * slant * (holdsMass ? speed : GAMMA * pressure * speed));
  for (let axis = 0; axis < 3; axis++)
    flux[to + 1 + axis] =
      mass * own * (direction ? direction[axis] : -frames[at + axis]) + frames[at + 3] * pressure * frames[at + axis];
  flux[to + 4] = mass * (1 / (GAMMA - 1) + 0.5 * own * own);
}

/** Sets the given pressure, reached along the one characteristic that enters. None enters a supersonic outflow. */
function setOutflow(condition: FlatCondition, sides: Float64Array, frames: Float64Array, at: int): void {
  const a = Math.sqrt((GAMMA * sides[4]) / sides[0]);
  const normal = sides[1] * frames[at] + sides[2] * frames[at + 1] + sides[3] * frames[at + 2];
  // Gas that comes back is drawn from rest at the free stream's temperature, or it would feed on itself.
  const isBack = normal < 0;
  const ratio = normal < a ? condition.pressure / (sides[4] + (isBack ? 0.5 * sides[0] * normal * normal : 0.0)) : 1.0;
  const soundRatio = Math.pow(ratio, 0.5 / ENTHALPY);
  const perWave = (a * a) / Math.sqrt(referenceSoundOf(1 - sides[SLOWING], sides, 0));
  sides[RIGHT] = isBack ? GAMMA * sides[4] * ratio : (sides[0] * ratio) / (soundRatio * soundRatio);
  for (let axis = 0; axis < 3; axis++)
    sides[RIGHT + 1 + axis] =
      (isBack ? normal * frames[at + axis] : sides[1 + axis]) +
      (2 / (GAMMA - 1)) * perWave * (1 - soundRatio) * frames[at + axis];
  sides[RIGHT + 4] = sides[4] * ratio;
}

/** Sets the state of gas from a reservoir, at the speed that it has within, up to that of sound. */
function setInflow(condition: FlatCondition, sides: Float64Array, frames: Float64Array, at: int): void {
  const { pressure: totalPressure, totalTemperature, direction } = condition;
  let speed = 0.0;
  for (let axis = 0; axis < 3; axis++)
    speed += sides[1 + axis] * (sides[RIGHT + 1 + axis] = direction ? direction[axis] : -frames[at + axis]);
  speed = Math.max(0, Math.min(speed, Math.sqrt((2 * totalTemperature) / (GAMMA + 1))));
  const temperature = totalTemperature - ((GAMMA - 1) / 2) * speed * speed;
  sides[RIGHT + 4] = totalPressure * Math.pow(temperature / totalTemperature, ENTHALPY);
  sides[RIGHT] = (GAMMA * sides[RIGHT + 4]) / temperature;
  for (let axis = 0; axis < 3; axis++) sides[RIGHT + 1 + axis] *= speed;
}
