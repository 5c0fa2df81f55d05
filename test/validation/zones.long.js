// These are real jobs with zones, regions and periodic sides. OpenFOAM's own solvers run on them.
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { turned } from '../../dist/src/fuzz/trials/shapes.js';
import { mesh } from '../../dist/src/index.js';
import { checkQuality, DATA, need, runFoam, TUTORIALS } from '../support/outside.js';
import { scratch } from '../support/scratch.js';

const GEOMETRY = join(TUTORIALS, 'resources/geometry');
const ROTATIONS = [
  [0, 0, 0],
  [17, 63, 148],
  [201, 38, 79],
  [311, 254, 26],
];
const rotationsOf = (angles) => angles.map((angle, axis) => `${'xyz'[axis]}:${angle}`);

async function judgedMesh(options, volumes = {}, output = scratch()) {
  const { report, mesh: first } = await mesh({ ...options, output, force: true, page: false, threads: 1 });
  const errors = report.cellZones?.map(({ name, volume }) => (name in volumes ? volume / volumes[name] - 1 : 0)) ?? [];
  const coverage = report.layers?.patches.map((patch) => patch.coverage.toFixed(3));
  console.log(
    `${report.cells} cells by the ${report.method}; volumes out by ${errors.map((error) => error.toExponential(1)).join()}; coverage ${coverage?.join()}`,
  );
  expect(report.cellZones?.map(({ name }) => name) ?? []).toEqual(expect.arrayContaining(Object.keys(volumes)));
  expect(Math.max(0, ...errors.map(Math.abs))).toBeLessThan(0.005);
  expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
  for (const threads of [2, 3]) expect(isDeepStrictEqual((await mesh({ ...options, threads })).mesh, first)).toBe(true);
  return report;
}

test.for(ROTATIONS)('the stirred tank, turned by %i, %i and %i degrees', async (angles, context) => {
  need(context, 'OpenFOAM', 'the data folder');
  const geometry = ['stirred-tank.stl', 'stirred-tank-zone.stl'].map((file) => join(DATA, 'cases', file));
  const layers = { layers: 3, firstLayer: 0.003, layersOn: 'paddle' };
  const options = { geometry, inside: true, surfaceSize: 0.05, cellZone: 'rotor:zone', rotate: rotationsOf(angles) };
  const report = await judgedMesh({ ...options, ...layers }, { rotor: 0.883 });
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.97);
});

test.for(ROTATIONS)('the board, turned by %i, %i and %i degrees', async (angles, context) => {
  need(context, 'OpenFOAM', 'the data folder');
  const points = {
    air: [0.05, 0.04, 0.02],
    board: [0.01, 0.01, 0.0008],
    chip: [0.05, 0.04, 0.0026],
    sink: [0.05, 0.04, 0.005],
  };
  const options = {
    geometry: join(DATA, 'cases/board.stl'),
    rotate: rotationsOf(angles),
    domain: angles.some(Boolean) ? [-0.16, -0.16, -0.16, 0.16, 0.16, 0.16] : [-0.05, -0.01, -0.01, 0.2, 0.09, 0.05],
    region: Object.entries(points).map(([name, positions]) => ({ name, at: turned({ positions }, angles).positions })),
    surfaceSize: 0.002,
    layers: 3,
    firstLayer: 0.0001,
    layersOn: 'sink',
  };
  const report = await judgedMesh(options, { board: 1.28e-5, chip: 1.8e-6, sink: 4.8e-6 });
  // The layers end a cell from the chip, on about 8 % of the sink.
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.88);
});

function tutorial(name) {
  const folder = scratch();
  cpSync(join(TUTORIALS, name), folder, { recursive: true });
  return folder;
}

function run(folder, program, ...flags) {
  const { status, stdout, stderr } = runFoam(program, '-case', folder, ...flags);
  expect([program, status, status === 0 ? '' : stderr]).toEqual([program, 0, '']);
  return stdout;
}

/** Runs a solver for 20 steps, whose length is the case's own. Some of its functions would have to be compiled. */
function runTwentySteps(folder, solver) {
  const settings = { writeControl: 'timeStep', writeInterval: 20, stopAt: 'nextWrite', functions: '{}' };
  for (const [entry, value] of Object.entries(settings))
    runFoam('foamDictionary', join(folder, 'system/controlDict'), '-entry', entry, '-set', String(value));
  const log = run(folder, solver);
  expect(log.match(/^Time = /gm)).toHaveLength(20);
  return log;
}

const filesIn = (folder, pattern) =>
  readdirSync(join(GEOMETRY, folder))
    .filter((file) => pattern.test(file))
    .map((file) => join(GEOMETRY, folder, file));

const TURNING = {
  propeller: () => ({
    geometry: filesIn('propeller', /^(outer|propeller|innerCylinderSmall)/),
    patchAt: ['0.1,0.2,0.1:inlet', '0,-0.8,0:outlet'],
    surfaceSize: 0.025,
    patchSize: ['propeller*:0.004', 'innerCylinderSmall:0.007'],
    minSize: 0.004,
    cellZone: 'innerCylinderSmall:innerCylinderSmall',
    faceZone: 'innerCylinderSmall:innerCylinderSmall:sliding:AMI1,AMI2',
  }),
  rotatingFanInRoom: () => ({
    geometry: filesIn('rotatingFanInRoom', /./),
    surfaceSize: 0.2,
    patchSize: ['AMI:0.05', 'fan:0.025'],
    cellZone: 'rotatingZone:AMI',
    faceZone: 'rotatingZone:AMI:sliding:AMI1,AMI2',
  }),
};

