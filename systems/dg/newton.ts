// This solves for the steady state by Newton's method, with the exact Jacobian.
import { Coefficient, Element, MAX_VECTORS } from '../../components/dg.js';
import { awaited, finish, known } from '../../kernels/basic/steps.js';
import { compiled, toInt } from '../../kernels/basic/subset.js';
import { addMultiple, innerProduct, type KrylovSpace } from '../../kernels/linear/gmres.js';
import { newtonStep, type NewtonProblem } from '../../kernels/linear/newton.js';
import { addApplied } from '../../kernels/linear/simd.js';
import type { CompiledSystem, Reader, World } from '../system.js';
import { krylovSpace } from './krylov.js';
import { orderElements } from './ordering.js';
import { factorise, type LinearSystem } from './preconditioner.js';
import { ELEMENT_CHUNK, Elements, ELEMENTS, LAW, lawOf, weakFormOf, type Scheme, type WeakForm } from './problem.js';
import { assembleJacobian, assembleResidual } from './residual.js';

const CONTROL = { drop: 0.01, leastGrowth: 4, cut: 0.1 };
/** A step must leave at least this fraction of the density and the pressure at any point. */
const MIN_KEPT = 0.5;
const MIN_CFL = 1e-2;
/** The elements are ordered for ILU at the first step, and again after every so many, as the flow changes. */
const STEPS_PER_ORDERING = 8;

/**
 * Finds, for each element, the fraction of the step that leaves `least` of the density and the pressure at all its
 * points.
 */
export const limitStep: CompiledSystem<{ readonly form: WeakForm; readonly least: number }> = {
  module: import.meta.url,
  name: 'limitStep',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, ...LAW, Coefficient.state, Coefficient.step],
  writes: [Element.share],
  run(access, begin, end, { form, least }) {
    const elements = new Elements(access, form);
    const law = lawOf(access, form);
    const shares = access.write(Element.share);
    const states = access.read(Coefficient.state);
    const steps = access.read(Coefficient.step);
    const state = new Float64Array(law.width);
    const step = new Float64Array(law.width);
    const changed = new Float64Array(law.width);
    for (let element = begin; element < end; element++) {
      let share = 1.0;
      for (let point = elements.firstPoints[element]; point < elements.endOfPoints(element); point++) {
        elements.sample(states, element, point, 1, state);
        elements.sample(steps, element, point, 1, step);
        for (; share > 0; share *= share > 1e-6 ? 0.8 : 0.0) {
          for (let k = 0; k < law.width; k++) changed[k] = state[k] + share * step[k];
          if (law.keeps(state, changed, least)) break;
        }
      }
      shares[element] = share;
    }
  },
};

export const linearSystemOf = ({ order, far }: Scheme, inertia: number, isAdjoint = false): LinearSystem => ({
  inertia,
  coarseWidth: order > 0 ? far.length : 0,
  isAdjoint,
});

/** Returns rows times a factor, each divided by its element's perimeter. */
export function perPerimeter(world: Reader, rows: Float64Array, factor = 1): Float64Array {
  const perimeters = world.read(Element.perimeter);
  const size = rows.length / perimeters.length;
  const scaled = new Float64Array(rows.length);
  for (let element = 0, at = 0; element < perimeters.length; element++)
    for (const scale = factor / perimeters[element], last = at + size; at < last; at++) scaled[at] = scale * rows[at];
  return scaled;
}

const scaledResidualsOf = (world: Reader, factor = 1): Float64Array =>
  perPerimeter(world, world.read(Coefficient.residual), factor);

export const normOf = (vector: Float64Array): number => Math.sqrt(innerProduct(vector, vector));

const scaledResidualNorm = compiled('scaledResidualNorm', (world: Reader): number => {
  const residuals = world.read(Coefficient.residual);
  const perimeters = world.read(Element.perimeter);
  const size = toInt(residuals.length / perimeters.length);
  const squares = new Float64Array(1);
  for (let element = 0, at = 0; element < perimeters.length; element++, at += size)
    addApplied(1, size, 1 / perimeters[element] ** 2, residuals, at, size, residuals, at, squares, 0);
  return Math.sqrt(squares[0]);
});

export async function residualNorm(world: World, scheme: Scheme): Promise<number> {
  await world.run(assembleResidual, weakFormOf(scheme));
  return scaledResidualNorm(world);
}

/** A time step is the CFL number times an element's area over its perimeter, since the waves' speeds are about 1. */
function newtonProblem(world: World, scheme: Scheme, isReordered: boolean): NewtonProblem {
  const states = world.write(Coefficient.state);
  const steps = world.write(Coefficient.step);
  const base = states.slice();
  const size = states.length / world.rows(Element);
  let space = undefined as KrylovSpace | undefined;
  let inertia = 0;

  async function physicalShare(): Promise<number> {
    await world.run(limitStep, { form: weakFormOf(scheme), least: MIN_KEPT });
    return world.read(Element.share).reduce((least, share) => Math.min(least, share));
  }

  return {
    control: CONTROL,
    mostVectors: MAX_VECTORS,
    get space() {
      return space!;
    },
    async linearise(cfl) {
      await world.run(assembleJacobian, weakFormOf(scheme));
      inertia = 1 / cfl;
      const system = linearSystemOf(scheme, inertia);
      if (isReordered) await orderElements(world);
      await factorise(world, system);
      space = krylovSpace(world, system, scaledResidualsOf(world, -1), steps);
    },
    physicalShare: () => awaited(physicalShare()),
    move(share, isForced) {
      const shares = world.read(Element.share);
      for (let element = 0, at = 0; element < shares.length; element++)
        for (const own = isForced ? shares[element] : share, last = at + size; at < last; at++)
          states[at] = base[at] + own * steps[at];
      return awaited(residualNorm(world, scheme));
    },
    unsteadyResidual(share) {
      const residuals = scaledResidualsOf(world);
      addMultiple(residuals, inertia * share, steps);
      return known(normOf(residuals));
    },
    undo: () => states.set(base),
  };
}

export interface NewtonSettings {
  readonly cfl: number;
  /** This is the free stream's residual, and `goal` is the one that is wanted. */
  readonly scale: number;
  readonly goal: number;
  readonly iterations: number;
}

export interface NewtonStatus {
  readonly iterations: number;
  readonly vectors: number;
  readonly rejectedSteps: number;
  readonly residual: number;
  readonly cfl: number;
}

/** `observe` is told before each step and after the last, when the fluxes into the walls are those of the state. */
export async function converge(
  world: World,
  scheme: Scheme,
  asked: NewtonSettings,
  observe: (now: NewtonStatus) => void,
): Promise<NewtonStatus> {
  const pseudoTime = { cfl: asked.cfl, firstResidual: asked.scale, residual: await residualNorm(world, scheme) };
  for (let iterations = 0, vectors = 0, rejectedSteps = 0; ; iterations++) {
    const now = { iterations, vectors, rejectedSteps, residual: pseudoTime.residual, cfl: pseudoTime.cfl };
    observe(now);
    if (!(pseudoTime.residual > asked.goal) || iterations === asked.iterations || pseudoTime.cfl < MIN_CFL) return now;
    const problem = newtonProblem(world, scheme, iterations % STEPS_PER_ORDERING === 0);
    const outcome = await finish(newtonStep(problem, pseudoTime));
    vectors += outcome.vectors;
    if (outcome.share > 0) continue;
    rejectedSteps++;
    await residualNorm(world, scheme);
  }
}
