import { bytes, defineTable, integers, reals, storedAs } from './table.js';

/** Rows are the tree's leaves, which are also the cells until the front is opened. */
export const FloodLeaf = defineTable('leaf', {
  /** A `Room`. */
  passage: storedAs('room', bytes()),
  /** From its centre to the geometry. Far from the geometry it may be less than that. */
  clearance: reals(),
  /** The wide leaf that is reached by moving away from the geometry: itself if it is wide, and -1 if there is none. */
  wideLeaf: storedAs('summit', integers()),
  /** 1 if it stands where the layers need to be. */
  isInTheWay: bytes(),
  /** A union-find forest. */
  region: integers(),
  isFluid: bytes(),
  /** 1 if it is clear of the geometry, and the paint did not reach it. */
  isSealedOff: bytes(),
});

/** A leaf counts as cut if it is too near. It is wide if a ball of the size of the gaps to be closed can pass through it. */
export const Passage = { cut: 0, narrow: 1, wide: 2 } as const;

/** Roomy places that may be in a closed space. */
export const Peak = defineTable('peak', { position: reals(3), isEnclosed: bytes() });

/** 1 for a face of the front that closes a gap, and so may have no geometry under it. */
export const FrontFace = defineTable('face', { isSeal: bytes() });

/** The line from a point of the front down to the wall. Rows are the stacks; those with no `size` are not on the front. */
export const Ray = defineTable('stack', {
  /** The least side of the leaves round it: the unit of its lengths. */
  size: reals(),
  /** Bit a is set if it is on a side of the domain that is normal to axis a. */
  fixedAxes: bytes(),
  top: reals(3),
  /** The top as the smoothing leaves it. */
  smoothTop: reals(3),
  foot: reals(3),
  nextFoot: reals(3),
  /** Where the top projects to, and 1 if that is over a hole and not on the geometry. */
  anchor: reals(3),
  isOverHole: bytes(),
  /** The planes that the foot should lie in, as a `Quadric`. */
  planes: reals(9),
  /** SMOOTH, CREASE or CORNER. */
  sharpness: bytes(),
  /** The nearest point of the user's features, and their direction there; zero at a corner. */
  feature: reals(3),
  tangent: reals(3),
  isOnFeature: bytes(),
  /** How far the foot has been taken back toward the front, to keep its cells valid. */
  backOff: reals(),
});

/** A face of the front, and the wall face under it. Rows are the boundary faces. */
export const Facet = defineTable('boundaryFace', {
  topCentre: reals(3),
  footCentre: reals(3),
  /** The geometry's tangent plane under it: a unit normal, or zero for none, and its offset. */
  plane: reals(4),
});

/** Rays that are too far apart to affect each other. */
export const RayBatch = defineTable('rayBatch', { ray: integers() });
