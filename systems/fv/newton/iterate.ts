// This iterates a finite-volume flow to its steady state by the Newton-Krylov method.
import { Cell } from '../../../components/mesh.js';
import { finish } from '../../../kernels/basic/steps.js';
import { vectorFrom } from '../../../kernels/basic/vector.js';
import { newtonStep } from '../../../kernels/linear/newton.js';
import type { World } from '../../system.js';
import { integrateLoads, solidLoads } from '../loads.js';
import { limitingOf, type SolverControls, type SolverStatus, type Step } from '../lu-sgs/iterate.js';
import { dampUnconverged, UNCONVERGED_RATIO } from '../lu-sgs/stalls.js';
import { findResidual, normOf } from '../residual/index.js';
import { solveOdes } from '../wall/odes.js';
import { flowProblem } from './krylov.js';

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

const wantedOf = ({ physics, orders }: SolverControls, { scale }: SolverStatus): number =>
  Math.max(ROUND_OFF / (physics.soundRatio ?? 1), scale * 10 ** -orders);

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
  const { physics, pivot } = controls;
  const limiting = limitingOf(controls, status);
  const wanted = wantedOf(controls, status);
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
  status.position = vectorFrom(world.read(Cell.shape), 4 * norms.worstCell);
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

// A Newton step holds the limiters, and their change after it can undo its gain. Then they may only fall, and later are
// frozen. If the flow stalls even so, its unconverged cells are blended toward first order, as they are under LU-SGS.

/** After the limiters have undone the gain of this many steps, they may only fall. */
const SETBACKS_TO_FALL = 4;
/** After this many such steps, they are frozen. */
const SETBACKS_TO_FREEZE = 8;
/** Under this CFL number, a shock may still be moving. */
const STEADY_CFL = 1e4;
/** It may also be moving while the residual is over this fraction of the free stream's. */
const MOVING = 1e-3;
/** A stall is this many steps in which the residual has not halved. */
const STALL_STEPS = 12;

/** Runs before a step, with that step's residual in the world, and sets the limiters' mode for the step after. */
async function updateLimiterMode(world: World, status: SolverStatus, residual: number, soundRatio = 1): Promise<void> {
  const { before, reached, share } = status.lastStep;
  if (status.iteration > 0 && status.cfl >= STEADY_CFL && residual > 1.5 * reached && residual > 0.3 * before)
    status.limiterSetbacks++;
  // The flow has left the limiters behind.
  if (share < 1 && residual > MOVING * status.scale)
    status.limiterSetbacks = Math.min(status.limiterSetbacks, SETBACKS_TO_FREEZE - 2);

  const isGaining = residual > MOVING * status.scale || residual < 0.5 * (status.residuals[0] ?? Infinity);
  status.residuals = isGaining ? [residual] : [...status.residuals, residual];
  const isStalled = status.residuals.length > STALL_STEPS;
  if (isStalled) {
    await world.run(dampUnconverged, { scaledResidual: UNCONVERGED_RATIO * residual, soundRatio });
    status.residuals = [];
  }
  status.isLimiterFalling = status.limiterSetbacks >= SETBACKS_TO_FALL;
  status.isLimiterHeld = status.limiterSetbacks >= SETBACKS_TO_FREEZE && !isStalled;
}

// The rest takes the Newton steps, and updates the CFL number between them.

/**
 * The paper solves each step to 1e-4, and lengthens the steps only as the residual falls. A growing boundary layer
 * keeps it level for long, and the next step undoes most of so exact a solve.
 */
const CONTROL = { drop: 0.05, leastGrowth: 2, cut: 0.2 };
/** A step goes as far toward second order as this many of LU-SGS. */
const ORDER_STRIDE = 4;
const MIN_CFL = 1e-3;

/** The preconditioner's single precision allows no closer solve. */
const CLOSEST_SOLVE = 1e-3;

/**
 * GMRES gains faster the longer it runs, so once Newton's method converges quadratically each step is solved more closely
 * (Eisenstat & Walker 1996, choice 2). It is not solved much past the residual that is wanted.
 */
function aimOf({ lastStep, cfl }: SolverStatus, residual: number, wanted: number): number {
  const gain = lastStep.share === 1 && cfl >= STEADY_CFL ? residual / lastStep.before : 1;
  return Math.min(CONTROL.drop, Math.max(CLOSEST_SOLVE, gain * gain, (0.5 * wanted) / residual));
}

/**
 * Takes up to `count` steps, and tells `observe` of each. A step that fails is taken back, so the state is always good.
 */
export async function advanceByNewton(
  world: World,
  controls: SolverControls,
  before: SolverStatus,
  count: number,
  observe: (step: Step) => void,
): Promise<SolverStatus> {
  const status = structuredClone(before);
  const { physics } = controls;
  for (const last = status.iteration + count; status.iteration < last && !status.ending; status.iteration++) {
    const residual = await checkConvergence(world, controls, status, observe);
    if (status.ending) continue;
    await updateLimiterMode(world, status, residual, physics.soundRatio);
    const pseudoTime = { cfl: status.cfl, firstResidual: status.scale, residual };
    const control = { ...CONTROL, aim: aimOf(status, residual, wantedOf(controls, status)) };
    const outcome = await finish(
      newtonStep({ ...flowProblem(world, physics, limitingOf(controls, status)), control }, pseudoTime),
    );
    status.lastStep = { before: residual, reached: pseudoTime.residual, share: outcome.share };
    // The time term hardly counts over `STEADY_CFL`, so a failed step goes half way down to it at once.
    const retreat = outcome.share === 0 ? Math.sqrt(STEADY_CFL * status.cfl) : Infinity;
    status.cfl = Math.min(status.mostCfl, pseudoTime.cfl, retreat);
    status.vectors += outcome.vectors;
    if (outcome.share === 0) status.rejections++;
    else status.lowOrderSteps = Math.max(0, status.lowOrderSteps - ORDER_STRIDE);
    if (status.cfl < MIN_CFL) status.ending = 'diverged';
  }
  return status;
}
