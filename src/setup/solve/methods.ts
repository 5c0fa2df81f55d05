// This lists the three methods that reach a steady state, with their CFL numbers and their memory.
import { vectorAt } from '../../../kernels/basic/vector.js';
import { advanceByLuSgs, type SolverControls } from '../../../systems/fv/lu-sgs/iterate.js';
import { advanceByNewton } from '../../../systems/fv/newton/iterate.js';
import { startKrylov, startUnknowns } from '../../../systems/fv/newton/krylov.js';
import { advanceByRungeKutta } from '../../../systems/fv/newton/runge-kutta.js';
import type { Physics } from '../../../systems/fv/physics.js';
import type { World } from '../../../systems/system.js';
import { PROCESS_BYTES } from '../../runtime/host.js';
import { SHOCKLESS_MACH, type FlowCase } from './defaults.js';

export interface Method {
  readonly advance: typeof advanceByLuSgs;
  /** Makes what it needs beside the residual's columns. */
  readonly prepare: (world: World, physics: Physics, settings: FlowCase) => void;
  /** A stage has this many steps, so a checkpoint can be taken that often. */
  readonly stepsAStage: number;
  /** Returns the first and the greatest CFL number. */
  readonly cfl: (physics: Physics, isCarried: boolean) => readonly [number, number];
  /** Returns the peak memory per cell. */
  readonly bytesACell: (settings: FlowCase, isPlanar: boolean) => number;
}

/** A row of the preconditioner has about this many blocks. */
const BLOCKS = { planar: 17, solid: 8 };

const residualBytes = ({ flow: { model } }: FlowCase): number =>
  model === 'euler' ? 1800 : model === 'sa' ? 2000 : 1950;

export const METHODS: Readonly<Record<FlowCase['solver']['method'], Method>> = {
  'lu-sgs': {
    advance: advanceByLuSgs,
    prepare: () => {},
    stepsAStage: 20,
    // Flat cells need the longer steps.
    cfl: ({ model }, isCarried) => [isCarried ? 30 : 5, model === 'euler' ? 1000 : 3000],
    bytesACell: residualBytes,
  },
  newton: {
    advance: advanceByNewton,
    prepare(world, physics, { solver }) {
      startUnknowns(world, physics);
      startKrylov(world, physics, solver.preconditioner, solver.vectors);
    },
    stepsAStage: 2,
    cfl: (_, isCarried) => [isCarried ? 300 : 20, 1e12],
    bytesACell(settings, isPlanar) {
      const unknowns = (isPlanar ? 4 : 5) + Number(settings.flow.model === 'sa');
      const blocks = isPlanar ? BLOCKS.planar : BLOCKS.solid;
      return residualBytes(settings) + 4 * unknowns * (settings.solver.vectors + blocks * unknowns);
    },
  },
  'runge-kutta': {
    advance: advanceByRungeKutta,
    prepare: startUnknowns,
    stepsAStage: 200,
    cfl: () => [1.5, 1.5],
    bytesACell: residualBytes,
  },
};

/** Returns the peak of resident bytes while the flow is solved on so many cells. */
export const memoryToSolve = (settings: FlowCase, cells: number, isPlanar: boolean): number =>
  PROCESS_BYTES + METHODS[settings.solver.method].bytesACell(settings, isPlanar) * cells;

/** A flow that only sizes the next mesh needs its residual to fall by no more orders than this. */
const SIZING_ORDERS = 3;

export function controlsOf(
  { flow, solver, reference }: FlowCase,
  physics: Physics,
  isCarried: boolean,
  isLast: boolean,
): SolverControls {
  const [first, most] = METHODS[solver.method].cfl(physics, isCarried);
  const firstCfl = solver.cfl ?? first;
  return {
    physics,
    order: solver.order,
    // With no shock, a start at first order would only thicken the boundary layers.
    startsAtFullOrder: solver.method !== 'lu-sgs' && flow.mach < SHOCKLESS_MACH,
    isCarried,
    firstCfl,
    mostCfl: solver.maxCfl ?? Math.max(firstCfl, most),
    sweeps: solver.sweeps,
    orders: Math.min(solver.residualDrop, isLast ? Infinity : SIZING_ORDERS),
    pivot: vectorAt(reference.point, 0),
  };
}
