// This file gives a solve's coefficients in newtons, pascals and kilograms, for a case that has `flow.speed`.
import { cross, dot, length, scale, subtract, unit, vectorAt, type Vector } from '../../kernels/basic/vector.js';
import type { WallMotion } from '../../kernels/physics/boundary-flux.js';
import type { Forces } from '../../systems/fv/loads.js';
import type { FlowCase } from '../setup/solve/defaults.js';
import type { Stream } from '../setup/solve/units.js';
import type { BoundaryReport, PressureDrop } from './solve-report.js';

/** The forces are in newtons and the moment, which is about `reference.point`, in newton metres. */
export interface RealForces {
  readonly lift: number;
  readonly drag: number;
  readonly force: Vector;
  readonly moment: Vector;
}

/** A wall has forces, and an opening has the rest. */
export interface RealBoundary extends Partial<RealForces> {
  /** This is the fluid's moment on a turning wall, about its axis and in the sense in which it turns. */
  readonly torque?: number;
  /** It is in kilograms a second, out of the domain. */
  readonly massFlow?: number;
  /** These are in pascals above the free stream's static pressure. */
  readonly pressure?: number;
  readonly totalPressure?: number;
}

/** This is `si` in a report. */
export interface RealFlow extends Stream, RealForces {
  readonly mach: number;
  readonly reynolds?: number;
  readonly dynamicPressure: number;
  readonly pressureDrop?: PressureDrop;
  /** It is in pascals a metre. */
  readonly pressureGradient?: Vector;
}

export const dynamicPressureOf = ({ density, speed }: Stream): number => 0.5 * density * speed * speed;

function realForces({ cl, cd, force, moment }: Forces, { reference }: FlowCase, stream: Stream): RealForces {
  const newtons = dynamicPressureOf(stream) * reference.area;
  return {
    lift: cl * newtons,
    drag: cd * newtons,
    force: scale(force, newtons),
    moment: scale(moment, newtons * reference.length),
  };
}

export function realBoundary(
  { forces, massFlow, cp, totalCp }: BoundaryReport,
  settings: FlowCase,
  stream: Stream,
  motion?: WallMotion,
): RealBoundary {
  const { area, point } = settings.reference;
  const real = forces && realForces(forces, settings, stream);
  const torqueOf = ({ force, moment }: RealForces, { spin, centre }: WallMotion): number =>
    dot(subtract(moment, cross(subtract(centre, vectorAt(point, 0)), force)), unit(spin));
  return {
    ...real,
    ...(real && motion && length(motion.spin) > 0 && { torque: torqueOf(real, motion) }),
    ...(massFlow !== undefined && { massFlow: massFlow * stream.density * stream.speed * area }),
    ...(cp !== undefined && { pressure: cp * dynamicPressureOf(stream) }),
    ...(totalCp !== undefined && { totalPressure: totalCp * dynamicPressureOf(stream) }),
  };
}

export function realFlow(
  {
    forces,
    pressureDrop,
    pressureGradient,
  }: { forces: Forces; pressureDrop?: PressureDrop; pressureGradient?: Vector },
  settings: FlowCase,
  stream: Stream,
): RealFlow {
  const dynamicPressure = dynamicPressureOf(stream);
  return {
    ...stream,
    mach: settings.units.mach,
    reynolds: settings.flow.reynolds,
    dynamicPressure,
    ...realForces(forces, settings, stream),
    ...(pressureDrop && {
      pressureDrop: { static: dynamicPressure * pressureDrop.static, total: dynamicPressure * pressureDrop.total },
    }),
    ...(pressureGradient && { pressureGradient: scale(pressureGradient, dynamicPressure) }),
  };
}
