// Some defaults depend on the flow, and on whether the geometry is a 2D section.
import { boundsOf } from '../../../kernels/geometry/box.js';
import { furthestFrom, planeDistance, type PlanePoint } from '../../../kernels/geometry/outline.js';
import { PRECONDITIONED_MACH } from '../../../kernels/physics/low-mach.js';
import type { Axes } from '../../../systems/fv/loads.js';
import type { SurfaceFields } from '../../../systems/fv/results/fields.js';
import { short } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { Soup, type Curve } from '../../formats/surface/soup.js';
import { flowLengthOf } from './flow-length.js';
import { solvedMach, unitsOf, type Units } from './units.js';

type With<Group, Key extends keyof Group> = Group & Required<Pick<Group, Key>>;

type ForceOutput = 'cl' | 'cd' | 'cm' | 'cn';

export type FlowCase = With<SolveCase, 'bufferCells' | 'curvature'> & {
  readonly isSection: boolean;
  readonly units: Units;
  readonly flow: With<SolveCase['flow'], 'mach' | 'model' | 'viscosityRatio'>;
  readonly solver: With<
    SolveCase['solver'],
    'method' | 'limiter' | 'residualDrop' | 'iterations' | 'vectors' | 'coarseStarts'
  > & { readonly method: keyof typeof ITERATIONS; readonly order: 1 | 2; readonly startsOnce: boolean };
  readonly adapt: With<SolveCase['adapt'], 'cycles'> & { readonly output: ForceOutput };
};

/** With no model named, a flow is turbulent from this Reynolds number up. */
export const TURBULENT_REYNOLDS = 1e5;
/** A duct's flow is turbulent from this Reynolds number on its hydraulic diameter. */
const TURBULENT_IN_DUCT = 2300;
/** Under this Mach number a flow is taken to have no shock. */
export const SHOCKLESS_MACH = 0.5;
const ITERATIONS = { 'lu-sgs': 2000, newton: 400, 'runge-kutta': 1e6 };

/** Fills in the defaults of the finite-volume solver. In real units the geometry's `length` tells whether the flow is turbulent. */
export function withDefaults(settings: SolveCase, isSection: boolean, length?: number): FlowCase {
  const { solver, adapt, mesh, reference, inside } = settings;
  const units = unitsOf(settings);
  const { speed = 1, nu } = units.stream ?? {};
  const reynolds = nu === undefined ? settings.flow.reynolds : (speed * reference.length) / nu;
  const flow = { ...settings.flow, mach: solvedMach(settings, units), reynolds };
  const turbulent = (solver.method ? solver.method !== 'lu-sgs' : isSection) ? 'sa' : 'k-epsilon';
  const isLaminar =
    nu !== undefined && length !== undefined
      ? (speed * length) / nu < (inside ? TURBULENT_IN_DUCT : TURBULENT_REYNOLDS)
      : reynolds! < TURBULENT_REYNOLDS;
  const model = flow.model ?? (reynolds === undefined ? 'euler' : isLaminar ? 'laminar' : turbulent);
  const method =
    (solver.method as FlowCase['solver']['method'] | undefined) ??
    (model === 'sa' || (isSection && model !== 'k-epsilon') ? 'newton' : 'lu-sgs');
  return {
    ...settings,
    isSection,
    units,
    bufferCells: settings.bufferCells ?? (isSection ? 4 : 2),
    curvature: settings.curvature ?? (isSection ? 0.05 : 0.3),
    flow: { ...flow, model, viscosityRatio: flow.viscosityRatio ?? (model === 'sa' ? 3 : 1) },
    solver: {
      ...solver,
      method,
      order: solver.order as 1 | 2,
      startsOnce: solver.coarseStarts === undefined && !inside,
      coarseStarts: solver.coarseStarts ?? flow.mach >= SHOCKLESS_MACH,
      // Venkatakrishnan's would clip the velocity beside a wall, and this one acts only at shocks.
      limiter:
        solver.limiter ??
        (model === 'sa' || (model === 'laminar' && flow.mach < PRECONDITIONED_MACH) ? 'lp' : 'venkatakrishnan'),
      residualDrop: solver.residualDrop ?? (method === 'lu-sgs' ? 4 : isSection ? 8 : 5),
      iterations: solver.iterations ?? ITERATIONS[method],
      vectors: solver.vectors ?? (isSection ? 150 : 60),
    },
    // A turbulent section's mesh is sized for its boundary layer from the start.
    adapt: {
      ...adapt,
      output: (adapt.output ?? 'cd') as ForceOutput,
      cycles: adapt.cycles ?? (mesh !== undefined || (isSection && model === 'sa') ? 0 : 2),
    },
  };
}

