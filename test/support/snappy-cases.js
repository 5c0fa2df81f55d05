// These are small cases in the manner of OpenFOAM's tutorials. Each is a blockMeshDict, a snappyHexMeshDict and surfaces.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runFoam } from './outside.js';
import { scratch } from './scratch.js';

export const dictionary = (object, body) =>
  `FoamFile { version 2.0; format ascii; class dictionary; object ${object}; }\n${body}\n`;

const SIDES = ['(0 4 7 3)', '(1 2 6 5)', '(0 1 5 4)', '(3 7 6 2)', '(0 3 2 1)', '(4 5 6 7)'];

/** `patches` has a name, its entries and its sides for each. `place` may move the corners. */
export function block(
  [x0, y0, z0, x1, y1, z1],
  cells,
  patches,
  { grading = '1 1 1', place = (at) => at, zone = '' } = {},
) {
  const corners = [z0, z1].flatMap((z) => [
    [x0, y0, z],
    [x1, y0, z],
    [x1, y1, z],
    [x0, y1, z],
  ]);
  const boundary = patches.map(
    ([name, entries, sides]) => `${name} { ${entries} faces (${sides.map((side) => SIDES[side]).join(' ')}); }`,
  );
  return `vertices (${corners.map((corner) => `(${place(corner).join(' ')})`).join(' ')});
    blocks (hex (0 1 2 3 4 5 6 7) ${zone} (${cells}) simpleGrading (${grading}));
    boundary (${boundary.join('\n')});`;
}

export const CHANNEL = [
  ['outlet', 'type patch;', [1]],
  ['inlet', 'type patch;', [0]],
  ['floor', 'type wall;', [4]],
  ['sky', 'type symmetry;', [2, 3, 5]],
];
export const ALL_ROUND = [['around', 'type patch;', [0, 1, 2, 3, 4, 5]]];

/** snappyHexMesh insists on the keys that are given here, most of which hexcut has no use for. */
export const snappyDict = ({ geometry, controls, layers, top = '' }) => `
  castellatedMesh yes; snap yes; addLayers ${layers ? 'yes' : 'no'}; mergeTolerance 1e-6;
  geometry { ${geometry} }
  castellatedMeshControls {
    maxLocalCells 1000000; maxGlobalCells 1000000; minRefinementCells 0; nCellsBetweenLevels 1; resolveFeatureAngle 30;
    allowFreeStandingZoneFaces yes; features (); refinementSurfaces {} refinementRegions {}
    ${controls}
  }
  snapControls { nSmoothPatch 2; tolerance 2; nSolveIter 10; nRelaxIter 3; nFeatureSnapIter 4; implicitFeatureSnap yes; }
  addLayersControls {
    minThickness 1e-5; nGrow 0; featureAngle 120; nRelaxIter 3; nSmoothSurfaceNormals 1; nSmoothNormals 1; nSmoothThickness 2;
    maxFaceThicknessRatio 0.6; maxThicknessToMedialRatio 0.4; minMedialAxisAngle 90; nBufferCellsNoExtrude 0; nLayerIter 10;
    ${layers ?? ''}
  }
  meshQualityControls { #includeEtc "caseDicts/meshQualityDict"
    nSmoothScale 2; errorReduction 0.7; }
  ${top}`;

const facets = (triangles) =>
  triangles
    .map(
      (corners) =>
        `facet normal 0 0 0\nouter loop\n${corners.map((at) => `vertex ${at.join(' ')}\n`).join('')}endloop\nendfacet\n`,
    )
    .join('');

/** A duct along x with eight sides, whose ends are solids of their own. */
function ductStl() {
  const ring = (x) =>
    Array.from({ length: 8 }, (_, side) => [
      x,
      0.4 * Math.cos(((side + 0.3) * Math.PI) / 4),
      0.4 * Math.sin(((side + 0.3) * Math.PI) / 4),
    ]);
  const [low, high] = [ring(0.03), ring(1.93)];
  const fan = (points) => points.slice(2).map((point, at) => [points[0], points[at + 1], point]);
  const wall = low.flatMap((point, at) => fan([point, low[(at + 1) % 8], high[(at + 1) % 8], high[at]]));
  return Object.entries({ 'side:1%': wall, 'way in': fan(low.toReversed()), out: fan(high) })
    .map(([name, triangles]) => `solid ${name}\n${facets(triangles)}endsolid\n`)
    .join('');
}

const turnedBy30 = ([x, y, z]) => [x * Math.sqrt(0.75) - y / 2, x / 2 + y * Math.sqrt(0.75), z];

