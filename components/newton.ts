import { defineTable, derived, integers, reals, shortReals } from './table.js';

// Each cell has as many unknowns as its flow needs, so these tables have a row for each number.

/** The cells in the order in which they are eliminated, and each cell's place in it. The tables below are in that order. */
export const Elimination = defineTable('cell', { cellInTurn: derived(integers()), turn: derived(integers()) });

/** A row for each unknown of each cell. */
export const Unknown = defineTable('unknown', {
  /** The state about which the equations were linearised, and its imbalance. */
  base: derived(reals()),
  baseImbalance: derived(reals()),
  /** What the preconditioner made of a vector; after GMRES, the step. */
  direction: derived(reals()),
  product: derived(reals()),
});

/** Rows are the mesh's cells: what is added to the time term of ν̃ where it would grow by itself. */
export const Restraint = defineTable('cell', { restraint: derived(reals()) });

/** GMRES's vectors, one after another. */
export const Basis = defineTable('basis', { value: derived(shortReals()) });

/** The preconditioner, as a `BlockMatrix`. */
export const BlockRow = defineTable('blockRow', { start: derived(integers()) });
export const MatrixBlock = defineTable('matrixBlock', { column: derived(integers()) });
export const MatrixValue = defineTable('matrixValue', { value: derived(shortReals()) });

/** Each chunk's part of the sums that a pass makes. */
export const PartialSum = defineTable('partialSum', { value: derived(reals()) });
