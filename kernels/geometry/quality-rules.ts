/**
 * These are the keys of OpenFOAM's meshQualityDict. Angles are in degrees; lengths, areas and volumes are in metres.
 */
export interface QualityRules {
  readonly maxNonOrtho: number;
  readonly maxBoundarySkewness: number;
  readonly maxInternalSkewness: number;
  readonly maxConcave: number;
  readonly minVol: number;
  readonly minTetQuality: number;
  readonly minArea: number;
  readonly minTwist: number;
  readonly minDeterminant: number;
  readonly minFaceWeight: number;
  readonly minVolRatio: number;
  readonly minTriangleTwist: number;
  readonly minEdgeLength: number;
}

/** These are the values that OpenFOAM v2412 ships, and that snappyHexMesh holds itself to. */
export const STOCK_RULES: QualityRules = {
  maxNonOrtho: 65,
  maxBoundarySkewness: 20,
  maxInternalSkewness: 4,
  maxConcave: 80,
  minVol: 1e-13,
  minTetQuality: 1e-15,
  minArea: -1,
  minTwist: 0.02,
  minDeterminant: 0.001,
  minFaceWeight: 0.05,
  minVolRatio: 0.01,
  minTriangleTwist: -1,
  minEdgeLength: -1,
};

export const RULE_KEYS: readonly (keyof QualityRules)[] = [
  'maxNonOrtho',
  'maxBoundarySkewness',
  'maxInternalSkewness',
  'maxConcave',
  'minVol',
  'minTetQuality',
  'minArea',
  'minTwist',
  'minDeterminant',
  'minFaceWeight',
  'minVolRatio',
  'minTriangleTwist',
  'minEdgeLength',
];

/** Returns, for each key, the limit that lets more faces pass. */
export function looserOf(first: QualityRules, second: QualityRules): QualityRules {
  const rules = { ...first };
  for (const key of RULE_KEYS) rules[key] = (key.startsWith('max') ? Math.max : Math.min)(first[key], second[key]);
  return rules;
}

/**
 * These are the limits of plain checkMesh, with its 70° for a severely non-orthogonal face. The other rules are off.
 */
export const CHECK_MESH_RULES: QualityRules = {
  maxNonOrtho: 69.8,
  maxBoundarySkewness: 4,
  maxInternalSkewness: 4,
  maxConcave: 180,
  minVol: -1e30,
  minTetQuality: -1e30,
  minArea: -1,
  minTwist: -1,
  minDeterminant: -1,
  minFaceWeight: -1,
  minVolRatio: -1,
  minTriangleTwist: -1,
  minEdgeLength: -1,
};

/** Returns whether any of the first rules is stricter than the second's. */
export const isStricter = (first: QualityRules, second: QualityRules): boolean =>
  RULE_KEYS.some((key) => looserOf(first, second)[key] !== first[key]);

/**
 * The determinant of a flat box is 27 times the square of its thickness over its width. A wedge has about a quarter of
 * that.
 */
const WEDGE_DETERMINANT = 27 / 4;

/** Returns the greatest width over thickness at which a cell can be held to the rule. It is 82 for the stock rule. */
export const flattestRatio = (minDeterminant: number): number =>
  minDeterminant > 0 ? Math.sqrt(WEDGE_DETERMINANT / minDeterminant) : Infinity;
