// This numbers the unknowns of Newton's method, and moves the state along a step.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { Elimination, PartialSum, Unknown } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { identity } from '../../../kernels/basic/lists.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { extraCompressibility, referenceSoundOf, totalEnthalpyOf } from '../../../kernels/physics/low-mach.js';
import type { Reader, System, World } from '../../system.js';
import { FLOW_CHUNK, type Physics } from '../physics.js';

/** A cell's variables are its state's five, and then the scaled ν̃. Its equations are numbered alike. */
export const EDDY = 5;
export const VARIABLES = 6;

/** Returns the variables that Newton's method solves for. A 2D flow has no velocity along its flat axis. */
export const unknownsOf = ({ sa, flatAxis = NaN }: Physics): Int32Array =>
  Int32Array.from(
    [0, 1, 2, 3, 4, EDDY].filter((variable) => variable !== 1 + flatAxis && (sa !== undefined || variable !== EDDY)),
  );

export const kindOf = ({ flatAxis }: Physics): 'solid' | 'planar' => (flatAxis === undefined ? 'solid' : 'planar');

export const STATES: readonly Column[] = [Flow.state, Turbulence.turbulence];
export const RESIDUALS: readonly Column[] = [Flow.residual, Turbulence.turbulenceResidual, Flow.area];

/** Returns a function that copies a cell's variables into `values`. */
export function stateReader(world: Reader, values: Float64Array): (cell: number) => void {
  const states = world.read(Flow.state);
  const turbulence = world.read(Turbulence.turbulence);
  return (cell) => {
    for (let variable = 0; variable < EDDY; variable++) values[variable] = states[5 * cell + variable];
    values[EDDY] = turbulence[2 * cell];
  };
}

/** Returns what each equation is multiplied by, so that they all count alike at any Mach number. */
export const weightsOf = ({ soundRatio = 1 }: Physics): Float64Array =>
  new Float64Array(VARIABLES).fill(1).fill(1 / soundRatio, 1, 4);

/** Returns a function that copies a cell's residuals over its area into `values`. */
export function scaledResidualReader(world: Reader, values: Float64Array): (cell: number) => void {
  const residuals = world.read(Flow.residual);
  const turbulence = world.read(Turbulence.turbulenceResidual);
  const areas = world.read(Flow.area);
  return (cell) => {
    const perArea = 1 / areas[cell];
    for (let variable = 0; variable < EDDY; variable++) values[variable] = residuals[5 * cell + variable] * perArea;
    values[EDDY] = turbulence[2 * cell] * perArea;
  };
}

/** Returns a cell's volume over its area and its time step, at a CFL number of 1. */
export const inertiaOf = (state: Float64Array, soundRatio: number): number =>
  0.5 *
  (Math.sqrt(state[1] * state[1] + state[2] * state[2] + state[3] * state[3]) +
    Math.sqrt(referenceSoundOf(soundRatio, state, 0)));

/**
 * Turns a change of the variables into that of the conserved ones, in place: P of Kleb et al. 2024, eq. 15, with the
 * low-Mach preconditioning.
 */
export function toConserved(state: Float64Array, change: Float64Array, soundRatio: number): void {
  const extra = soundRatio < 1 ? extraCompressibility(soundRatio, state, 0) * change[4] : 0;
  change[4] = change[4] / (GAMMA - 1) + (soundRatio < 1 ? extra * totalEnthalpyOf(state, 0) : 0);
  for (let at = 1; at < 4; at++) change[4] += state[at] * (0.5 * state[at] * change[0] + state[0] * change[at]);
  change[0] += extra;
  for (let at = 1; at < 4; at++) change[at] = state[at] * change[0] + state[0] * change[at];
  change[EDDY] = state[EDDY] * change[0] + state[0] * change[EDDY];
}

/** Does the reverse of `toConserved`. */
export function fromConserved(state: Float64Array, change: Float64Array, soundRatio: number): void {
  for (let at = 1; at < 4; at++) {
    change[at] = (change[at] - state[at] * change[0]) / state[0];
    change[4] -= state[at] * (0.5 * state[at] * change[0] + state[0] * change[at]);
  }
  change[4] *= ((GAMMA - 1) * referenceSoundOf(soundRatio, state, 0) * state[0]) / (GAMMA * state[4]);
  change[EDDY] = (change[EDDY] - state[EDDY] * change[0]) / state[0];
  change[0] -= extraCompressibility(soundRatio, state, 0) * change[4];
}

