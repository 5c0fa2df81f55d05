// This iterates a flow to its steady state by LU-SGS. The other methods share its controls, its status and its start.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { sum } from '../../../kernels/basic/lists.js';
import { raised } from '../../../kernels/basic/power.js';
import { add, distance, length, vectorFrom, type Vector } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { integrateLoads, solidLoads, type Loads } from '../loads.js';
import { isTurbulent, type Physics } from '../physics.js';
import type { Limiting } from '../residual/gradients.js';
import { findResidual, freeStreamResidual, type ResidualNorms } from '../residual/index.js';
import { wallExtent } from '../wall/index.js';
import { seedNuTilde } from '../wall/near-wall-profiles.js';
import { applySfd, endChatter, handleStall, restartMean, WATCHED_STEPS, type StallStatus } from './stalls.js';
import { Stepper } from './stepper.js';

export interface SolverControls {
  readonly physics: Physics;
  readonly order: 1 | 2;
  readonly startsAtFullOrder?: boolean;
  /** A flow from another mesh is near its answer, so its CFL number rises fast. */
  readonly isCarried?: boolean;
  readonly firstCfl: number;
  readonly mostCfl: number;
  readonly sweeps: number;
  /** The residual is to fall by this many powers of ten. */
  readonly orders: number;
  readonly pivot: Vector;
}

/** This is all that the next step needs beside the world, as plain data. */
export interface SolverStatus extends StallStatus {
  iteration: number;
  cfl: number;
  mostCfl: number;
  /** This is the free stream's scaled residual on this mesh. Residuals are reported over it. */
  readonly scale: number;
  /** This many steps are left before the scheme is of second order. */
  lowOrderSteps: number;
  /** The last good state has this residual. */
  lastGoodResidual: number;
  forces: Vector[];
  backOffs: number;
  /** Newton's method counts its GMRES vectors and its rejected steps, and notes whether the wall ODEs have begun. */
  vectors: number;
  rejections: number;
  usesOdes: boolean;
  /** The limiters have undone the gain of this many Newton steps. */
  limiterSetbacks: number;
  isLimiterHeld: boolean;
  /**
   * This holds the residual before the last Newton step and after it with the limiters held, and the fraction of that
   * step that was taken.
   */
  lastStep: Readonly<Record<'before' | 'reached' | 'share', number>>;
  /** The cell with the greatest residual is here. */
  position: Vector;
  ending?: 'converged' | 'diverged';
}

export interface Step {
  readonly iteration: number;
  readonly cfl: number;
  readonly residual: number;
  readonly turbulenceResidual: number;
  readonly loads: Loads;
}

const CFL_GROWTH = { usual: 1.2, carried: 2.5 };
/**
 * A start from the free stream sends strong waves out from the walls, and rises to second order over this many steps.
 */
const LOW_ORDER_STEPS = 20;
/** A state is saved as good if its residual is under this many times the last good one's. */
const GOOD_RATIO = 1.5;
/** A state has diverged if its residual is over this many times the last good one's. */
const DIVERGED = 100;
/** Far from its answer a flow swings at long steps. So at first the CFL number passes this only as the residual's inverse does. */
const SAFE_CFL = 300;
/** After this many steps it ramps on whatever the residual, since a duct needs long steps while its flow is established. */
const SAFE_STEPS = 70;
/** A carried flow that diverges within this many steps starts again slowly. */
const FAST_STEPS = 20;
const BACK_OFF = 0.2;
const MIN_CFL = 0.01;
const MAX_BACK_OFFS = 12;
/** The force is steady if it hardly moves in this many steps. */
const STEADY_STEPS = 15;
/** It may move by this fraction of itself. */
const STEADY_SHARE = 5e-4;
/** It may also move by this fraction of the gross pressure force. */
const GROSS_SHARE = 2e-5;
/** A force within this many times those bounds shows that the limiters have found their places. */
const SETTLED_SLACK = 10;
/** A residual that falls this many orders further needs no such test. */
const SPARE_ORDERS = 2;
/** A scaled residual of this size is round-off. */
const ROUND_OFF = 1e-13;

