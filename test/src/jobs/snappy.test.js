import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPolyMesh } from '../../../dist/src/formats/foam/reader.js';
import { readSnappyCase } from '../../../dist/src/jobs/snappy/index.js';
import { inSnappyTerms } from '../../../dist/src/jobs/snappy/wording.js';
import { NEEDLESS, REPORTED } from '../../../dist/src/setup/snappy/keys.js';
import { checkMesh, COMMAND, hexcut, need, ROOT, runFoam } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { ALL_ROUND, block, CASES, CHANNEL, dictionary, snappyCase, snappyDict } from '../../support/snappy-cases.js';
import { describeMesh, differencesOf, summaryOf } from '../../support/snappy-tutorials.js';

const [BODY, DUCT, ROTOR, , TURNED] = Object.values(CASES);
const DRUM = {
  blocks: block([-1, -1, -1, 1, 1, 1], '6 6 6', CHANNEL),
  geometry: 'drum { type cylinder; point1 (0 0 -0.4); point2 (0 0 0.4); radius 0.5; }',
  controls: 'locationInMesh (0.91 0.81 0.71); refinementSurfaces { drum { level (1 1); } }',
};
const changed = (base, { geometry = '', controls = '', ...rest }) => ({
  ...base,
  geometry: `${base.geometry} ${geometry}`,
  controls: `${base.controls} ${controls}`,
  ...rest,
});

