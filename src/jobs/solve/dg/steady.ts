// The rest solves for the steady flow on one cycle's mesh.
import { LATEST } from '../../../../components/dg.js';
import { discretise } from '../../../../systems/dg/discretise.js';
import { elementFinder, savedGrid, savedState } from '../../../../systems/dg/kept.js';
import { residualNorm, converge, type NewtonStatus } from '../../../../systems/dg/newton.js';
import type { Problem } from '../../../../systems/dg/problem.js';
import { projected, raiseOrder, setFreeStream, startFrom, type Field } from '../../../../systems/dg/transfer.js';
import type { Reader, World } from '../../../../systems/system.js';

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

function lastFlow(world: Reader, problem: Problem): Field {
  const find = elementFinder(savedGrid(world, LATEST, problem.contour));
  const stateAt = savedState(world, LATEST, problem);
  return (x, y, out) => stateAt(find(x, y), x, y, out);
}

/** The grid must have been loaded. If the last mesh's flow is no start, the order is raised step by step from the free stream. */
export async function steadyFlow(
  world: World,
  setup: SteadySettings,
  hasLast: boolean,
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
  if (hasLast) {
    const carry = (): Promise<number> => startFrom(world, problem, projected(world, problem, lastFlow(world, problem)));
    const carried = await stage(problem.order, CFL.carried, carry);
    if (carried.residual <= 10 ** -START_ORDERS) return carried;
  }
  let status = await stage(0, settings.solver.cfl ?? CFL.cold);
  for (let order = 1; order <= problem.order; order++)
    status = await stage(order, CFL.raised, raiseOrder(world, { ...problem, order }));
  return status;
}