export const limitingOf = (
  { order }: SolverControls,
  { lowOrderSteps, isLimiterFalling, isLimiterHeld }: SolverStatus,
): Limiting => ({
  mode: isLimiterHeld ? 'held' : isLimiterFalling ? 'falling' : 'free',
  ceiling: order === 1 ? 0 : 1 - lowOrderSteps / LOW_ORDER_STEPS,
});

/** Call it after `startFlow`. `carry` replaces it with a better start. */
export async function startIteration(
  world: World,
  controls: SolverControls,
  carry?: () => Promise<void>,
): Promise<SolverStatus> {
  const flow = await freeStreamResidual(world, controls.physics);
  if (carry) await carry();
  else if (controls.physics.sa)
    await world.run(seedNuTilde, { physics: controls.physics, length: wallExtent(world, controls.physics) });
  copyState(world, controls.physics, 'keep');
  return {
    iteration: 0,
    cfl: Math.min(controls.firstCfl, controls.mostCfl),
    mostCfl: controls.mostCfl,
    scale: Math.max(flow, ROUND_OFF),
    lowOrderSteps: carry || flow < ROUND_OFF || controls.startsAtFullOrder ? 0 : LOW_ORDER_STEPS,
    lastGoodResidual: 1,
    residuals: [],
    forces: [],
    backOffs: 0,
    vectors: 0,
    rejections: 0,
    usesOdes: false,
    limiterSetbacks: 0,
    isLimiterHeld: false,
    lastStep: { before: 0, reached: 0, share: 1 },
    isLimiterFalling: false,
    usesSfd: false,
    position: [0, 0, 0],
  };
}

function copyState(world: World, { model }: Physics, way: 'keep' | 'restore'): void {
  const pairs: Column[][] = [
    [Flow.state, Flow.lastGoodState],
    ...(isTurbulent({ model }) ? [[Turbulence.turbulence, Turbulence.lastGoodTurbulence]] : []),
  ];
  for (const [from, to] of way === 'keep' ? pairs : pairs.map((pair) => pair.toReversed()))
    world.write(to).set(world.read(from));
}

/**
 * Takes up to `count` steps, and tells `observe` of each. If the iteration ends, the world holds the last good state.
 */
export async function advanceByLuSgs(
  world: World,
  controls: SolverControls,
  before: SolverStatus,
  count: number,
  observe: (step: Step) => void,
): Promise<SolverStatus> {
  const status = structuredClone(before);
  const { physics } = controls;
  const stepper = new Stepper(world, physics, controls.sweeps);
  for (const last = status.iteration + count; status.iteration < last && !status.ending; status.iteration++) {
    const isFast = controls.isCarried && status.backOffs === 0;
    const norms = await findResidual(world, physics, limitingOf(controls, status));
    const residual = norms.flow / status.scale;
    // NaN spreads over many cells in one step, so it does not show where it began.
    if (Number.isFinite(residual) || status.iteration === 0)
      status.position = vectorFrom(world.read(Cell.shape), 4 * norms.worstCell);
    if (!(residual < DIVERGED * Math.max(status.lastGoodResidual, 0.01)) || !Number.isFinite(norms.turbulence)) {
      const { mostCfl } = status;
      status.cfl = Math.min(status.cfl, stepper.cfl || Infinity);
      backOff(world, physics, status);
      // The fast ramp may be all that failed.
      if (isFast && status.iteration < FAST_STEPS) status.mostCfl = mostCfl;
      stepper.startAgain();
      continue;
    }
    const byPatch = integrateLoads(world, physics, controls.pivot);
    const loads = solidLoads(byPatch, physics);
    const safeCfl =
      SAFE_CFL * raised(CFL_GROWTH.usual, Math.min(SAFE_STEPS, Math.max(0, status.iteration - SAFE_STEPS)));
    const cfl = Math.min(status.cfl, Math.max(controls.firstCfl, safeCfl, 1 / residual));
    observe({ iteration: status.iteration, cfl, residual, turbulenceResidual: norms.turbulence, loads });
    status.forces = [...status.forces.slice(1 - STEADY_STEPS), add(loads.pressure, loads.friction)];
    // A start is no stall, however the residual goes.
    const isStarting = status.cfl < status.mostCfl || status.lowOrderSteps > 0;
    status.residuals = [...status.residuals.slice(isStarting ? -1 : 1 - WATCHED_STEPS), residual];
    if (hasConverged(controls, status, norms, byPatch)) {
      status.ending = 'converged';
      continue;
    }
    if (status.iteration % 5 === 0 && residual < GOOD_RATIO * status.lastGoodResidual) {
      copyState(world, physics, 'keep');
      status.lastGoodResidual = residual;
    }
    if (isForceWithin(status, loads, SETTLED_SLACK)) endChatter(status);
    await handleStall(world, status, norms.flow, physics.soundRatio);
    await stepper.updateOperator(
      cfl,
      residual / status.residuals.at(-2)!,
      isStarting && (!isFast || cfl > stepper.cfl),
    );
    await stepper.step(isStarting || status.usesSfd ? Infinity : residual);
    if (status.usesSfd) await world.run(applySfd);
    status.cfl = Math.min(status.mostCfl, CFL_GROWTH[isFast ? 'carried' : 'usual'] * status.cfl);
    status.lowOrderSteps = Math.max(0, status.lowOrderSteps - 1);
  }
  return status;
}

