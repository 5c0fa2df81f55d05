// These tables hold the flood fill and the projection of its front onto the geometry.
import { bytes, defineTable, integers, reals, storedAs } from './table.js';

/** Rows are the tree's leaves, which are also the cells until the front is opened. */
export const FloodLeaf = defineTable('leaf', {
  /** It is a `Passage`. */
  passage: storedAs('room', bytes()),
  /** This is the distance from its centre to the geometry. Far from the geometry it may be less than that. */
  clearance: reals(),
  /**
   * This is the wide leaf that is reached by moving away from the geometry: itself if it is wide, and -1 if there is
   * none.
   */
  wideLeaf: storedAs('summit', integers()),
  /** It is 1 if it stands where the layers need to be. */
  isInTheWay: bytes(),
  /** This is a union-find forest. */
  region: integers(),
  isFluid: bytes(),
  /** It is 1 if the leaf is clear of the geometry, and the flood fill did not reach it. */
  isSealedOff: bytes(),
});

/**
 * A leaf counts as cut if it is too near. It is wide if a ball of the size of the gaps to be closed can pass through
 * it.
 */
export const Passage = { cut: 0, narrow: 1, wide: 2 } as const;

/** A row is the part of a region that is in one chunk of leaves. */
export const RegionPart = defineTable('regionPart', {
  root: integers(),
  cells: integers(),
  volume: reals(),
  deepest: integers(),
  isOpen: bytes(),
  sides: bytes(),
});

/** It is a `Manifoldness`, while the front is made a manifold. */
export const FrontPoint = defineTable('point', { manifoldness: bytes() });
export const Manifoldness = { unknown: 0, manifold: 1, pinched: 2 } as const;
/** A pinch is a point where the front touches itself. The cell is one that has the point. */
export const Pinch = defineTable('pinch', { point: integers(), cell: integers() });

/** A peak is a local maximum of clearance, which may be in a closed space. */
export const Peak = defineTable('peak', { leaf: integers(), position: reals(3), isEnclosed: bytes() });

/** It is 1 for a face of the front that closes a gap, and so may have no geometry under it. */
export const FrontFace = defineTable('face', { isSeal: bytes() });

/**
 * A ray is the line from a point of the front down to the wall. Rows are the stacks; those with no `size` are not on
 * the front.
 */
export const Ray = defineTable('stack', {
  /** This is the least side of the leaves round it, and the unit of its lengths. */
  size: reals(),
  /** Bit a is set if it is on a side of the domain that is normal to axis a. */
  fixedAxes: bytes(),
  top: reals(3),
  /** This is the top as the smoothing leaves it. */
  smoothTop: reals(3),
  foot: reals(3),
  nextFoot: reals(3),
  /** The top projects to the anchor. The flag is 1 if that is over a hole and not on the geometry. */
  anchor: reals(3),
  isOverHole: bytes(),
  /** The foot should lie in these planes, which are stored as a `Quadric`. */
  planes: reals(9),
  /** It is SMOOTH, CREASE or CORNER. */
  sharpness: bytes(),
  /** These are the nearest point of the user's features, and their direction there, which is zero at a corner. */
  feature: reals(3),
  tangent: reals(3),
  isOnFeature: bytes(),
  /** The foot has been taken this far back toward the front, to keep its cells valid. */
  backOff: reals(),
});

/** A facet is a face of the front, with the wall face under it. Rows are the boundary faces. */
export const Facet = defineTable('boundaryFace', {
  topCentre: reals(3),
  footCentre: reals(3),
  /** This is the geometry's tangent plane under it: a unit normal, or zero for none, and its offset. */
  plane: reals(4),
  /** These are the last even sweep and the last odd one in which a foot of it was still moving. */
  movedIn: bytes(2),
});

/** The rays of a batch are too far apart to affect each other. */
export const RayBatch = defineTable('rayBatch', { ray: integers() });
/** While rays are untangled, a point has 1 + the ray that it is on, or 0. */
export const RayPoint = defineTable('point', { ray: integers() });

/** These hold the edges or the corners that feet are drawn to. A segment is a triangle with repeated vertices. */
export const FeatureVertex = defineTable('featureVertex', { position: reals(3) });
export const FeatureSegment = defineTable('featureSegment', { vertices: integers(3), treeOrder: integers() });
export const FeatureBvhNode = defineTable('featureBvhNode', { bounds: reals(6), range: integers(2) });
/** A row is a ray whose foot is within reach of a corner. */
export const CornerRay = defineTable('cornerRay', { corner: integers(), ray: integers(), distance: reals() });
