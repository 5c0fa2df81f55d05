// This solves for the steady state by Newton's method, with the exact Jacobian.
import { Coefficient, Element } from '../../components/dg.js';
import { awaited, finish, known } from '../../kernels/basic/steps.js';
import { innerProduct, type KrylovSpace } from '../../kernels/linear/gmres.js';
import { newtonStep, type NewtonProblem } from '../../kernels/linear/newton.js';
import { blockSpace, type BlockSystem } from '../../kernels/linear/two-level-preconditioner.js';
import type { Reader, System, World } from '../system.js';
import { ELEMENT_CHUNK, Elements, ELEMENTS, LAW, lawOf, schemeOf, type Scheme } from './problem.js';
import { assembleJacobian, assembleResidual, jacobianOf } from './residual.js';

const CONTROL = { drop: 0.01, leastGrowth: 4, cut: 0.1 };
export const MAX_VECTORS = 300;
/** A step must leave at least this fraction of the density and the pressure at any point. */
const MIN_KEPT = 0.5;
const MIN_CFL = 1e-2;

/**
 * Finds, for each element, the fraction of the step that leaves `least` of the density and the pressure at all its
 * points.
 */
export const limitStep: System<Scheme & { readonly least: number }> = {
  module: import.meta.url,
  name: 'limitStep',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, ...LAW, Coefficient.state, Coefficient.step],
  writes: [Element.share],
  prepare(access, scheme) {
    const elements = new Elements(access, scheme);
    const law = lawOf(access, scheme);
    const shares = access.write(Element.share);
    const states = access.read(Coefficient.state);
    const steps = access.read(Coefficient.step);
    const state = new Float64Array(law.width);
    const step = new Float64Array(law.width);
    const changed = new Float64Array(law.width);
    function isKept(share: number): boolean {
      for (let k = 0; k < law.width; k++) changed[k] = state[k] + share * step[k];
      return law.keeps(state, changed, scheme.least);
    }
    return (begin, end) => {
      for (let element = begin; element < end; element++) {
        shares[element] = 1;
        for (let point = elements.firstPoints[element]; point < elements.endOfPoints(element); point++) {
          elements.sample(states, element, point, 1, state);
          elements.sample(steps, element, point, 1, step);
          while (shares[element] > 0 && !isKept(shares[element])) shares[element] *= shares[element] > 1e-6 ? 0.8 : 0;
        }
      }
    };
  },
};

export const blockSystemOf = (world: Reader, { order, far }: Scheme, inertia: number): BlockSystem => ({
  matrix: jacobianOf(world),
  sizes: world.read(Element.perimeter),
  inertia,
  coarseWidth: order > 0 ? far.length : 0,
});

/** Divides each element's rows by its size. */
export function perSize(rows: Float64Array, sizes: Float64Array): Float64Array {
  const width = rows.length / sizes.length;
  return rows.map((row, at) => row / sizes[Math.floor(at / width)]);
}

export const scaledResidualsOf = (world: Reader, residuals: Float64Array): Float64Array =>
  perSize(residuals, world.read(Element.perimeter));

export const normOf = (vector: Float64Array): number => Math.sqrt(innerProduct(vector, vector));

export async function residualNorm(world: World, scheme: Scheme): Promise<number> {
  await world.run(assembleResidual, schemeOf(scheme));
  return normOf(scaledResidualsOf(world, world.read(Coefficient.residual)));
}

/** A time step is the CFL number times an element's area over its perimeter, since the waves' speeds are about 1. */
function newtonProblem(world: World, scheme: Scheme): NewtonProblem {
  const states = world.write(Coefficient.state);
  const steps = world.write(Coefficient.step);
  const base = states.slice();
  const size = states.length / world.rows(Element);
  let space = undefined as KrylovSpace | undefined;
  let inertia = 0;
  const scaledResiduals = (): Float64Array => scaledResidualsOf(world, world.read(Coefficient.residual));

  async function physicalShare(): Promise<number> {
    await world.run(limitStep, { ...schemeOf(scheme), least: MIN_KEPT });
    return world.read(Element.share).reduce((least, share) => Math.min(least, share));
  }

  return {
    control: CONTROL,
    mostVectors: MAX_VECTORS,
    get space() {
      return space!;
    },
    async linearise(cfl) {
      await world.run(assembleJacobian, schemeOf(scheme));
      inertia = 1 / cfl;
      space = blockSpace(
        blockSystemOf(world, scheme, inertia),
        scaledResiduals().map((scaledResidual) => -scaledResidual),
        steps,
      );
    },
    physicalShare: () => awaited(physicalShare()),
    move(share, isForced) {
      const shares = world.read(Element.share);
      for (let at = 0; at < states.length; at++)
        states[at] = base[at] + (isForced ? shares[Math.floor(at / size)] : share) * steps[at];
      return awaited(residualNorm(world, scheme));
    },
    unsteadyResidual: (share) =>
      known(normOf(scaledResiduals().map((scaledResidual, at) => scaledResidual + inertia * share * steps[at]))),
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
    const outcome = await finish(newtonStep(newtonProblem(world, scheme), pseudoTime));
    vectors += outcome.vectors;
    if (outcome.share > 0) continue;
    rejectedSteps++;
    await residualNorm(world, scheme);
  }
}
