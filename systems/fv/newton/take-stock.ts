import { Cell } from '../../../components/mesh.js';
import { vectorAt } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { integrateLoads, solidLoads } from '../loads/integrate.js';
import { limitingOf, type SolverStatus, type SolverControls, type Step } from '../relax/march.js';
import { findResidual, normOf } from '../residual/index.js';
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
export async function checkConvergence(
  world: World,
  controls: SolverControls,
  status: SolverStatus,
  observe: (step: Step) => void,
): Promise<number> {
  const { physics, orders, pivot } = controls;
  const limiting = limitingOf(controls, status);
  const wanted = Math.max(ROUND_OFF, status.scale * 10 ** -orders);
  let norms = await findResidual(world, physics, limiting);
  status.usesOdes ||= physics.sa?.wall === 'ode' && normOf(norms) <= Math.max(wanted, ODES_FROM * status.scale);
  if (status.usesOdes) {
    const tolerance = Math.max(TIGHTEST_SHARE, Math.min(LOOSEST_SHARE, Math.sqrt(normOf(norms) / status.scale)));
    await world.run(solveOdes, { physics, tolerance });
    norms = await findResidual(world, physics, { ...limiting, mode: 'held' });
  }
  const residual = normOf(norms);
  if (!Number.isFinite(residual)) {
    status.ending = 'diverged';
    return residual;
  }
  status.position = vectorAt(world.read(Cell.shape).subarray(4 * norms.worstCell), 0);
  observe({
    iteration: status.iteration,
    cfl: status.cfl,
    residual: residual / status.scale,
    turbulenceResidual: norms.turbulence / status.scale,
    loads: solidLoads(integrateLoads(world, physics, pivot), physics),
  });
  if (status.lowOrderSteps === 0 && residual <= wanted) status.ending = 'converged';
  return residual;
}
