// Some defaults depend on the flow, and on whether the geometry is a 2D section.
import { boundsOf } from '../../../kernels/geometry/box.js';
import { short } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { SurfaceFields } from './fields.js';
import type { Axes } from './forces.js';

type With<Group, Key extends keyof Group> = Group & Required<Pick<Group, Key>>;

type ForceOutput = 'cl' | 'cd' | 'cm' | 'cn';

export type FlowCase = With<SolveCase, 'bufferCells' | 'curvature'> & {
  readonly isSection: boolean;
  readonly flow: With<SolveCase['flow'], 'mach' | 'model' | 'viscosityRatio'>;
  readonly solver: With<
    SolveCase['solver'],
    'method' | 'limiter' | 'residualDrop' | 'iterations' | 'vectors' | 'coarseStarts'
  > & { readonly method: keyof typeof ITERATIONS; readonly order: 1 | 2 };
  readonly adapt: With<SolveCase['adapt'], 'cycles'> & { readonly output: ForceOutput };
};

/** With no model named, a flow is turbulent from this Reynolds number up. */
export const TURBULENT_REYNOLDS = 1e5;
/** Under this Mach number a flow is taken to have no shock. */
export const SHOCKLESS_MACH = 0.5;
const ITERATIONS = { 'lu-sgs': 2000, newton: 400, 'runge-kutta': 1e6 };

/** Fills in the defaults of the finite-volume solver. */
export function withDefaults(settings: SolveCase, isSection: boolean): FlowCase {
  const { solver, adapt, mesh } = settings;
  const flow = { ...settings.flow, mach: settings.flow.mach! };
  const turbulent = (solver.method ? solver.method !== 'lu-sgs' : isSection) ? 'sa' : 'k-epsilon';
  const model =
    flow.model ?? (flow.reynolds === undefined ? 'euler' : flow.reynolds < TURBULENT_REYNOLDS ? 'laminar' : turbulent);
  const method =
    (solver.method as FlowCase['solver']['method'] | undefined) ??
    (model === 'sa' || (isSection && model !== 'k-epsilon') ? 'newton' : 'lu-sgs');
  return {
    ...settings,
    isSection,
    bufferCells: settings.bufferCells ?? (isSection ? 4 : 2),
    curvature: settings.curvature ?? (isSection ? 0.05 : 0.3),
    flow: { ...flow, model, viscosityRatio: flow.viscosityRatio ?? (model === 'sa' ? 3 : 1) },
    solver: {
      ...solver,
      method,
      order: solver.order as 1 | 2,
      coarseStarts: solver.coarseStarts ?? flow.mach >= SHOCKLESS_MACH,
      limiter: solver.limiter ?? (model === 'sa' ? 'lp' : 'venkatakrishnan'),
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
