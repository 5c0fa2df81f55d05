import { defineTable, integers, reals } from './table.js';

/** These are the kept cells, in their final order. */
export const OrderedCell = defineTable('orderedCell', {
  cell: integers(),
  /** This is its run of internal faces: those whose other cell comes later. */
  firstFace: integers(),
});

export const BoundaryFace = defineTable('boundaryFace', {
  face: integers(),
  /** The domain's sides are patches 0 to 5, and the solids follow them. */
  patch: integers(),
  /** A wall face has the triangle nearest its centre, and how far away that is. */
  triangle: integers(),
  distance: reals(),
});

/** This is the ordered mesh while it is filled. Its columns then replace those of `Face`, `FacePoint` and `Point`. */
export const OrderedFace = defineTable('orderedFace', {
  face: integers(),
  start: integers(),
  size: integers(),
  owner: integers(),
  neighbour: integers(),
});
export const OrderedFacePoint = defineTable('orderedFacePoint', { point: integers() });
export const OrderedPoint = defineTable('orderedPoint', { position: reals(3) });
