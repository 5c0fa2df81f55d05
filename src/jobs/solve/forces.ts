import { add, dot, scale, type Vector } from '../../../kernels/basic/vector.js';
import type { Loads } from '../../../systems/fv/loads/integrate.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { Axes } from './conditions.js';

/** Coefficients on the free stream's dynamic pressure, `reference.area` and `reference.length`. */
export interface Forces {
  /** Lift, drag and side force, in the wind's axes. */
  readonly cl: number;
  readonly cd: number;
  readonly cs: number;
  /** Along the lift axis, and along x. */
  readonly cn: number;
  readonly ca: number;
  /** About `reference.point`, nose up. */
  readonly cm: number;
  readonly cdPressure: number;
  readonly cdFriction: number;
  /** Along and about x, y and z. */
  readonly force: Vector;
  readonly moment: Vector;
}

/** A potential flow has a speed of 1. */
export const dynamicPressure = ({ flow }: SolveCase): number => 0.5 * (flow.mach ?? 1) ** 2;

export function forcesOf(loads: Loads, settings: SolveCase, axes: Axes): Forces {
  const perForce = 1 / (dynamicPressure(settings) * settings.reference.area);
  const force = scale(add(loads.pressure, loads.friction), perForce);
  const moment = scale(loads.moment, perForce / settings.reference.length);
  return {
    cl: dot(force, axes.lift),
    cd: dot(force, axes.drag),
    cs: dot(force, axes.side),
    cn: dot(force, axes.normal),
    ca: force[0],
    cm: dot(moment, axes.pitch),
    cdPressure: perForce * dot(loads.pressure, axes.drag),
    cdFriction: perForce * dot(loads.friction, axes.drag),
    force,
    moment,
  };
}