/** Sections are taken at these fractions of the span, when the case names no planes. */
const DEFAULT_STATIONS = [0.2, 0.51, 0.8];

/** Returns the case's planes, or else some across the third axis, which is a wing's span. */
export function sectionPlanes(
  { section }: SolveCase,
  { centre }: SurfaceFields,
  { normal }: Axes,
): SolveCase['section'] {
  if (section.length > 0) return section;
  const span = normal[1] ? 2 : 1;
  const bounds = boundsOf(centre);
  // The wall faces of a 2D mesh are all in one plane, but for round-off.
  const isFlat = bounds[span + 3] - bounds[span] < 1e-9 * (bounds[3] - bounds[0]);
  const stations =
    centre.length === 0
      ? []
      : isFlat
        ? [Number(bounds[span].toFixed(9)) + 0]
        : DEFAULT_STATIONS.map((share) => Number(short(bounds[span] + share * (bounds[span + 3] - bounds[span]), 6)));
  return Array.from(new Set(stations), (at) => ({ axis: span === 2 ? 'z' : 'y', at }));
}

// The coefficients of a section are on its chord only if the reference values say so.

/** A reference value within this fraction of the section's own is taken to be meant. */
const TOLERANCE = 0.02;

function chordOf(points: readonly PlanePoint[]): number {
  const end = furthestFrom(points, points[0]);
  return planeDistance(end, furthestFrom(points, end));
}

/** Warns if `reference.area` or `reference.length` is left at 1, and a section in an open flow has another chord. */
export function describeChord(settings: SolveCase, curves: readonly Curve[], depth = 1): string[] {
  const { reference, scale, inside, keep, flow } = settings;
  if (curves.length === 0 || inside || (keep && flow.speed) || flow.peclet !== undefined) return [];
  // The stowed chord of a high-lift section lies between that of its main element and that of the whole.
  const main = scale * curves.reduce((longest, { points }) => Math.max(longest, chordOf(points)), 0);
  const chord = scale * chordOf(curves.flatMap(({ points }) => points));
  const wrong = (
    [
      { key: 'area', factor: depth },
      { key: 'length', factor: 1 },
    ] as const
  ).filter(
    ({ key, factor }) => reference[key] === 1 && (factor * main > 1 + TOLERANCE || factor * chord < 1 - TOLERANCE),
  );
  if (wrong.length === 0) return [];
  const keys = wrong.map(({ key }) => `reference.${key}`).join(' and ');
  const values = wrong.map(({ key, factor }) => `reference.${key} to ${short(factor * chord)}`).join(' and ');
  return [
    `The section's chord is ${short(chord)}${depth === 1 ? '' : ` and its depth ${short(depth)}`}, but ${keys} ${wrong.length > 1 ? 'are' : 'is'} 1. To base the coefficients${flow.reynolds === undefined ? '' : ' and flow.reynolds'} on the chord, set ${values}.`,
  ];
}

/** Returns the case with the defaults that suit its geometry. A section's reference values are checked too. */
export function flowCaseFor(settings: SolveCase, soup: Soup): FlowCase {
  const { curves, warnings } = soup;
  const { domain } = settings;
  warnings.push(...describeChord(settings, curves, domain && domain[5] - domain[2]));
  return withDefaults(settings, curves.length > 0, settings.flow.speed && flowLengthOf(soup, settings));
}
