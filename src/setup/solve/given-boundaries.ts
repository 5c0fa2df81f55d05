// This file turns the values that a case gives an inflow, an outflow or a moving wall into the solver's units.
import { FlowFace } from '../../../components/flow.js';
import {
  add,
  cross,
  dot,
  length,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR, CENTRE, MeasuredFaces } from '../../../kernels/geometry/measured-faces.js';
import type { Condition, WallMotion } from '../../../kernels/physics/boundary-flux.js';
import { GAMMA, totalPressureRatio, totalTemperatureRatio } from '../../../kernels/physics/gas.js';
import type { Reader } from '../../../systems/system.js';
import { meshView } from '../../../systems/views.js';
import { InputError } from '../../base/errors.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { Patch } from '../../formats/mesh/poly-mesh.js';
import type { FlowCase } from './defaults.js';
import { cpOf } from './units.js';

export type GivenBoundary = SolveCase['boundaries'][string];

/** A condition needs this much of its patch's shape. */
export interface PatchMeasure {
  readonly area: number;
  /** This is the sum of the faces' outward area vectors. */
  readonly facing: Vector;
  /** This is a moving wall's greatest speed, in the solver's units. */
  readonly fastest: number;
}

const ORIGIN: Vector = [0, 0, 0];
/** A moving wall may have this share of its mean speed along its normal, as facets and the ends of a cylinder do. */
const MAX_NORMAL_SHARE = 0.2;

/** Returns what a unit of the case's speed is in the solver. */
const speedUnit = ({ flow, units }: FlowCase): number => flow.mach / (units.stream?.speed ?? 1);

export function motionOf(
  settings: FlowCase,
  { velocity, omega, rpm, axis, centre }: GivenBoundary,
): WallMotion | undefined {
  const rate = omega ?? (rpm === undefined ? undefined : (rpm * Math.PI) / 30);
  if (velocity === undefined && rate === undefined) return undefined;
  return {
    velocity: scale(vectorAt(velocity ?? ORIGIN, 0), speedUnit(settings)),
    spin: scale(unit(vectorAt(axis ?? [0, 0, 1], 0)), (rate ?? 0) * speedUnit(settings)),
    centre: vectorAt(centre ?? ORIGIN, 0),
  };
}

/** Refuses a wall whose motion would change the shape of the fluid. */
export function measurePatch(world: Reader, { name, startFace, faces }: Patch, motion?: WallMotion): PatchMeasure {
  const geometry = new MeasuredFaces(meshView(world));
  let facing = ORIGIN;
  let [area, fastest, swept, pushed] = [0, 0, 0, 0];
  for (let face = startFace; face < startFace + faces; face++) {
    const measures = geometry.faces.subarray(geometry.measureFace(face));
    const vector = vectorAt(measures.subarray(AREA_VECTOR), 0);
    area += measures[AREA];
    facing = add(facing, vector);
    if (!motion) continue;
    const velocity = add(
      motion.velocity,
      cross(motion.spin, subtract(vectorAt(measures.subarray(CENTRE), 0), motion.centre)),
    );
    fastest = Math.max(fastest, length(velocity));
    swept += measures[AREA] * length(velocity);
    pushed += Math.abs(dot(velocity, vector));
  }
  if (pushed > MAX_NORMAL_SHARE * swept)
    throw new InputError(
      'boundary',
      `boundaries.${name}: the wall would move into the fluid, and can only move along itself`,
      {
        remedy: 'Check its velocity, or its axis and centre. Blades need a rotating zone: see docs/zones.md.',
      },
    );
  return { area, facing, fastest };
}

const pressureOf = (settings: FlowCase, given: number): number =>
  1 / GAMMA + 0.5 * settings.flow.mach ** 2 * cpOf(given, settings.units);

function requirePositive(pressure: number, name: string): number {
  if (pressure > 0) return pressure;
  throw new InputError('boundary', `boundaries.${name}: the pressure is under a vacuum`, {
    remedy: "Give it in pascals above the free stream's.",
  });
}

export const outflowOf = (settings: FlowCase, name: string, { pressure }: GivenBoundary): Condition => ({
  type: 'outflow',
  pressure: pressure === undefined ? 1 / GAMMA : requirePositive(pressureOf(settings, pressure), name),
});

/** With no values of its own an inflow has the stream's speed in real units, and else the stream's totals. */
export function inflowOf(
  settings: FlowCase,
  name: string,
  given: GivenBoundary,
  direction: Vector | undefined,
  measure?: PatchMeasure,
): Condition {
  const { flow, units, reference } = settings;
  const { stream } = units;
  if (given.massFlow !== undefined) {
    const { area = 0, facing = ORIGIN } = measure ?? {};
    const massFlow = given.massFlow * speedUnit(settings) * (stream ? 1 / stream.density : reference.area);
    return {
      type: 'velocity',
      speed: massFlow / (direction ? Math.abs(dot(facing, direction)) : area),
      holdsMass: true,
      direction,
    };
  }
  const speed =
    given.speed ?? ((given.totalPressure ?? given.totalTemperature) === undefined ? stream?.speed : undefined);
  if (speed !== undefined) return { type: 'velocity', speed: speed * speedUnit(settings), holdsMass: false, direction };
  return {
    type: 'inflow',
    totalPressure:
      given.totalPressure === undefined
        ? totalPressureRatio(flow.mach) / GAMMA
        : requirePositive(pressureOf(settings, given.totalPressure), name),
    totalTemperature: given.totalTemperature ?? totalTemperatureRatio(flow.mach),
    direction,
  };
}

export function requireInwardFlow(world: Reader, conditions: readonly Condition[], patches: readonly Patch[]): void {
  const frames = world.read(FlowFace.frame);
  patches.forEach(({ name, startFace, faces }, patch) => {
    const condition = conditions[patch];
    if (!('direction' in condition) || !condition.direction || faces === 0) return;
    let outward = 0;
    for (let at = 7 * startFace; at < 7 * (startFace + faces); at += 7)
      outward += frames[at + 3] * dot(vectorAt(frames.subarray(at, at + 3), 0), condition.direction);
    if (outward >= 0)
      throw new InputError('boundary', `boundaries.${name}: the inflow does not point into the domain`, {
        remedy: 'Give it a direction that does.',
      });
  });
}

/** Refuses an inflow that holds its speed where the fluid has no way out, or that is not subsonic. */
export function requireWayOut(conditions: readonly Condition[], patches: readonly Patch[]): void {
  const isOpen = conditions.some(
    ({ type }, patch) => ['farfield', 'outflow', 'inflow'].includes(type) && patches[patch].faces > 0,
  );
  conditions.forEach((condition, patch) => {
    if (condition.type !== 'velocity' || patches[patch].faces === 0 || (isOpen && condition.speed < 1)) return;
    const [cause, remedy] = isOpen
      ? ['the inflow would be as fast as sound', 'Check its speed or mass flow, and the units of the geometry.']
      : ['the fluid that comes in has no way out', 'Name an outflow under boundaries.'];
    throw new InputError('boundary', `boundaries.${patches[patch].name}: ${cause}`, { remedy });
  });
}