function snappy(folder, ...flags) {
  const { status, stdout, stderr } = hexcut('snappy', '-case', folder, '-json', ...flags);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function copyOf(folder) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

function expectAsSnappyHexMesh(folder, ...flags) {
  const theirs = copyOf(folder);
  const { status, stderr } = runFoam('snappyHexMesh', '-case', theirs, ...flags);
  expect(status, stderr).toBe(0);
  const report = snappy(folder, ...flags);
  const [own, reference] = [folder, theirs].map(describeMesh);
  expect(differencesOf(summaryOf(own), summaryOf(reference))).toEqual([]);
  own.cellZones.forEach(({ size }, zone) =>
    expect(Math.abs(Math.log2(size / reference.cellZones[zone].size))).toBeLessThan(1),
  );
  return { report, own, reference };
}

test.for(Object.keys(CASES))("%s has snappyHexMesh's patches, zones, volume and about its cells", (name, context) => {
  need(context, 'OpenFOAM');
  const { report } = expectAsSnappyHexMesh(snappyCase(CASES[name]), ...(CASES[name] === BODY ? [] : ['-overwrite']));
  expect(report.warnings.filter((warning) => /no effect|not applied/.test(warning))).toEqual([]);
});

test('with snap off, the steps are the very cells that snappyHexMesh keeps', (context) => {
  need(context, 'OpenFOAM');
  const { own, reference } = expectAsSnappyHexMesh(
    snappyCase({
      ...DRUM,
      blocks: block([-1, -1, -1, 1, 1, 1], '13 13 13', CHANNEL),
      controls: `${DRUM.controls} refinementSurfaces { drum { level (0 0); } } handleSnapProblems no;`,
      top: 'snap no;',
    }),
  );
  expect(own).toEqual(reference);
});

test('cyclic sides stay a pair, and a patch keeps its other entries', (context) => {
  need(context, 'OpenFOAM');
  const blocks = block([-1, -1, -1, 1, 1, 1], '10 10 10', [
    ['left', 'type cyclic; neighbourPatch right;', [0]],
    ['right', 'type cyclic; neighbourPatch left;', [1]],
    ['lid:1', 'type mappedWall; sampleMode nearestCell; offset (0 0 0.1); inGroups (lids);', [2, 3, 4, 5]],
  ]);
  const folder = snappyCase({ ...DRUM, blocks });
  expectAsSnappyHexMesh(folder, '-overwrite');
  expect(readFileSync(join(folder, 'constant/polyMesh/boundary'), 'utf8')).toMatch(/offset \( 0 0 0.1 \);/);
});

test("a side of two patches is shared as the background's is, and its cell zones are kept", (context) => {
  need(context, 'OpenFOAM');
  const corners = [-1, 0, 1].flatMap((x) => [`(${x} -1 -1)`, `(${x} 1 -1)`, `(${x} 1 1)`, `(${x} -1 1)`]);
  const blocks = `vertices (${corners.join(' ')});
    blocks (hex (0 4 5 1 3 7 6 2) porous (5 10 10) simpleGrading (1 1 1) hex (4 8 9 5 7 11 10 6) (5 10 10) simpleGrading (1 1 1));
    defaultPatch { name rest; type wall; } boundary (slot { type patch; faces ((0 1 5 4)); });`;
  const { report } = expectAsSnappyHexMesh(snappyCase({ ...DRUM, blocks }), '-overwrite');
  expect(report.patches.slice(0, 2).map(({ area }) => area)).toEqual([expect.closeTo(2, 9), expect.closeTo(22, 9)]);
  expect(report.cellZones[0].volume / report.quality.volume).toBeCloseTo(0.5, 2);
});

test.for([
  ['outside', 'cellZoneInside outside;', 8 - Math.PI / 5],
  ['a point beyond it', 'cellZoneInside insidePoint; insidePoint (0.9 0.9 0.9);', 8 - Math.PI / 5],
  ["the Foundation's mode", 'mode insidePoint; insidePoint (0.1 0 0);', Math.PI / 5],
])('a cell zone by %s has its volume', ([, how, volume], context) => {
  need(context, 'OpenFOAM');
  const controls = `refinementSurfaces { drum { faceZone skin; cellZone z; ${how} } }`;
  const { cellZones } = snappy(snappyCase(changed(DRUM, { controls })));
  expect(cellZones).toMatchObject([{ name: 'z', volume: expect.closeTo(volume, 1) }]);
});

test('a sheet that is given twice has a patch on each side', (context) => {
  need(context, 'OpenFOAM');
  const corners = 'v 0.1 -0.5 -0.5\nv 0.1 0.5 -0.5\nv 0.1 0.5 0.5\nv 0.1 -0.5 0.5\n';
  const files = {
    'constant/geometry/sail.obj': `${corners}o both\ng front\nf 1 2 3\nf 1 3 4\ng back\nf 3 2 1\nf 4 3 1\n`,
  };
  const geometry = 'drum { #remove ".*"\n type triSurface; file "sail.obj"; }';
  const { patches } = snappy(snappyCase(changed(DRUM, { files, geometry })));
  expect(patches.slice(4)).toMatchObject(
    ['drum_front', 'drum_back'].map((name) => ({ name, area: expect.closeTo(1, 0.5) })),
  );
});

test('a loose lid on a hole has a patch of its own', (context) => {
  need(context, 'OpenFOAM');
  const square = (z, half) =>
    [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ]
      .map(([x, y]) => `v ${half * x} ${half * y} ${z}\n`)
      .join('');
  const can = 'f 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8';
  const files = {
    'constant/geometry/can.obj': `${square(-0.33, 0.4)}${square(0.33, 0.04)}${square(0.329, 0.04)}g can\n${can}\ng lid\nf 9 10 11 12\n`,
  };
  const geometry = 'drum { #remove ".*"\n type triSurface; file "can.obj"; }';
  const controls = 'refinementSurfaces { drum { level (2 2); } }';
  const { method, patches } = snappy(snappyCase(changed(DRUM, { files, geometry, controls })));
  expect([method, ...patches.slice(4).map(({ name }) => name)]).toEqual(['cut', 'drum_can', 'drum_lid']);
});

test.for(['uncollated', 'collated'])('under mpirun one rank writes the %s processors', (handler, context) => {
  need(context, 'OpenFOAM');
  const folder = snappyCase(ROTOR);
  const flags = ['-case', folder, '-fileHandler', handler];
  const { cells } = snappy(copyOf(folder));
  expect(runFoam('decomposePar', ...flags).status).toBe(0);
  const inParallel = (...command) => runFoam('mpirun', '-n', '2', ...command, ...flags, '-parallel');
  const { status, stdout } = inParallel(process.execPath, COMMAND, 'snappy', '-overwrite');
  expect([status, stdout.match(/^End$/gm)?.length]).toEqual([0, 1]);
  expect(inParallel('checkMesh', '-constant').stdout).toContain('\nMesh OK.');
  expect(runFoam('reconstructParMesh', '-constant', ...flags).status).toBe(0);
  expect(checkMesh(folder, { flags: flags.slice(2) })).toMatchObject({ ok: true, cells });
});

test.for([DUCT, ROTOR, TURNED])('the printed case gives the same cells (%#)', (parts, context) => {
  need(context, 'OpenFOAM');
  const folder = snappyCase(parts);
  const file = scratch('case.yaml', hexcut('snappy', '-case', folder, '-print-case').stdout);
  expect(readFileSync(file, 'utf8').length).toBeLessThan(3000);
  const { status, stdout, stderr } = hexcut('mesh', file, '-o', scratch(), '--json', '--no-page');
  expect(status, stderr).toBe(0);
  const [printed, direct] = [JSON.parse(stdout), snappy(folder)];
  expect([printed.cells, printed.quality.volume]).toEqual([direct.cells, expect.closeTo(direct.quality.volume, 9)]);
});

test('the old mesh goes with its sets and levels, and a refusal leaves it as it was', (context) => {
  need(context, 'OpenFOAM');
  const folder = snappyCase(changed(DRUM, { controls: 'locationsOutsideMesh ((-0.9 -0.9 -0.9));' }));
  const polyMesh = join(folder, 'constant/polyMesh');
  for (const name of ['cellLevel', 'faceZones.gz.txt', 'blockMeshDict']) writeFileSync(join(polyMesh, name), '');
  const { status, stderr } = hexcut('snappy', '-case', folder, '-overwrite');
  expect([status, readPolyMesh(folder).cells]).toEqual([3, 216]);
  expect(stderr).toMatch(/reaches \(-0.9, -0.9, -0.9\), which is to be outside/);
  writeFileSync(join(folder, 'system/other'), dictionary('other', snappyDict(DRUM)));
  expect(snappy(folder, '-dict', 'system/other', '-dry-run').dryRun).toBe(true);
  expect(existsSync(join(polyMesh, 'cellLevel'))).toBe(true);
  snappy(folder, '-dict', 'system/other', '-overwrite');
  expect(readdirSync(polyMesh).join(' ')).toBe('blockMeshDict boundary faceZones.gz.txt faces neighbour owner points');
});

async function translated(changes) {
  return (await readSnappyCase({ case: snappyCase(changed(DRUM, changes)) })).translation;
}

test.for([
  ['relativeSizes no; firstLayerThickness 0.01; expansionRatio 2;', { firstLayer: 0.01, growth: 2 }],
  ['relativeSizes no; finalLayerThickness 0.04; expansionRatio 2;', { firstLayer: 0.01, growth: 2 }],
  ['relativeSizes no; thickness 0.07; expansionRatio 2;', { firstLayer: 0.01, growth: 2 }],
  ['relativeSizes no; thickness 0.07; firstLayerThickness 0.01;', { firstLayer: 0.01, growth: 2 }],
  ['relativeSizes no; thickness 0.07; finalLayerThickness 0.04;', { firstLayer: 0.01, growth: 2 }],
  ['relativeSizes yes; firstLayerThickness 0.1; expansionRatio 2;', { lastLayer: 0.4, growth: 2 }],
  [
    'thicknessModel firstAndRelativeFinal; firstLayerThickness 0.01; finalLayerThickness 0.24;',
    { firstLayer: 0.01, growth: expect.closeTo(2, 3) },
  ],
  [
    'relativeSizes yes; finalLayerThickness 0.5; expansionRatio 2; layers { drum { expansionRatio 1.1; } }',
    { lastLayer: 0.5, growth: 1.1 },
  ],
])('the layers of "%s"', async ([model, expected], context) => {
  need(context, 'OpenFOAM');
  const { options } = await translated({ layers: 'layers { drum { nSurfaceLayers 3; } } '.concat(model) });
  expect(options.patchLayers).toEqual([{ patch: 'drum', layers: 3, ...expected }]);
});

test('a key of layers that names a patch is not taken for a group', async (context) => {
  need(context, 'OpenFOAM');
  const { options } = await translated({
    geometry: 'wall { type sphere; origin (0.7 0.7 0.7); radius 0.1; }',
    controls: 'refinementSurfaces { wall { level (1 1); } }',
    layers: 'relativeSizes yes; finalLayerThickness 0.5; expansionRatio 1; layers { wall { nSurfaceLayers 1; } }',
  });
  expect(options.patchLayers.map(({ patch }) => patch)).toEqual(['wall']);
});

test("the Foundation's spellings give the same case", async (context) => {
  need(context, 'OpenFOAM');
  const geometry = 'wake { type box; min (0 0 0); max (1 1 1); }';
  const ofCom = await translated({
    geometry,
    controls: 'refinementRegions { wake { mode inside; levels ((1e15 2)); } }',
  });
  const ofFoundation = await translated({
    geometry: `${geometry} drum { type searchableCylinder; }`,
    controls:
      '#remove locationInMesh\n insidePoint (0.91 0.81 0.71); refinementRegions { wake { mode inside; level 2; } }',
  });
  expect([ofFoundation.options, ofFoundation.warnings]).toEqual([ofCom.options, []]);
  expect(ofCom.options.refineRegion[0].size).toBeCloseTo(1 / 12, 4);
});

test('what is not honoured is told by name, and a limit of quality is taken', async (context) => {
  need(context, 'OpenFOAM');
  const { warnings, options } = await translated({
    controls: 'nCellsBetwenLevels 3; refinementSurfaces { drm { level (3 3); } }',
    top: 'writeFlags (layerSets); meshQualityControls { maxNonOrtho 55; }',
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^writeFlags is not applied/),
    'castellatedMeshControls.nCellsBetwenLevels has no effect here.',
    'castellatedMeshControls.refinementSurfaces.drm matches nothing, and has no effect.',
  ]);
  expect(options.quality).toEqual({ maxNonOrtho: 55 });
});

