// This numbers the unknowns of Newton's method, and moves the state along a step.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { Elimination, PartialSum, Unknown } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { extraCompressibility, referenceSoundOf, totalEnthalpyOf } from '../../../kernels/physics/low-mach.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { FLOW_CHUNK, type Physics } from '../physics.js';
import { EDDY, VARIABLES, type Scheme } from '../scheme.js';

export const kindOf = ({ flatAxis }: Physics): 'solid' | 'planar' => (flatAxis === undefined ? 'solid' : 'planar');

export const STATES: readonly Column[] = [Flow.state, Turbulence.turbulence];
export const RESIDUALS: readonly Column[] = [Flow.residual, Turbulence.turbulenceResidual, Flow.area];

export function readState(world: Reader, cell: int, values: Float64Array): void {
  const states = world.read(Flow.state);
  for (let variable = 0; variable < EDDY; variable++) values[variable] = states[5 * cell + variable];
  values[EDDY] = world.read(Turbulence.turbulence)[2 * cell];
}

/** Copies a cell's residuals over its area into `values`. */
export function readScaledResidual(world: Reader, cell: int, values: Float64Array): void {
  const residuals = world.read(Flow.residual);
  const perArea = 1 / world.read(Flow.area)[cell];
  for (let variable = 0; variable < EDDY; variable++) values[variable] = residuals[5 * cell + variable] * perArea;
  values[EDDY] = world.read(Turbulence.turbulenceResidual)[2 * cell] * perArea;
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
  const extra = soundRatio < 1 ? extraCompressibility(soundRatio, state, 0) * change[4] : 0.0;
  change[4] = change[4] / (GAMMA - 1) + (soundRatio < 1 ? extra * totalEnthalpyOf(state, 0) : 0.0);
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

// The systems below copy between the flow's own columns and Newton's vectors.

/** A chunk makes at most this many sums in one pass. */
export const SUMS = 256;
/** Returns where a chunk's sums start. */
export const sumsAt = (begin: int): int => SUMS * toInt(begin / FLOW_CHUNK);

/** A step leaves at least this fraction of a cell's density and pressure (Kleb et al. 2024, eq. 20). */
const FLOOR = 0.2;

/** Keeps the state and its scaled residual, for the differences that follow. */
export const keepBase: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'keepBase',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Elimination.cellOfRank, ...STATES, ...RESIDUALS],
  writes: [Unknown.base, Unknown.baseResidual, Unknown.product],
  run(access, begin, end, { unknowns, weights }) {
    const bases = access.write(Unknown.base);
    const baseResiduals = access.write(Unknown.baseResidual);
    const products = access.write(Unknown.product);
    const state = new Float64Array(VARIABLES);
    const scaledResidual = new Float64Array(VARIABLES);
    const cells = access.read(Elimination.cellOfRank);
    for (let rank = begin, at = begin * unknowns.length; rank < end; rank++) {
      const cell = cells[rank];
      readState(access, cell, state);
      readScaledResidual(access, cell, scaledResidual);
      for (let index = 0; index < unknowns.length; index++, at++) {
        bases[at] = state[unknowns[index]];
        products[at] = -(baseResiduals[at] = weights[unknowns[index]] * scaledResidual[unknowns[index]]);
      }
    }
  },
};

/**
 * Sets the state to the base plus a multiple of the direction, but keeps the density and the pressure over their
 * floors.
 */
export const moveState: CompiledSystem<{ readonly unknowns: Int32Array; readonly share: number }> = {
  module: import.meta.url,
  name: 'moveState',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Elimination.cellOfRank, Unknown.base, Unknown.direction],
  writes: STATES,
  run(access, begin, end, { unknowns, share }) {
    const bases = access.read(Unknown.base);
    const directions = access.read(Unknown.direction);
    const states = access.write(Flow.state);
    const turbulence = access.write(Turbulence.turbulence);
    const cells = access.read(Elimination.cellOfRank);
    for (let rank = begin, at = begin * unknowns.length; rank < end; rank++)
      for (let index = 0, cell = cells[rank]; index < unknowns.length; index++, at++) {
        const variable = unknowns[index];
        const value = share === 0 ? bases[at] : bases[at] + share * directions[at];
        if (variable === EDDY) turbulence[2 * cell] = value;
        else
          states[5 * cell + variable] = (variable & 3) === 0 && value < FLOOR * bases[at] ? FLOOR * bases[at] : value;
      }
  },
};

/** Each chunk's first sum is the fraction of the step that keeps it over those floors. */
export const findPhysicalShare: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'findPhysicalShare',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Unknown.base, Unknown.direction],
  writes: [PartialSum.value],
  run(access, begin, end, { unknowns }) {
    const bases = access.read(Unknown.base);
    const directions = access.read(Unknown.direction);
    const width = unknowns.length;
    const pressure = unknowns.indexOf(4);
    let fall = 0.0;
    for (let at = begin * width; at < end * width; at += width)
      fall = Math.max(fall, -directions[at] / bases[at], -directions[at + pressure] / bases[at + pressure]);
    access.write(PartialSum.value)[sumsAt(begin)] = Math.min(1, (1 - FLOOR) / fall);
  },
};
