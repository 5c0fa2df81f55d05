// This turns a case into DG's problem, with its domain, first sizes and budget.
import type { FirstSizes } from '../../../kernels/curved/first-mesh.js';
import { termsUpTo } from '../../../kernels/curved/quadrature.js';
import { GAMMA, SUTHERLAND } from '../../../kernels/physics/gas.js';
import type { OutputReport } from '../../../systems/dg/adapt.js';
import type { Medium, OutputFunctional, Problem } from '../../../systems/dg/problem.js';
import { dynamicPressure, type Axes } from '../../../systems/fv/loads.js';
import type { Model } from '../../../systems/fv/physics.js';
import { InputError } from '../../base/errors.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { memoryAllowed, PROCESS_BYTES } from '../../runtime/host.js';
import { axesOf } from '../solve/conditions.js';
import { modelOf, type Walls } from './walls.js';

/** All of this is fixed through a run's cycles. */
export interface DgSetup {
  readonly settings: SolveCase;
  readonly walls: Walls;
  readonly axes: Axes;
  readonly model: Model | 'convection-diffusion';
  readonly output: OutputReport['name'];
  readonly problem: Problem;
  /** The domain is given as the least x and y, and then the greatest. */
  readonly box: readonly number[];
  readonly sizes: FirstSizes;
  /** A mesh may have at most this many cells, and `key` names the limit that says so. */
  readonly budget: { readonly cells: number; readonly key: string };
  readonly cycles: number;
  readonly orders: number;
  readonly iterations: number;
}

/**
 * The far field is this many spans away. Its error is in no estimate, and a lifting section's drag has 0.4 count of it
 * at 100 chords and 2°.
 */
const FAR_FIELD = { gas: 1e4, heat: 10 };
const FIRST_SIZE = 0.12;
const CYCLES = 30;
const ORDERS = 8;
const ITERATIONS = 100;
const MAX_DOF = 300_000;
/** These tolerances hold if the case gives none. They are absolute, except for the heat's. */
const TOLERANCES = { cd: 1e-4, cl: 1e-3, cn: 1e-3, cm: 1e-3, heat: 0.01 };
/**
 * Each squared unknown of a cell at the next order up takes this many bytes: four blocks in the Jacobian, its
 * copy and its factors, with GMRES's basis and what the earlier meshes have left unused.
 */
const BYTES_PER_ENTRY = 160;
/** The rest of a cell's memory is mostly its quadrature points. */
const BYTES_PER_CELL = 20_000;

export function toleranceFor({ settings: { adapt }, output }: DgSetup, value: number): number {
  if ((adapt.tolerance ?? adapt.relativeTolerance) === undefined)
    return TOLERANCES[output] * (output === 'heat' ? Math.abs(value) : 1);
  return Math.max(adapt.tolerance ?? 0, (adapt.relativeTolerance ?? 0) * Math.abs(value));
}

function boxOf({ domain }: SolveCase, { bounds, span }: Walls, kind: Medium['kind']): number[] {
  const own = [0, 1, 3, 4].map((side) => bounds[side]);
  if (!domain) return own.map((bound, side) => bound + (side < 2 ? -span : span) * FAR_FIELD[kind]);
  const box = [0, 1, 3, 4].map((side) => domain[side]);
  if (box.every((bound, side) => (side < 2 ? -1 : 1) * (bound - own[side]) > 0.01 * span)) return box;
  throw new InputError('option', 'the DG method needs a domain that is clear of the bodies', {
    remedy: 'Widen the domain or leave it out, or use solver.method newton.',
  });
}

function mediumOf({ flow, reference: { length } }: SolveCase, model: DgSetup['model']): Medium {
  if (flow.peclet !== undefined)
    return { kind: 'heat', diffusivity: length / flow.peclet, alpha: (flow.alpha * Math.PI) / 180 };
  if (model === 'euler') return { kind: 'gas' };
  const sutherland = flow.viscosityLaw === 'sutherland' ? SUTHERLAND / flow.temperature : undefined;
  return { kind: 'gas', viscosity: { viscosity: (flow.mach! * length) / flow.reynolds!, sutherland } };
}

function functionalOf(settings: SolveCase, output: DgSetup['output'], axes: Axes): OutputFunctional {
  const { area, length, point } = settings.reference;
  const pivot = [point[0], point[1]] as const;
  const perForce = 1 / (dynamicPressure(settings) * area);
  if (output === 'heat') return { weights: [-1 / area], turning: 0, pivot };
  const [x, y] = { cd: axes.drag, cl: axes.lift, cn: axes.normal, cm: [0, 0] }[output];
  const turning = output === 'cm' ? (axes.pitch[2] * perForce) / length : 0;
  return { weights: [0, x * perForce, y * perForce, 0], turning, pivot };
}

export const bytesACell = ({ order, far }: Pick<Problem, 'order' | 'far'>): number =>
  BYTES_PER_ENTRY * (far.length * termsUpTo(order + 1)) ** 2 + BYTES_PER_CELL;

function budgetOf(
  { solver: { order }, adapt, maxCells = Infinity }: SolveCase,
  far: readonly number[],
): DgSetup['budget'] {
  const limits = Object.entries({
    'adapt.maxDof': (adapt.maxDof ?? MAX_DOF) / termsUpTo(order),
    'adapt.maxCells': adapt.maxCells,
    maxCells,
    memory: (memoryAllowed() - PROCESS_BYTES) / bytesACell({ order, far }),
  });
  const [key, cells] = limits.reduce((least, limit) => (limit[1] < least[1] ? limit : least));
  return { key, cells: Math.floor(cells) };
}

export function dgSetupOf(settings: SolveCase, walls: Walls): DgSetup {
  const { flow, solver, adapt } = settings;
  const axes = axesOf(settings, 2);
  const isHeat = flow.peclet !== undefined;
  const model = modelOf(settings);
  const output = adapt.output ?? (isHeat ? 'heat' : 'cd');
  const medium = mediumOf(settings, model);
  const speed = flow.mach ?? 1;
  const far = isHeat
    ? [0]
    : [1, speed * axes.drag[0], speed * axes.drag[1], 1 / (GAMMA * (GAMMA - 1)) + speed ** 2 / 2];
  const box = boxOf(settings, walls, medium.kind);
  const layer =
    model === 'euler'
      ? undefined
      : {
          diffusion: settings.reference.length / (flow.peclet ?? flow.reynolds!),
          length: walls.span,
          stream: isHeat ? undefined : ([axes.drag[0], axes.drag[1]] as const),
        };
  const maxSize = settings.maxSize ?? Math.max(box[2] - box[0], box[3] - box[1]) / 2;
  return {
    settings,
    walls,
    axes,
    model,
    output,
    problem: {
      order: solver.order,
      medium,
      far,
      functional: functionalOf(settings, output, axes),
      contour: walls.contour,
    },
    box,
    sizes: { maxSize, surfaceSize: Math.min(maxSize, settings.surfaceSize ?? FIRST_SIZE * walls.span), layer },
    budget: budgetOf(settings, far),
    cycles: adapt.cycles ?? CYCLES,
    orders: solver.residualDrop ?? ORDERS,
    iterations: solver.iterations ?? ITERATIONS,
  };
}