test.for([
  [{ top: 'castellatedMesh no;' }, /line \d+: castellatedMesh is off/],
  [{ geometry: 'drum { type extrudedCircle; }' }, /geometry.drum.type is "extrudedCircle"/],
  [{ geometry: 'drum { radius #calc "system(1)"; }' }, /#calc is not plain arithmetic, at "system"/],
  [{ geometry: 'drum { type triSurfaceMesh; file "a.stl"; }' }, /names "a.stl", which is not in constant/],
  [{ controls: 'limitRegions { drum { mode inside; levels ((1 -1)); } }' }, /limitRegions.drum removes cells/],
  [{ controls: 'refinementSurfaces { drum { blockLevel 1; } }' }, /drum.blockLevel removes the cells/],
  [{ controls: 'faceZoneControls { a_to_b { faceType baffle; } }' }, /a_to_b.faceType makes patches/],
  [{ controls: 'refinementSurfaces { drum { level (2 1); } }' }, /drum.level should be the lower level/],
  [{ controls: '#remove locationInMesh\n' }, /locationInMesh is missing/],
  [
    {
      blocks: block([0, -1, -1, 1, 1, 1], '2 2 2', [
        ['a', 'type cyclic; neighbourPatch b;', [2, 4]],
        ['b', 'type cyclic; neighbourPatch a;', [3, 5]],
      ]),
    },
    /cyclic patches "a", "b"/,
  ],
  [
    { blocks: block([-1, -1, -1, 1, 1, 1], '2 2 2', ALL_ROUND), controls: 'features ({ file "a.eMesh"; level 1; });' },
    /Run surfaceFeatureExtract/,
  ],
])('a dictionary that cannot be honoured is refused with the cause (%#)', async ([changes, message], context) => {
  need(context, 'OpenFOAM');
  await expect(translated(changes)).rejects.toThrow(message);
});

test.each([
  [['-overwirte'], /unknown option "-overwirte".*-overwrite/],
  [['-surfaceSimplify', '(0 0 0)'], /has no -surfaceSimplify/],
  [['-case', 'nowhere'], /snappyHexMeshDict: there is no such file/],
])('the flags %j are refused', (flags, message) => {
  const { status, stderr } = hexcut('snappy', ...flags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("a message of the mesher's names the dictionary's keys", () =>
  expect(
    ['the point to keep is on the wall. Move --keep into the fluid.', 'Lower it: --quality minVol=0.'].map(
      inSnappyTerms,
    ),
  ).toEqual([
    'locationInMesh is on the wall. Move locationInMesh into the fluid.',
    'Lower it: "minVol 0;" in meshQualityControls.',
  ]));

test('a later rank leaves at once', () => {
  const env = { ...process.env, OMPI_COMM_WORLD_RANK: '1' };
  expect(spawnSync(process.execPath, [COMMAND, 'snappy', '-parallel', '-case', 'nowhere'], { env }).status).toBe(0);
});

test('the docs have every key that is needless or reported', () => {
  const page = readFileSync(join(ROOT, 'docs/snappy.md'), 'utf8');
  expect([...NEEDLESS, ...REPORTED.keys()].filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
});

test('a second run with -overwrite warns that its background has been meshed', (context) => {
  need(context, 'OpenFOAM');
  const folder = snappyCase(DRUM);
  const isWarned = (...flags) => hexcut('snappy', '-case', folder, ...flags).stderr.includes('run blockMesh again');
  expect([isWarned('-overwrite'), isWarned('-overwrite', '-dry-run')]).toEqual([false, true]);
});