test.for(Object.keys(TURNING))("pimpleFoam turns the zone of OpenFOAM's %s", async (name, context) => {
  need(context, 'OpenFOAM', "OpenFOAM's examples");
  const folder = tutorial(`incompressible/pimpleFoam/RAS/${name}`);
  await judgedMesh({ ...TURNING[name](), inside: true }, {}, folder);
  cpSync(join(folder, '0.orig'), join(folder, '0'), { recursive: true });
  const log = runTwentySteps(folder, 'pimpleFoam');
  const sums = [...log.matchAll(/sum\(weights\) min:(\S+) max:(\S+)/g)].flatMap(([, ...ends]) => ends.map(Number));
  console.log(`${name}: the AMI weights sum to between ${Math.min(...sums)} and ${Math.max(...sums)}`);
  expect([sums.length > 40, Math.min(...sums) > 0.95, Math.max(...sums) < 1.05]).toEqual([true, true, true]);
});

test("chtMultiRegionFoam runs on the five regions of OpenFOAM's heater", async (context) => {
  need(context, 'OpenFOAM', "OpenFOAM's examples");
  const folder = tutorial('heatTransfer/chtMultiRegionFoam/snappyMultiRegionHeater');
  const options = {
    geometry: join(GEOMETRY, 'geom.stl.gz'),
    domain: [-0.1, -0.04, -0.05, 0.1, 0.04, 0.05],
    patch: ['xMin:minX', 'xMax:maxX', 'yMin:minY:wall', 'yMax:maxY:wall', 'zMin:minZ:wall', 'zMax:maxZ:wall'],
    region: [
      'topAir:-.05,.015,.005',
      'bottomAir:-.05,-.015,.005',
      'heater:.005,.005,.005',
      'leftSolid:-.05,.005,.005',
      'rightSolid:.05,.005,.005',
    ],
    surfaceSize: 0.005,
  };
  // The heater is a bar of 26.67 by 8 by 100 mm on a stem of 26.67 by 40 by 20 mm.
  const [bar, stem] = [(0.08 / 3) * 0.008 * 0.1, (0.08 / 3) * 0.04 * 0.02];
  const solid = (0.2 * 0.008 * 0.1 - bar) / 2;
  await judgedMesh(
    options,
    { topAir: 6.4e-4, bottomAir: 8e-4 - stem, heater: bar + stem, leftSolid: solid, rightSolid: solid },
    folder,
  );
  cpSync(join(folder, '0.orig'), join(folder, '0'), { recursive: true });
  run(folder, 'splitMeshRegions', '-cellZones', '-overwrite');
  for (const region of ['topAir', 'bottomAir', 'heater', 'leftSolid', 'rightSolid'])
    run(folder, 'changeDictionary', '-region', region);
  runTwentySteps(folder, 'chtMultiRegionFoam');
});

const dictionary = (name, entries, kind = 'dictionary') =>
  `FoamFile { version 2.0; format ascii; class ${kind}; object ${name}; }\n${entries}\n`;
const field = (name, kind, dimensions, value, wall) =>
  dictionary(
    name,
    `dimensions [${dimensions}]; internalField uniform ${value}; boundaryField { cyclic { type cyclic; } wall { type ${wall}; } }`,
    kind,
  );
const DRIVEN_FLOW = {
  '0/U': field('U', 'volVectorField', '0 1 -1 0 0 0 0', '(1 0 0)', 'noSlip'),
  '0/p': field('p', 'volScalarField', '0 2 -2 0 0 0 0', '0', 'zeroGradient'),
  'constant/transportProperties': dictionary('transportProperties', 'transportModel Newtonian; nu 0.05;'),
  'constant/turbulenceProperties': dictionary('turbulenceProperties', 'simulationType laminar;'),
  'constant/fvOptions': dictionary(
    'fvOptions',
    'drive { type meanVelocityForce; selectionMode all; fields (U); Ubar (1 0 0); }',
  ),
  'system/controlDict': dictionary(
    'controlDict',
    'startFrom startTime; startTime 0; stopAt endTime; endTime 100; deltaT 1; writeControl timeStep; writeInterval 1000;',
  ),
  'system/fvSchemes': dictionary(
    'fvSchemes',
    'ddtSchemes { default steadyState; } gradSchemes { default Gauss linear; } divSchemes { default Gauss linear; } laplacianSchemes { default Gauss linear corrected; }',
  ),
  'system/fvSolution': dictionary(
    'fvSolution',
    'solvers { p { solver GAMG; smoother DIC; relTol 0.05; } U { solver smoothSolver; smoother symGaussSeidel; relTol 0.1; } } SIMPLE { pRefCell 0; pRefValue 0; } relaxationFactors { fields { p 0.3; } equations { U 0.7; } }',
  ),
};

test.for([0, 3])('simpleFoam converges on the periodic cell with %i layers', async (layers, context) => {
  need(context, 'OpenFOAM', 'the data folder');
  const folder = scratch();
  const geometry = join(DATA, 'cases/periodic-cell.stl.gz');
  const report = await judgedMesh(
    { geometry, domain: [0, 0, 0, 1, 1, 1], surfaceSize: 0.03, periodic: 'x,y,z', layers },
    {},
    folder,
  );
  expect(Math.abs(report.quality.volume / 0.8554 - 1)).toBeLessThan(0.005);
  mkdirSync(join(folder, '0'));
  for (const [path, text] of Object.entries(DRIVEN_FLOW)) writeFileSync(join(folder, path), text);
  const residuals = Array.from(run(folder, 'simpleFoam').matchAll(/for Ux, Initial residual = ([^,]+)/g), ([, value]) =>
    Number(value),
  );
  console.log(`the residual of Ux falls from ${residuals[0]} to ${residuals.at(-1)}`);
  expect(residuals.at(-1)).toBeLessThan(0.01 * residuals[0]);
});
