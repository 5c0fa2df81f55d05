// The systems below copy between the flow's own columns and Newton's vectors.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { Elimination, PartialSum, Unknown } from '../../../components/newton.js';
import type { System } from '../../system.js';
import { FLOW_CHUNK, type Physics } from '../residual/physics.js';
import { EDDY, scaledResidualReader, RESIDUALS, stateReader, STATES, unknownsOf, VARIABLES } from './unknowns.js';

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
    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      for (let rank = begin, at = begin * unknowns.length; rank < end; rank++) {
        const cell = cells[rank];
        readState(cell);
        readScaledResidual(cell);
        for (let index = 0; index < unknowns.length; index++, at++) {
          bases[at] = state[unknowns[index]];
          products[at] = -(baseResiduals[at] = scaledResidual[unknowns[index]]);
        }
      }
    };
  },
};

/** Sets the state to the base plus a multiple of the direction, but keeps the density and the pressure over their floors. */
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