/**
 * A 2D mesh is eliminated line by line along x, which is across its boundary layers and with its stream. The parts that
 * are factorised alone then meet only at short cuts. In 3D such parts would be thin slices, so the mesh's own order is
 * kept.
 */
export function orderCells(world: World, { flatAxis }: Physics): void {
  const shapes = world.read(Cell.shape);
  const cells = identity(world.rows(Cell));
  if (flatAxis !== undefined) cells.sort((a, b) => Math.fround(shapes[4 * a]) - Math.fround(shapes[4 * b]) || a - b);
  world.write(Elimination.cellOfRank).set(cells);
  const ranks = world.write(Elimination.rank);
  cells.forEach((cell, rank) => (ranks[cell] = rank));
}

// The systems below copy between the flow's own columns and Newton's vectors.

/** A chunk makes at most this many sums in one pass. */
export const SUMS = 256;
export const sumsOf = (all: Float64Array, begin: number): Float64Array =>
  all.subarray((SUMS * begin) / FLOW_CHUNK, (SUMS * begin) / FLOW_CHUNK + SUMS);

/** A step leaves at least this fraction of a cell's density and pressure (Kleb et al. 2024, eq. 20). */
const FLOOR = 0.2;

/** Keeps the state and its scaled residual, for the differences that follow. */
export const keepBase: System<Physics> = {
  module: import.meta.url,
  name: 'keepBase',
  over: Cell,
  reads: [Elimination.cellOfRank, ...STATES, ...RESIDUALS],
  writes: [Unknown.base, Unknown.baseResidual, Unknown.product],
  prepare(access, physics) {
    const bases = access.write(Unknown.base);
    const baseResiduals = access.write(Unknown.baseResidual);
    const products = access.write(Unknown.product);
    const unknowns = unknownsOf(physics);
    const state = new Float64Array(VARIABLES);
    const scaledResidual = new Float64Array(VARIABLES);
    const readState = stateReader(access, state);
    const readScaledResidual = scaledResidualReader(access, scaledResidual);
    const weights = weightsOf(physics);
    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      for (let rank = begin, at = begin * unknowns.length; rank < end; rank++) {
        const cell = cells[rank];
        readState(cell);
        readScaledResidual(cell);
        for (let index = 0; index < unknowns.length; index++, at++) {
          bases[at] = state[unknowns[index]];
          products[at] = -(baseResiduals[at] = weights[unknowns[index]] * scaledResidual[unknowns[index]]);
        }
      }
    };
  },
};

/**
 * Sets the state to the base plus a multiple of the direction, but keeps the density and the pressure over their
 * floors.
 */
export const moveState: System<{ readonly physics: Physics; readonly share: number }> = {
  module: import.meta.url,
  name: 'moveState',
  over: Cell,
  reads: [Elimination.cellOfRank, Unknown.base, Unknown.direction],
  writes: STATES,
  prepare(access, { physics, share }) {
    const bases = access.read(Unknown.base);
    const directions = access.read(Unknown.direction);
    const unknowns = unknownsOf(physics);
    const states = access.write(Flow.state);
    const turbulence = access.write(Turbulence.turbulence);
    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      for (let rank = begin, at = begin * unknowns.length; rank < end; rank++)
        for (let index = 0, cell = cells[rank]; index < unknowns.length; index++, at++) {
          const variable = unknowns[index];
          const value = share === 0 ? bases[at] : bases[at] + share * directions[at];
          if (variable === EDDY) turbulence[2 * cell] = value;
          else
            states[5 * cell + variable] = (variable & 3) === 0 && value < FLOOR * bases[at] ? FLOOR * bases[at] : value;
        }
    };
  },
};

/** Each chunk's first sum is the fraction of the step that keeps it over those floors. */
export const findPhysicalShare: System<Physics> = {
  module: import.meta.url,
  name: 'findPhysicalShare',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Unknown.base, Unknown.direction],
  writes: [PartialSum.value],
  prepare(access, physics) {
    const bases = access.read(Unknown.base);
    const directions = access.read(Unknown.direction);
    const unknowns = unknownsOf(physics);
    const sums = access.write(PartialSum.value);
    const width = unknowns.length;
    const pressure = unknowns.indexOf(4);
    return (begin, end) => {
      let fall = 0;
      for (let at = begin * width; at < end * width; at += width)
        fall = Math.max(fall, -directions[at] / bases[at], -directions[at + pressure] / bases[at + pressure]);
      sumsOf(sums, begin)[0] = Math.min(1, (1 - FLOOR) / fall);
    };
  },
};
