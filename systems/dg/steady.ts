// This finds the steady DG flow on one mesh, starting from the last mesh's flow or from the free stream.
import { Coefficient, Element } from '../../components/dg.js';
import { termsUpTo } from '../../kernels/curved/quadrature.js';
import { withSize } from '../../kernels/dg/modes.js';
import { addMultiple } from '../../kernels/linear/gmres.js';
import type { World } from '../system.js';
import { carriedFlow } from './carry.js';
import { discretise, type Grid } from './discretise.js';
import { converge, limitStep, residualNorm, type NewtonStatus } from './newton.js';
import { lawOf, weakFormOf, type Problem, type Scheme } from './problem.js';

// The first part gives a mesh its initial state (Fidkowski & Darmofal 2007, 5.3).

/**
 * If any point of an element has less than this fraction of its mean density or pressure, the element is given that
 * mean alone.
 */
const MIN_KEPT = 0.1;

function setFreeStream(world: World, { far }: Scheme): void {
  const states = world.write(Coefficient.state).fill(0);
  const size = world.rows(Coefficient) / world.rows(Element);
  for (let at = 0; at < states.length; at += size) states.set(far, at);
}

/** Returns how many elements fell back to order 0. */
export async function startFrom(world: World, scheme: Scheme, coefficients: Float64Array): Promise<number> {
  const states = world.write(Coefficient.state).fill(0);
  const steps = world.write(Coefficient.step);
  const law = lawOf(world, weakFormOf(scheme));
  const size = states.length / world.rows(Element);
  const far = Float64Array.from(scheme.far);
  steps.set(coefficients);
  const mean = new Float64Array(law.width);
  for (let at = 0; at < states.length; at += size) {
    for (let k = 0; k < law.width; k++) mean[k] = steps[at + k];
    const start = law.keeps(far, mean, 0) ? mean : far;
    for (let k = 0; k < law.width; k++) {
      states[at + k] = start[k];
      steps[at + k] = 0;
    }
  }
  await world.run(limitStep, { form: weakFormOf(scheme), least: MIN_KEPT });
  const shares = world.read(Element.share);
  shares.forEach((share, element) => share < 1 && steps.fill(0, element * size, (element + 1) * size));
  addMultiple(states, 1, steps);
  return shares.filter((share) => share < 1).length;
}

/**
 * Takes the state as it is, an order below the scheme's. Returns a function that starts from it, once the order has
 * been raised.
 */
function raiseOrder(world: World, scheme: Scheme): () => Promise<number> {
  const [below, size] = [scheme.order - 1, scheme.order].map((order) => scheme.far.length * termsUpTo(order));
  const state = withSize(world.read(Coefficient.state), below, size);
  return () => startFrom(world, scheme, state);
}

// The rest solves for the steady flow on one cycle's mesh.

/**
 * Newton's method starts at these CFL numbers: from the free stream, from the order below, from the last mesh, and for
 * a linear problem.
 */
const CFL = { cold: 5, raised: 100, carried: 1e3, linear: 1e15 };
/** A lower order need only give a start, so its residual falls by this many powers of ten. */
const START_ORDERS = 3;

/** The residual is over the free stream's. */
export type Observer = (now: NewtonStatus, order: number) => void;

/** A case gives the steady solve these settings. */
interface SteadySettings {
  readonly problem: Problem;
  /** The residual is to fall by this many powers of ten. */
  readonly orders: number;
  readonly iterations: number;
  readonly settings: { readonly solver: { readonly cfl?: number } };
}

/**
 * The grid must have been loaded. `lastGrid` is that of the flow that was saved last. If there is none, or that flow is
 * no start, the order is raised step by step from the free stream.
 */
export async function steadyFlow(
  world: World,
  setup: SteadySettings,
  lastGrid: Grid | undefined,
  observe: Observer,
): Promise<NewtonStatus> {
  const { problem, orders, iterations, settings } = setup;
  const totals = { iterations: 0, vectors: 0, rejectedSteps: 0 };

  async function stage(order: number, cfl: number, start?: () => Promise<unknown>): Promise<NewtonStatus> {
    const scheme = { ...problem, order };
    await discretise(world, scheme);
    setFreeStream(world, scheme);
    const scale = await residualNorm(world, scheme);
    await start?.();
    const goal = scale * 10 ** -(order === problem.order ? orders : Math.min(orders, START_ORDERS));
    const status = await converge(world, scheme, { cfl, scale, goal, iterations }, (now) =>
      observe({ ...now, residual: now.residual / scale }, order),
    );
    for (const key of ['iterations', 'vectors', 'rejectedSteps'] as const) totals[key] += status[key];
    return { ...status, ...totals, residual: status.residual / scale };
  }

  if (problem.medium.kind === 'heat') return stage(problem.order, CFL.linear);
  if (lastGrid) {
    const carry = async (): Promise<number> => startFrom(world, problem, await carriedFlow(world, problem, lastGrid));
    const carried = await stage(problem.order, CFL.carried, carry);
    if (carried.residual <= 10 ** -START_ORDERS) return carried;
  }
  let status = await stage(0, settings.solver.cfl ?? CFL.cold);
  for (let order = 1; order <= problem.order; order++)
    status = await stage(order, CFL.raised, raiseOrder(world, { ...problem, order }));
  return status;
}
