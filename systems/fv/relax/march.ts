// The rest is the pseudo-time iteration: the CFL ramp, the recovery from a divergence, and the test of convergence.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { add, distance, length, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { integrateLoads, solidLoads, type Loads } from '../loads/integrate.js';
import { findResidual, freeStreamImbalance, type Imbalance } from '../residual/index.js';
import { isTurbulent, type Physics } from '../residual/physics.js';
import type { Limiting } from '../residual/reconstruct.js';
import { wallExtent } from '../wall/index.js';
import { seedEddies } from '../wall/seed.js';
import { calmFlow, restartMean } from './calm.js';
import { linearise, relax } from './index.js';
import { mindStalls, WATCHED_STEPS, type Course } from './stalls.js';

export interface Marching {
  readonly physics: Physics;
  readonly order: 1 | 2;
  readonly startsAtFullOrder?: boolean;
  readonly firstCfl: number;
  readonly mostCfl: number;
  readonly sweeps: number;
  /** The residual is to fall by this many powers of ten. */
  readonly orders: number;
  readonly pivot: Vector;
}

/** This is all that the next step needs beside the world, as plain data. */
export interface March extends Course {
  iteration: number;
  cfl: number;
  mostCfl: number;
  /** This is the free stream's scaled residual on this mesh. Residuals are reported over it. */
  readonly scale: number;
  /** This many steps are left before the scheme is of second order. */
  lowOrderSteps: number;
  /** The last good state has this residual. */
  soundResidual: number;
  forces: Vector[];
  backOffs: number;
  /** Newton's method counts its GMRES vectors and its rejected steps, and notes whether the wall ODEs have begun. */
  vectors: number;
  rejections: number;
  usesOdes: boolean;
  /** The limiters have undone the gain of this many Newton steps. */
  strikes: number;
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

const CFL_GROWTH = 1.2;
/** A start from the free stream sends strong waves out from the walls, and rises to second order over this many steps. */
const LOW_ORDER_STEPS = 20;
/** A state is saved as good if its residual is under this many times the last good one's. */
const SOUND = 1.5;
/** A state has diverged if its residual is over this many times the last good one's. */
const DIVERGED = 100;
const BACK_OFF = 0.2;
const LEAST_CFL = 0.01;
const MOST_BACK_OFFS = 12;
/** The force is steady if it hardly moves in this many steps. */
const STEADY_STEPS = 15;
/** It may move by this fraction of itself. */
const STEADY_SHARE = 5e-4;
/** It may also move by this fraction of the gross pressure force. */
const GROSS_SHARE = 2e-5;
/** A residual that falls this many orders further needs no such test. */
const SPARE_ORDERS = 2;
/** A scaled residual of this size is round-off. */
const ROUND_OFF = 1e-13;
/** An operator serves for this many steps, while the residual falls. */
const OPERATOR_STEPS = 5;

export const limitingOf = (
  { order }: Marching,
  { lowOrderSteps, isLimiterFalling, isLimiterHeld }: March,
): Limiting => ({
  mode: isLimiterHeld ? 'held' : isLimiterFalling ? 'falling' : 'free',
  ceiling: order === 1 ? 0 : 1 - lowOrderSteps / LOW_ORDER_STEPS,
});

/** Call it after `startFlow`. `carry` replaces it with a better start. */
export async function startMarch(world: World, marching: Marching, carry?: () => Promise<void>): Promise<March> {
  const flow = await freeStreamImbalance(world, marching.physics);
  if (carry) await carry();
  else if (marching.physics.sa)
    await world.run(seedEddies, { physics: marching.physics, length: wallExtent(world, marching.physics) });
  copyState(world, marching.physics, 'keep');
  return {
    iteration: 0,
    cfl: Math.min(marching.firstCfl, marching.mostCfl),
    mostCfl: marching.mostCfl,
    scale: Math.max(flow, ROUND_OFF),
    lowOrderSteps: carry || flow < ROUND_OFF || marching.startsAtFullOrder ? 0 : LOW_ORDER_STEPS,
    soundResidual: 1,
    residuals: [],
    forces: [],
    backOffs: 0,
    vectors: 0,
    rejections: 0,
    usesOdes: false,
    strikes: 0,
    isLimiterHeld: false,
    lastStep: { before: 0, reached: 0, share: 1 },
    isLimiterFalling: false,
    isCalmed: false,
    position: [0, 0, 0],
  };
}

function copyState(world: World, { model }: Physics, way: 'keep' | 'restore'): void {
  const pairs: Column[][] = [
    [Flow.state, Flow.soundState],
    ...(isTurbulent({ model }) ? [[Turbulence.turbulence, Turbulence.soundTurbulence]] : []),
  ];
  for (const [from, to] of way === 'keep' ? pairs : pairs.map((pair) => pair.toReversed()))
    world.write(to).set(world.read(from));
}

/**
 * Takes up to `count` steps, and tells `observe` of each. If the iteration ends, the world holds the last good state.
 */
export async function advance(
  world: World,
  marching: Marching,
  before: March,
  count: number,
  observe: (step: Step) => void,
): Promise<March> {
  const march = structuredClone(before);
  const { physics } = marching;
  let operatorAge = Infinity;
  for (const last = march.iteration + count; march.iteration < last && !march.ending; march.iteration++) {
    const imbalance = await findResidual(world, physics, limitingOf(marching, march));
    const residual = imbalance.flow / march.scale;
    // NaN spreads over many cells in one step, so it does not show where it began.
    if (Number.isFinite(residual) || march.iteration === 0)
      march.position = vectorAt(world.read(Cell.shape).subarray(4 * imbalance.worstCell), 0);
    if (!(residual < DIVERGED * Math.max(march.soundResidual, 0.01)) || !Number.isFinite(imbalance.turbulence)) {
      backOff(world, physics, march);
      operatorAge = Infinity;
      continue;
    }
    const loads = solidLoads(integrateLoads(world, physics, marching.pivot), physics);
    observe({ iteration: march.iteration, cfl: march.cfl, residual, turbulenceResidual: imbalance.turbulence, loads });
    march.forces = [...march.forces.slice(1 - STEADY_STEPS), add(loads.pressure, loads.friction)];
    // A start is no stall, however the residual goes.
    const isStarting = march.cfl < march.mostCfl || march.lowOrderSteps > 0;
    march.residuals = [...march.residuals.slice(isStarting ? -1 : 1 - WATCHED_STEPS), residual];
    if (hasConverged(marching, march, imbalance, loads)) {
      march.ending = 'converged';
      continue;
    }
    if (march.iteration % 5 === 0 && residual < SOUND * march.soundResidual) {
      copyState(world, physics, 'keep');
      march.soundResidual = residual;
    }
    await mindStalls(world, march, imbalance.flow);
    if (
      operatorAge >= OPERATOR_STEPS ||
      isStarting ||
      !(residual < march.residuals.at(-2)!) ||
      world.read(Flow.trust).some((trust) => trust < 0.5)
    ) {
      await linearise(world, { physics, cfl: march.cfl });
      operatorAge = 0;
    }
    await relax(world, physics, marching.sweeps);
    if (march.isCalmed) await world.run(calmFlow);
    operatorAge++;
    march.cfl = Math.min(march.mostCfl, CFL_GROWTH * march.cfl);
    march.lowOrderSteps = Math.max(0, march.lowOrderSteps - 1);
  }
  return march;
}

/** Goes back to the last good state, with a lower CFL number. */
function backOff(world: World, physics: Physics, march: March): void {
  copyState(world, physics, 'restore');
  world.write(Flow.trust).fill(1);
  world.write(Flow.limiter).fill(1);
  if (march.isCalmed) restartMean(world);
  march.mostCfl = BACK_OFF * march.cfl;
  march.cfl = Math.min(1, march.mostCfl);
  [march.residuals, march.forces] = [[], []];
  if (++march.backOffs > MOST_BACK_OFFS || march.mostCfl < LEAST_CFL) march.ending = 'diverged';
}

function hasConverged(
  { orders }: Marching,
  { residuals, forces, lowOrderSteps }: March,
  { flow }: Imbalance,
  { gross }: Loads,
): boolean {
  const drop = -Math.log10(residuals.at(-1)!);
  const force = forces.at(-1)!;
  const isSteady =
    forces.length === STEADY_STEPS &&
    forces.every((other) => distance(other, force) <= STEADY_SHARE * length(force) + GROSS_SHARE * gross);
  return lowOrderSteps === 0 && (flow < ROUND_OFF || drop >= orders + (isSteady ? 0 : SPARE_ORDERS));
}

/** Leaves the residual of the last good state in the world, for the results that are read from it. */
export async function settle(world: World, marching: Marching, march: March): Promise<number> {
  const find = async (): Promise<number> => {
    const { flow, turbulence } = await findResidual(world, marching.physics, limitingOf(marching, march));
    return Number.isFinite(turbulence) ? Math.hypot(flow, marching.physics.sa ? turbulence : 0) / march.scale : NaN;
  };
  const residual = await find();
  if (residual < DIVERGED * Math.max(march.soundResidual, 0.01)) return residual;
  backOff(world, marching.physics, structuredClone(march));
  return find();
}
