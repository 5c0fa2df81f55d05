import { bytes, defineTable, integers, reals, shortReals, storedAs } from './table.js';

/** The cells that a repair round starts from, grouped by block. */
export const Seed = defineTable('seed', { cell: integers() });

/** Cells left for the next round. */
export const Pending = defineTable('pending', { cell: integers() });

/** A box of space that one thread edits alone. */
export const Block = defineTable('block', {
  /** In the tree's integer coordinates. A cell is in the block that holds its leaf's low corner. */
  box: integers(6),
  seeds: integers(2),
  /** The ids set aside for new points, faces, face points, cells and cell faces: next free, then limit. */
  free: integers(5),
  limit: integers(5),
});

/** The steps of the repair ladder, in the order in which they are counted. */
export const STEPS = [
  'collapsed',
  'split',
  'merged',
  'smoothed',
  'refined',
  'featuresDropped',
  'cellsRemoved',
] as const;
export type Step = (typeof STEPS)[number];

/** One row for each block that has been edited or smoothed. Its work is the number of faces that it scored. */
export const StepCount = defineTable('stepCount', { counts: integers(STEPS.length), work: reals() });

/** A place where the wall was moved off the surface to keep the mesh valid. */
export const Concession = defineTable('concession', { position: reals(3), distance: reals() });

/** What the smoother keeps of each point. */
export const SmoothedPoint = defineTable('point', {
  /** The boundary faces that have it. If the smoother finds fewer round the point, the wall touches itself there. */
  boundaryFaces: bytes(),
  /** It is not tried again until after this sweep. */
  sweep: integers(),
  /** How far its moves have taken it off the planes of its wall faces, and how far off the surface if that is worth reporting. */
  drift: storedAs('stray', shortReals()),
  concession: shortReals(),
});

export const CellWork = defineTable('cell', {
  /** The visits that the running task has paid to it, or to the cell that it was divided from. */
  visits: bytes(),
  /** 1 if the smoother has tried all its points, and nothing round it has moved since. */
  isStuck: bytes(),
});
