import { defineTable, derived, integers, reals, shortReals, storedAs } from './table.js';

// These tables hold the Newton-Krylov solver's vectors and matrix. They have a row for each number, since the unknowns
// per cell vary.

/**
 * This lists the cells in their order of elimination, and gives each cell's rank in it. The tables below are in that
 * order.
 */
export const Elimination = defineTable('cell', {
  cellOfRank: storedAs('cellInTurn', derived(integers())),
  rank: storedAs('turn', derived(integers())),
});

/** There is a row for each unknown of each cell. */
export const Unknown = defineTable('unknown', {
  /** The equations were linearised about this state. `baseResidual` is its residual over the cell's area. */
  base: derived(reals()),
  baseResidual: storedAs('baseImbalance', derived(reals())),
  /** This holds the preconditioned vector, and after GMRES the Newton step. */
  direction: derived(shortReals()),
  product: derived(shortReals()),
});

/** Each cell holds what is added to the time term of ν̃ where ν̃ would grow by itself. */
export const NuTildeDamping = defineTable('cell', { restraint: derived(reals()) });

/** GMRES's basis vectors lie one after another. */
export const Basis = defineTable('basis', { value: derived(shortReals()) });

/** These three tables hold the preconditioner, as a `NarrowMatrix`. */
export const BlockRow = defineTable('blockRow', { start: derived(integers()) });
export const MatrixBlock = defineTable('matrixBlock', { column: derived(integers()) });
export const MatrixValue = defineTable('matrixValue', { value: derived(shortReals()) });

/** Each chunk stores here its part of the sums that a pass makes. */
export const PartialSum = defineTable('partialSum', { value: derived(reals()) });

/** The threads take these runs of ranks, each on its own. The last is the separator, which lies between the others. */
export const Part = defineTable('eliminationPart', { end: derived(integers()) });
