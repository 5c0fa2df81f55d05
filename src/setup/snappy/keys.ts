// This file accounts for the keys that the translation did not ask for. docs/snappy.md has the same table.
import type { Dictionary } from '../../formats/foam/dictionary.js';
import { textOf } from '../../formats/foam/dictionary.js';

const words = (text: string): string[] => text.trim().split(/\s+/);

/** These steer snappyHexMesh's own iterations, searches and logs, and ask nothing of the mesh that hexcut does not do anyway. */
export const NEEDLESS = words(`
  FoamFile debug debugFlags outputFlags mergeTolerance setFormat surfaceFormat mergeAcrossPatches
  tolerance maxTreeDepth minQuality fileType distributionType mergeDistance decomposeUsingBbs numberOfSubdomains method n
  maxLocalCells minRefinementCells maxLoadUnbalance maxCellUnbalance balanceAtEnd planarAngle perpendicularAngle
  allowFreeStandingZoneFaces handleSnapProblems useTopologicalSnapDetection interfaceRefine nCellZoneErodeIter
  minCellFraction nMinCells leakLevel gapMode gapSelf extendedRefinementSpan snapControls addBufferLayers
  minThickness nGrow featureAngle slipFeatureAngle mergePatchFacesAngle layerTerminationAngle concaveAngle
  maxFaceThicknessRatio maxThicknessToMedialRatio minMedialAxisAngle minMedianAxisAngle nMedialAxisIter
  nSmoothSurfaceNormals nSmoothNormals nSmoothThickness nSmoothDisplacement nRelaxIter nRelaxedIter nLayerIter nOuterIter nSnap
  nBufferCellsNoExtrude detectExtrusionIsland disableWallEdges additionalReporting meshShrinker solver
  relaxed nSmoothScale errorReduction minFlatness minTetVol
`);

const NOT_SMOOTHED = 'is not applied: cells are only ever halved';

/** Each has what is said of it, and a test of the values that ask for something. */
export const REPORTED = new Map<string, readonly [string, RegExp?]>([
  ['writeFlags', ['is not applied: no fields or sets of levels or layers are written', /Levels|layer/]],
  [
    'mergePatchFaces',
    [
      'is not applied: the cells at a wall are polyhedra, which dynamic refinement leaves as they are',
      /^(false|off|no|0)$/,
    ],
  ],
  ['smoothDirection', [NOT_SMOOTHED]],
  ['nSmoothExpansion', [NOT_SMOOTHED]],
  ['nSmoothPosition', [NOT_SMOOTHED]],
  ['minVolCollapseRatio', ['is not applied']],
]);

/** The keys of these are names, which snappyHexMesh too passes over if they match nothing. */
const OF_NAMES = /(^|\.)(refinementSurfaces|refinementRegions|limitRegions|regions|layers|faceZoneControls)$/;

export function describeUnusedKeys(top: Dictionary): string[] {
  return top.unused().flatMap(({ owner, key }) => {
    const path = owner.pathOf(key);
    if (OF_NAMES.test(owner.path)) return `${path} matches nothing, and has no effect.`;
    if (NEEDLESS.includes(key) || /^displacement\w+Coeffs$/.test(key)) return [];
    const [how = 'has no effect here', asks] = REPORTED.get(key) ?? [];
    return asks?.test(textOf(owner.entries.get(key)!)) === false ? [] : `${path} ${how}.`;
  });
}
