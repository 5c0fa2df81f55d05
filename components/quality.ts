// These tables hold what the checks of a mesh find.
import { bytes, defineTable, integers, reals, shortReals, storedAs } from './table.js';

/** Rows are the mesh's faces. `lean` is 1 less the cosine of the non-orthogonality. */
export const FaceQuality = defineTable('face', {
  oneMinusCosine: storedAs('lean', shortReals()),
  skewness: shortReals(),
});
export const CellQuality = defineTable('cell', { aspectRatio: shortReals() });

/** The checks of faces need to know this of their cells. It is a set of the bits below. */
export const CellNote = defineTable('cell', { notes: bytes() });
export const LOW_DETERMINANT = 1;
export const SLIGHTLY_WARPED = 2;
export const STRONGLY_WARPED = 4;
export const HAS_DOUBLE_FACE = 8;
/** The cell is a box along the axes with six faces, and its aspect ratio is at most what follows. */
export const PLAIN_BOX = 16;
export const MAX_PLAIN_ASPECT = 32;

/**
 * A row is a face that breaks a quality rule, with the bits of kernels/geometry/rule-check.ts. Rows are in the order of
 * the faces.
 */
export const PoorFace = defineTable('poorFace', { face: integers(), rules: integers(), position: reals(3) });

/** There is one row for each chunk of cells. */
export const CellFigures = defineTable('cellFigures', {
  volume: reals(),
  minVolume: reals(),
  maxVolume: reals(),
  maxAspectRatio: reals(),
});

/** There is one row for each chunk of faces. */
export const FaceFigures = defineTable('faceFigures', {
  cosineSum: reals(),
  minCosine: reals(),
  maxSkewness: reals(),
  minArea: reals(),
});

/** These things can be wrong with a mesh. All but a non-orthogonality over 70° fail checkMesh. */
export const FAULTS = [
  'cell with fewer than four faces',
  'open cell',
  'cell without positive volume',
  'cell with an aspect ratio over 1000',
  'face with a repeated point or fewer than three',
  'face with no area',
  'face out of upper-triangular order',
  'face with an inverted pyramid',
  'face with a skewness over 4',
  'face with a non-orthogonality over 90°',
  'unused point',
  'face with a non-orthogonality over 70°',
  'face with an edge oblique to the empty or wedge direction',
  'wedge patch in a coordinate plane or over 30° from one',
  'wedge patch with no opposite',
  'face out of the plane of its wedge patch',
  'face out of the plane of its symmetryPlane',
  'cyclic face with another area than its partner',
  'cyclic face with points that miss those of its partner',
] as const;
export type FaultKind = (typeof FAULTS)[number];

export const Fault = defineTable('fault', { kind: integers(), position: reals(3) });

/** Rows are the mesh's points. */
export const PointUse = defineTable('point', { isUsed: bytes() });
export const PointNote = defineTable('point', { isOnShortEdge: bytes() });
/** There is a bit for each wedge patch that the point is on. */
export const PointWedge = defineTable('point', { patches: integers() });
