// This takes the steps of LU-SGS, and decides when to make their operator again and when to extrapolate.
import { Change, FaceWaves, Flow, Implicit, SweepPart, TurbulenceLink } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import type { World } from '../../system.js';
import type { Physics } from '../physics.js';
import { schemeOf, type Scheme } from '../scheme.js';
import { extrapolate, EXTRAPOLATION_STEPS, makeRoomForChanges, spanAt } from './extrapolate.js';
import {
  invertDiagonals,
  invertViscousDiagonals,
  lineariseDiffusion,
  lineariseWaves,
  type Stepping,
} from './jacobian.js';
import {
  countSweepParts,
  sweepFlow,
  sweepTurbulence,
  sweepViscousFlow,
  updateFlow,
  updateTurbulence,
} from './sweeps.js';

/** An operator serves for this many steps, unless one multiplies the residual by the factor that follows. */
const OPERATOR_STEPS = 10;
const OPERATOR_RISE = 1.1;
/** Over this residual the error is not linear enough to extrapolate. */
const LINEAR_RESIDUAL = 5e-3;

/** Makes the implicit operator at the state whose residual is in the world. */
async function linearise(world: World, stepping: Stepping): Promise<void> {
  const { isViscous } = stepping.scheme;
  await world.run(lineariseWaves, stepping);
  if (isViscous) await world.run(lineariseDiffusion, stepping);
  await world.run(isViscous ? invertViscousDiagonals : invertDiagonals, stepping);
}

/** Frees the implicit operator, so that the results can be made in its memory. */
export const releaseOperator = (world: World): void =>
  world.release(...columnsOf(FaceWaves, Implicit, TurbulenceLink, Change));

/**
 * Takes one backward-Euler step by block LU-SGS (Wang & Chen 2002, III.B), from the residual and the operator in the
 * world.
 */
async function relax(
  world: World,
  { isViscous, hasKEpsilon, ambient, soundRatio }: Scheme,
  sweeps: number,
  steadySteps: number,
): Promise<void> {
  for (let sweep = 0; sweep < sweeps; sweep++) await world.run(isViscous ? sweepViscousFlow : sweepFlow, { sweep });
  if (hasKEpsilon) {
    for (let sweep = 0; sweep < sweeps; sweep++) await world.run(sweepTurbulence, { sweep });
    await world.run(updateTurbulence, { sweep: sweeps - 1, ambient });
  }
  await world.run(updateFlow, { sweep: sweeps - 1, soundRatio, ...spanAt(steadySteps) });
}

function hasClippedCell(world: World): boolean {
  const cflScales = world.read(Flow.cflScale);
  for (let cell = 0; cell < cflScales.length; cell++) if (cflScales[cell] < 0.5) return true;
  return false;
}

/** One of these serves a stage, so a checkpoint need hold nothing of it. */
export class Stepper {
  /** The operator was made for this CFL number. */
  cfl = 0;
  private operatorAge = Infinity;
  /** This many steps in a row have been near enough to the answer to extrapolate from. */
  private steadySteps = 0;
  private readonly scheme: Scheme;

  constructor(
    private readonly world: World,
    physics: Physics,
    private readonly sweeps: number,
  ) {
    this.scheme = schemeOf(physics);
    makeRoomForChanges(world);
    world.resize(SweepPart, countSweepParts(world.rows(Cell)));
  }

  /** Forgets the earlier steps, after the state has been put back. */
  startAgain(): void {
    this.operatorAge = Infinity;
    this.steadySteps = 0;
  }

  /** `rise` is the residual over the last step's. */
  async updateOperator(cfl: number, rise: number, isForced: boolean): Promise<void> {
    const { world, scheme } = this;
    const isStale = isForced || this.operatorAge >= OPERATOR_STEPS || !(rise < OPERATOR_RISE);
    if (isStale || hasClippedCell(world)) await linearise(world, { scheme, cfl, isLocal: !isStale });
    if (isStale) [this.operatorAge, this.cfl] = [0, cfl];
  }

  /** An infinite `residual` keeps the step out of any extrapolation. */
  async step(residual: number): Promise<void> {
    await relax(this.world, this.scheme, this.sweeps, this.steadySteps);
    this.operatorAge++;
    this.steadySteps = residual > LINEAR_RESIDUAL ? 0 : (this.steadySteps + 1) % EXTRAPOLATION_STEPS;
    if (residual <= LINEAR_RESIDUAL && this.steadySteps === 0) await extrapolate(this.world);
  }
}