export const CASES = {
  'a body in a channel, with a wake and layers': {
    blocks: block([-1, -1, 0, 3, 1, 1.5], '12 6 5', CHANNEL),
    geometry: `ball { type sphere; origin (0 0 0.7); radius #eval{ 0.6/2 }; }
      wake { type searchableBox; min (0 -0.5 0.2); max (2 0.5 1.2); }`,
    controls: `nCellsBetweenLevels 2; locationInMesh (2.51 0.51 0.51);
      refinementSurfaces { "b.*" { level (2 2); patchInfo { type wall; inGroups (bodies); } } }
      refinementRegions { wake { mode inside; levels ((1e15 1)); } }`,
    layers:
      'relativeSizes yes; expansionRatio 1.2; finalLayerThickness 0.4; layers { "(ball|floor)" { nSurfaceLayers 2; } }',
  },
  'a duct from a file with regions': {
    blocks: block([-0.1, -0.5, -0.5, 2.1, 0.5, 0.5], '14 7 7', ALL_ROUND),
    files: { 'constant/triSurface/duct.stl': ductStl() },
    geometry: 'duct.stl { type triSurfaceMesh; name duct; regions { wayin { name inlet; } } }',
    controls: `locationInMesh (1.01 0.01 0.02); opening { level (1 1); patchInfo { type patch; } }
      refinementSurfaces { duct { level (1 2); regions { wayin { $opening; } out { $opening; } } } }`,
  },
  'a rotor with a boundary zone, and a baffle': {
    blocks: block([-1, -1, -1, 1, 1, 1], '10 10 10', ALL_ROUND),
    geometry: `drum { type cylinder; point1 (0 0 -0.33); point2 (0 0 0.33); radius 0.45; }
      vane { type plate; origin (0.73 -0.31 -0.31); span (0 0.62 0.62); }`,
    controls: `locationInMesh (-0.91 0.81 0.83); refinementSurfaces {
      drum { level (1 1); faceZone rim; cellZone rotor; cellZoneInside inside; faceType boundary; }
      vane { level (1 1); faceZone vanes; faceType baffle; } }`,
  },
  'two regions': {
    blocks: block([0, 0, 0, 1, 1, 1], '8 8 8', CHANNEL),
    geometry: 'chip { type box; min (0.3 0.3 -1); max (0.7 0.7 0.41); }',
    controls:
      'refinementSurfaces { chip { level (1 1); } } locationsInMesh (((0.51 0.52 0.21) solid) ((0.91 0.92 0.93) air));',
  },
  'a turned background with a cell zone, and directional refinement': {
    blocks: block([-1, -1, 0, 2, 1, 1], '12 8 4', CHANNEL, { place: turnedBy30, zone: 'fluid' }),
    geometry: `post { type cylinder; point1 (0 0 -1); point2 (0 0 0.6); radius 0.3; }
      low { type box; min (-9 -9 -9); max (9 9 0.25); }`,
    controls: `locationInMesh (1.01 0.52 0.83); refinementSurfaces { post { level (1 1); } }
      refinementRegions { low { mode inside; levels ((1 0)); levelIncrement (0 0 (0 0 1)); } }`,
  },
  'a lawn that lies in a side, and layers on a patch that is named wall': {
    blocks: block([-1, -1, 0, 1, 1, 1], '8 8 4', CHANNEL),
    geometry: `wall { type plate; origin (-1 -1 0); span (2 2 0); }
      ball { type sphere; origin (0 0 0.6); radius 0.2; }`,
    controls: 'locationInMesh (0.91 0.81 0.83); refinementSurfaces { wall { level (1 1); } ball { level (2 2); } }',
    layers: 'relativeSizes yes; expansionRatio 1.2; finalLayerThickness 0.4; layers { wall { nSurfaceLayers 2; } }',
  },
  'a graded background that is no box': {
    blocks: block([-1, -1, 0, 2, 1, 1.5], '16 12 10', CHANNEL, {
      grading: '1 1 2',
      place: ([x, y, z]) => [x, y * (1 + x / 8), z],
    }),
    geometry: 'hat { type cone; point1 (0 0 0.3); radius1 0.4; point2 (0 0 1); radius2 0.2; }',
    controls: 'locationInMesh (1.51 0.02 0.83); refinementSurfaces { hat { level (1 1); } }',
  },
};

/** Writes a case, and runs blockMesh in it. */
export function snappyCase({ blocks, files, ...parts }) {
  const folder = scratch();
  const system = {
    controlDict: 'startFrom latestTime; deltaT 0.5; writeInterval 1; writeFormat ascii; writePrecision 10;',
    fvSchemes: 'divSchemes {} gradSchemes {} laplacianSchemes {}',
    fvSolution: '',
    decomposeParDict: 'numberOfSubdomains 2; method simple; coeffs { n (2 1 1); }',
    blockMeshDict: blocks,
    snappyHexMeshDict: snappyDict(parts),
  };
  const ofSystem = Object.entries(system).map(([name, body]) => [`system/${name}`, dictionary(name, body)]);
  for (const [path, text] of [...ofSystem, ...Object.entries(files ?? {})]) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const { status, stderr } = runFoam('blockMesh', '-case', folder);
  if (status !== 0) throw new Error(stderr);
  return folder;
}
