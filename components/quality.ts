import { bytes, defineTable, integers, reals, shortReals } from './table.js';

/** Rows are the mesh's faces. The lean is 1 less the cosine of the non-orthogonality. */
export const FaceQuality = defineTable('face', { lean: shortReals(), skewness: shortReals() });
export const CellQuality = defineTable('cell', { aspectRatio: shortReals() });

/** What the checks of faces need to know of their cells: a set of the bits below. */
export const CellNote = defineTable('cell', { notes: bytes() });
export const LOW_DETERMINANT = 1;
export const SLIGHTLY_WARPED = 2;
export const STRONGLY_WARPED = 4;
export const HAS_DOUBLE_FACE = 8;

/** A face that breaks a quality rule, with the bits of kernels/geometry/rule-check.ts. Rows are in the order of the faces. */
export const PoorFace = defineTable('poorFace', { face: integers(), rules: integers(), position: reals(3) });

/** One row for each chunk of cells. */
export const CellFigures = defineTable('cellFigures', {
  volume: reals(),
  minVolume: reals(),
  maxVolume: reals(),
  maxAspectRatio: reals(),
});

/** One row for each chunk of faces. */
export const FaceFigures = defineTable('faceFigures', {
  cosineSum: reals(),
  minCosine: reals(),
  maxSkewness: reals(),
  minArea: reals(),
});

/** What can be wrong with a mesh. All but the last fail checkMesh. */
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
] as const;
export type FaultKind = (typeof FAULTS)[number];

export const Fault = defineTable('fault', { kind: integers(), position: reals(3) });

/** Rows are the mesh's points. */
export const PointUse = defineTable('point', { isUsed: bytes() });
export const PointNote = defineTable('point', { isOnShortEdge: bytes() });