/** Goes back to the last good state, with a lower CFL number. */
function backOff(world: World, physics: Physics, status: SolverStatus): void {
  copyState(world, physics, 'restore');
  world.write(Flow.cflScale).fill(1);
  world.write(Flow.limiter).fill(1);
  if (status.usesSfd) restartMean(world);
  status.mostCfl = BACK_OFF * status.cfl;
  status.cfl = Math.min(1, status.mostCfl);
  [status.residuals, status.forces] = [[], []];
  if (++status.backOffs > MAX_BACK_OFFS || status.mostCfl < MIN_CFL) status.ending = 'diverged';
}

/** A duct's residual can be small everywhere while what leaves it still differs from what comes in. */
function isMassBalanced({ conditions }: Physics, byPatch: readonly Loads[]): boolean {
  const flows = byPatch.map(({ massFlow }) => massFlow);
  return (
    conditions.some(({ type }) => type === 'farfield') ||
    Math.abs(sum(flows)) <= 0.5 * STEADY_SHARE * sum(flows.map(Math.abs))
  );
}

function isForceWithin({ forces }: SolverStatus, { gross }: Loads, slack: number): boolean {
  const force = forces.at(-1)!;
  const most = slack * (STEADY_SHARE * length(force) + GROSS_SHARE * gross);
  return forces.length === STEADY_STEPS && forces.every((other) => distance(other, force) <= most);
}

function hasConverged(
  { orders, physics }: SolverControls,
  status: SolverStatus,
  { flow }: ResidualNorms,
  byPatch: readonly Loads[],
): boolean {
  const { residuals, lowOrderSteps } = status;
  const drop = -Math.log10(residuals.at(-1)!);
  // In a closed vessel the force tells nothing of how far the fluid has been spun up.
  const isSteady =
    !physics.isStirred && isMassBalanced(physics, byPatch) && isForceWithin(status, solidLoads(byPatch, physics), 1);
  return (
    lowOrderSteps === 0 &&
    (flow * (physics.soundRatio ?? 1) < ROUND_OFF || drop >= orders + (isSteady ? 0 : SPARE_ORDERS))
  );
}

/** Leaves the residual of the last good state in the world, for the results that are read from it. */
export async function finalResidual(world: World, controls: SolverControls, status: SolverStatus): Promise<number> {
  const find = async (): Promise<number> => {
    const { flow, turbulence } = await findResidual(world, controls.physics, limitingOf(controls, status));
    return Number.isFinite(turbulence) ? Math.hypot(flow, controls.physics.sa ? turbulence : 0) / status.scale : NaN;
  };
  const residual = await find();
  if (residual < DIVERGED * Math.max(status.lastGoodResidual, 0.01)) return residual;
  backOff(world, controls.physics, structuredClone(status));
  return find();
}
