// This integrates the loads on the boundary, and turns them into force coefficients.
import { Boundary, Flow, FlowFace } from '../../components/flow.js';
import { CellLayer } from '../../components/layers.js';
import { Face } from '../../components/mesh.js';
import { sum } from '../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../../kernels/basic/subset.js';
import { add, byAxis, dot, length, scale, vectorAt, vectorFrom, type Vector } from '../../kernels/basic/vector.js';
import { isSolid } from '../../kernels/physics/boundary-flux.js';
import type { Reader } from '../system.js';
import { firstBoundaryFace, type Physics } from './physics.js';
import { NO_FLUX, NO_SLIP, PERIODIC, schemeOf, type Scheme } from './scheme.js';

/**
 * These are sums over a patch's faces. Forces are on the boundary, from the pressure above the free stream's and from
 * the shear.
 */
export interface Loads {
  readonly area: number;
  readonly pressure: Vector;
  readonly friction: Vector;
  readonly moment: Vector;
  /** This sums the magnitude of the pressure force. */
  readonly gross: number;
  /** The mass flow is out of the domain. */
  readonly massFlow: number;
  /** This sums y+ times the area. */
  readonly yPlus: number;
}

/** Returns the y+ of the centre of a wall face's cell, in a viscous flow. */
export function yPlusOf(world: Reader, row: int): number {
  const face = firstBoundaryFace(world) + row;
  const cell = world.read(Face.owner)[face];
  const shear = length(vectorAt(world.read(Boundary.shear), row));
  return (
    (Math.sqrt(shear * world.read(Flow.state)[5 * cell]) * world.read(FlowFace.frame)[7 * face + 3]) /
    (world.read(FlowFace.conductance)[face] * world.read(Flow.viscosity)[2 * cell])
  );
}

/** Returns the mass flow out through a boundary face. */
function massFlowOf(world: Reader, row: int): number {
  const owner = world.read(Face.owner);
  const fluxes = world.read(FlowFace.flux);
  const face = firstBoundaryFace(world) + row;
  const partner = world.read(Boundary.partner)[row];
  const cell = owner[face];
  if (partner < 0 || cell < owner[partner]) return fluxes[5 * face];
  if (cell > owner[partner]) return -fluxes[5 * partner];
  const frames = world.read(FlowFace.frame);
  const states = world.read(Flow.state);
  return states[5 * cell] * frames[7 * face + 3] * dot(vectorFrom(states, 5 * cell + 1), vectorFrom(frames, 7 * face));
}

/** A patch has this many sums, in the order of the fields that `integrateLoads` makes of them. */
const SUMS = 13;

const sumLoads = compiled(
  'sumLoads',
  (world: Reader, scheme: Scheme, ambient: number, pivot: Vector, hasYPlus: boolean): Float64Array => {
    const { traits, isViscous } = scheme;
    const frames = world.read(FlowFace.frame);
    const first = firstBoundaryFace(world);
    const patches = world.read(Boundary.patch);
    const pressures = world.read(Boundary.pressure);
    const shears = world.read(Boundary.shear);
    const sums = new Float64Array(SUMS * traits.length);
    for (let row = 0; row < patches.length; row++) {
      const to = SUMS * patches[row];
      const trait = traits[patches[row]];
      const at = 7 * (first + row);
      const area = frames[at + 3];
      sums[to + 9] += area;
      // Most of a section's boundary is its empty sides.
      if ((trait & (NO_FLUX | PERIODIC)) === NO_FLUX) continue;
      const push = (pressures[row] - ambient) * area;
      for (let axis = 0; axis < 3; axis++) {
        const next = (axis + 1) % 3;
        const last = (axis + 2) % 3;
        const pressure = push * frames[at + axis];
        const friction = area * shears[3 * row + axis];
        sums[to + axis] += pressure;
        sums[to + 3 + axis] += friction;
        sums[to + 6 + next] += (pressure + friction) * (frames[at + 4 + last] - pivot[last]);
        sums[to + 6 + last] -= (pressure + friction) * (frames[at + 4 + next] - pivot[next]);
      }
      sums[to + 10] += Math.abs(push);
      const scratch = openScratch();
      sums[to + 11] += massFlowOf(world, row);
      if (hasYPlus && isViscous && (trait & NO_SLIP) !== 0) sums[to + 12] += area * yPlusOf(world, row);
      closeScratch(scratch);
    }
    return sums;
  },
);

/** Returns the loads on each patch, with moments about `pivot`. The y+ takes most of the time, so a step leaves it at 0. */
export function integrateLoads(world: Reader, physics: Physics, pivot: Vector, hasYPlus = false): Loads[] {
  const sums = sumLoads(world, schemeOf(physics), physics.freeStream[4], pivot, hasYPlus);
  return physics.conditions.map((_, patch) => {
    const total = sums.subarray(SUMS * patch);
    return {
      pressure: vectorAt(total, 0),
      friction: vectorAt(total, 1),
      moment: vectorAt(total, 2),
      area: total[9],
      gross: total[10],
      massFlow: total[11],
      yPlus: total[12],
    };
  });
}

export function totalLoads(loads: readonly Loads[]): Loads {
  const vector = (key: 'pressure' | 'friction' | 'moment'): Vector =>
    byAxis((axis) => sum(loads.map((each) => each[key][axis])));
  const scalar = (key: 'area' | 'gross' | 'massFlow' | 'yPlus'): number => sum(loads.map((each) => each[key]));
  return {
    pressure: vector('pressure'),
    friction: vector('friction'),
    moment: vector('moment'),
    area: scalar('area'),
    gross: scalar('gross'),
    massFlow: scalar('massFlow'),
    yPlus: scalar('yPlus'),
  };
}

export const solidLoads = (loads: readonly Loads[], { conditions, countsInForces }: Physics): Loads =>
  totalLoads(loads.filter((_, patch) => countsInForces?.[patch] ?? isSolid(conditions[patch])));

/**
 * Returns the mean y+, by area, of the wall faces that have layers, since a few that have none would swamp it. It is
 * undefined if none has.
 */
export function yPlusOfLayers(world: Reader, physics: Physics): number | undefined {
  const owner = world.read(Face.owner);
  const layers = world.read(CellLayer.layer);
  const frames = world.read(FlowFace.frame);
  const first = firstBoundaryFace(world);
  let total = 0;
  let area = 0;
  world.read(Boundary.patch).forEach((patch, row) => {
    if (physics.conditions[patch].type !== 'wall' || !layers[owner[first + row]]) return;
    total += frames[7 * (first + row) + 3] * yPlusOf(world, row);
    area += frames[7 * (first + row) + 3];
  });
  return area > 0 ? total / area : undefined;
}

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
