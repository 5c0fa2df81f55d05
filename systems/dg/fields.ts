// This gives the best cycle's flow as users see it, scaled by the free stream's values.
import { BEST } from '../../components/dg.js';
import { dot, length, vectorAt } from '../../kernels/basic/vector.js';
import type { PlanePoint } from '../../kernels/geometry/outline.js';
import { GAMMA, machOf, totalPressureOf, totalPressureRatio } from '../../kernels/physics/gas.js';
import { joukowskiVelocity } from '../../kernels/physics/joukowski.js';
import { dynamicPressure, type Axes, type ReferenceValues } from '../fv/loads.js';
import type { FlowFields, SurfaceFields } from '../fv/results/fields.js';
import { alongChord, type Section } from '../fv/results/sections.js';
import type { Reader } from '../system.js';
import type { Problem } from './problem.js';
import { savedState } from './saved-cycle.js';

/** The fields are scaled and oriented by this much of a case. */
interface FieldSettings {
  readonly problem: Problem;
  readonly settings: ReferenceValues;
  readonly axes: Axes;
  readonly walls: { readonly bounds: Float64Array };
}

const potentialCp = (x: number, y: number, alpha: number): number =>
  1 - Math.hypot(...joukowskiVelocity(x, y, alpha)) ** 2;

/** Evaluates the fields at points of those cells. A potential flow's Mach number is zero. */
export function fieldsAt(
  world: Reader,
  setup: FieldSettings,
  points: readonly PlanePoint[],
  cells: readonly number[],
): FlowFields {
  const { problem, settings } = setup;
  const stateAt = savedState(world, BEST, setup.problem);
  const own = new Float64Array(4);
  const { medium } = problem;
  const speed = settings.flow.mach ?? 1;
  const states = points.map(([x, y], at) => {
    stateAt(cells[at], x, y, own);
    if (medium.kind === 'heat') return [1, ...joukowskiVelocity(x, y, medium.alpha), 0, 1 / GAMMA, own[0]];
    const u = own[1] / own[0];
    const v = own[2] / own[0];
    return [own[0], u, v, 0, (GAMMA - 1) * (own[3] - (own[0] * (u * u + v * v)) / 2)];
  });
  const each = (value: (state: number[], at: number) => number): Float64Array => new Float64Array(states.map(value));
  const velocity = new Float64Array(3 * states.length);
  for (let at = 0; at < states.length; at++)
    for (let axis = 0; axis < 2; axis++) velocity[3 * at + axis] = states[at][1 + axis] / speed;
  const fields = {
    density: each(([density]) => density),
    velocity,
    pressure: each((state) => GAMMA * state[4]),
  };
  if (medium.kind === 'heat') {
    const cp = each((_, at) => potentialCp(...points[at], medium.alpha));
    return { ...fields, cp, mach: each(() => 0), totalPressure: each(() => 1), temperature: each((state) => state[5]) };
  }
  const dynamic = dynamicPressure(settings);
  const ratio = totalPressureRatio(speed);
  return {
    ...fields,
    cp: each((state) => (state[4] - 1 / GAMMA) / dynamic),
    mach: each((state) => machOf(state, 0)),
    totalPressure: each((state) => (GAMMA * totalPressureOf(state, 0)) / ratio),
  };
}

/** Evaluates the fields at the cells' centres. */
export function cellFields(world: Reader, setup: FieldSettings): FlowFields {
  const frames = world.read(BEST.elements.frame);
  const error = world.read(BEST.elements.error).slice();
  const centres = Array.from(error, (_, cell): PlanePoint => [frames[6 * cell], frames[6 * cell + 1]]);
  return { ...fieldsAt(world, setup, centres, [...error.keys()]), error };
}

/** Takes the wall's fields from the fluxes that the forces are made of. */
export function wallFields(
  world: Reader,
  { problem: { medium }, settings, axes }: FieldSettings,
  face: Int32Array,
): SurfaceFields {
  const { position, normal, inviscidFlux, viscousFlux } = BEST.facets;
  const positions = world.read(position);
  const normals = world.read(normal);
  const inviscid = world.read(inviscidFlux);
  const viscous = world.read(viscousFlux);
  const each = (value: (row: number) => number): Float64Array => Float64Array.from(face.keys(), value);
  const inPlane = (part: (row: number, axis: number) => number): Float64Array =>
    new Float64Array(3 * face.length).map((_, at) => (at % 3 === 2 ? 0 : part(Math.floor(at / 3), at % 3)));
  const centre = inPlane((row, axis) => positions[2 * row + axis]);
  const dynamic = dynamicPressure(settings);
  const common = { face, centre, yPlus: each(() => 0) };
  if (medium.kind === 'heat') {
    const cp = each((row) => potentialCp(centre[3 * row], centre[3 * row + 1], medium.alpha));
    return { ...common, cp, cf: each(() => 0), shear: inPlane(() => 0), heat: each((row) => -viscous[4 * row]) };
  }
  const across = (fluxes: Float64Array, row: number): number =>
    (fluxes[4 * row + 1] * normals[2 * row] + fluxes[4 * row + 2] * normals[2 * row + 1]) /
    (normals[2 * row] ** 2 + normals[2 * row + 1] ** 2);
  const shear = inPlane(
    (row, axis) => (viscous[4 * row + 1 + axis] - across(viscous, row) * normals[2 * row + axis]) / dynamic,
  );
  return {
    ...common,
    shear,
    cp: each((row) => (across(inviscid, row) + across(viscous, row) - 1 / GAMMA) / dynamic),
    cf: each((row) => (dot(vectorAt(shear, row), axes.drag) < 0 ? -1 : 1) * length(vectorAt(shear, row))),
  };
}

export function sectionOf(
  world: Reader,
  { walls: { bounds } }: FieldSettings,
  { centre, cp, cf }: SurfaceFields,
): Section {
  const normals = world.read(BEST.facets.normal);
  const points = Array.from(cp, (_, row) => ({
    position: vectorAt(centre, row),
    isUpper: normals[2 * row + 1] <= 0,
    cp: cp[row],
    cf: cf[row],
  }));
  return { axis: 'z', at: 0, points: alongChord(points, 0, bounds[0], bounds[3]) };
}
