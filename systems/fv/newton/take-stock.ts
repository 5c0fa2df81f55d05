import { Cell } from '../../../components/mesh.js';
import { vectorAt } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { integrateLoads, solidLoads } from '../loads/integrate.js';
import { limitingOf, type March, type Marching, type Step } from '../relax/march.js';
import { findResidual, lengthOf } from '../residual/index.js';
import { solveOdes } from '../wall/solve-odes.js';

/**
 * The wall law stands in for the ODEs until the residual has fallen this far, since their inputs are meaningless before
 * that.
 */
const ODES_FROM = 1e-3;
/**
 * An ODE's solution is extrapolated while its inputs change by less than a fraction, which is at most this. The error
 * is about its square.
 */
const LOOSEST_SHARE = 0.03;
/** That fraction falls with the residual, down to this. */
const TIGHTEST_SHARE = 1e-4;
/** A scaled residual of this size is round-off. */
const ROUND_OFF = 2e-15;

/**
 * Brings the limiters and the wall ODEs up to the state, and ends the iteration if that is steady. Returns the
 * residual's norm.
 */
export async function takeStock(
  world: World,
  marching: Marching,
  march: March,
  observe: (step: Step) => void,
): Promise<number> {
  const { physics, orders, pivot } = marching;
  const limiting = limitingOf(marching, march);
  const wanted = Math.max(ROUND_OFF, march.scale * 10 ** -orders);
  let imbalance = await findResidual(world, physics, limiting);
  march.usesOdes ||= physics.sa?.wall === 'ode' && lengthOf(imbalance) <= Math.max(wanted, ODES_FROM * march.scale);
  if (march.usesOdes) {
    const tolerance = Math.max(TIGHTEST_SHARE, Math.min(LOOSEST_SHARE, Math.sqrt(lengthOf(imbalance) / march.scale)));
    await world.run(solveOdes, { physics, tolerance });
    imbalance = await findResidual(world, physics, { ...limiting, mode: 'held' });
  }
  const residual = lengthOf(imbalance);
  if (!Number.isFinite(residual)) {
    march.ending = 'diverged';
    return residual;
  }
  march.position = vectorAt(world.read(Cell.shape).subarray(4 * imbalance.worstCell), 0);
  observe({
    iteration: march.iteration,
    cfl: march.cfl,
    residual: residual / march.scale,
    turbulenceResidual: imbalance.turbulence / march.scale,
    loads: solidLoads(integrateLoads(world, physics, pivot), physics),
  });
  if (march.lowOrderSteps === 0 && residual <= wanted) march.ending = 'converged';
  return residual;
}
