import { add, dot, scale, type Vector } from '../../../kernels/basic/vector.js';
import type { Loads } from '../../../systems/fv/loads/integrate.js';

/**
 * These unit vectors are the three wind axes, and the lift axis and the nose-up axis, which do not turn with the
 * stream.
 */
export type Axes = Readonly<Record<'drag' | 'lift' | 'side' | 'normal' | 'pitch', Vector>>;

/** The coefficients are based on these values of a case. */
export interface ReferenceValues {
  readonly flow: { readonly mach?: number };
  readonly reference: { readonly area: number; readonly length: number };
}

/** The coefficients are based on the free stream's dynamic pressure, `reference.area` and `reference.length`. */
export interface Forces {
  /** Lift, drag and side force are in the wind's axes. */
  readonly cl: number;
  readonly cd: number;
  readonly cs: number;
  /** The normal force is along the lift axis, and the axial force along x. */
  readonly cn: number;
  readonly ca: number;
  /** The pitching moment is about `reference.point`, and positive nose up. */
  readonly cm: number;
  readonly cdPressure: number;
  readonly cdFriction: number;
  /** The force is along x, y and z, and the moment about them. */
  readonly force: Vector;
  readonly moment: Vector;
}

/** A potential flow has a speed of 1. */
export const dynamicPressure = ({ flow }: ReferenceValues): number => 0.5 * (flow.mach ?? 1) ** 2;

export function forcesOf(loads: Loads, settings: ReferenceValues, axes: Axes): Forces {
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
