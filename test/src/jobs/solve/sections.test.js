import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { uPlus } from '../../../../dist/kernels/physics/wall-laws.js';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { frictionRatios, plateOnCutCells, SMALL_FLOW } from '../../../support/flows.js';
import { hashesIn } from '../../../support/folders.js';
import { need } from '../../../support/outside.js';
import { keepCheckpoints } from '../../../support/resuming.js';
import { scratch } from '../../../support/scratch.js';
import { example, facesAlong, frictionError, pressureNoise, turnedPlate } from '../../../support/sections.js';
import { expectWithin } from '../../../support/within.js';

/** The example's first tenth of a metre, in 330 cells. Its boundary layer is only four of them thick, so the friction is rough. */
const shortPlate = async (solver) => ({
  ...(await turnedPlate(15, { residualDrop: 4, coarseStarts: false, ...solver })),
  scale: 0.05,
  surfaceSize: 3e-4,
  threads: 1,
});
const FAR_PART = [0.06, 0.09];

test('each wall model gives the friction of a plate that cuts the cells, with far less noise than the paper has', async (context) => {
  need(context, 'the data folder');
  const output = scratch();
  const results = [];
  for (const solver of [{ cutCells: 'paper' }, { wall: 'ode' }, { wall: 'stress' }])
    results.push(await solveHere(await shortPlate(solver)));
  results.push(await solveHere({ ...(await shortPlate({ residualDrop: 8 })), output }));
  const [paper, ...smooth] = results.map((result) => facesAlong(result, FAR_PART, 15));
  for (const faces of smooth) {
    expect(frictionError(faces, 'flatplate')).toBeLessThan(0.15);
    expect(pressureNoise(faces)).toBeLessThan(pressureNoise(paper) / 5);
  }
  expect(results[1].report.wallOde).toEqual({
    whole: results[1].surface.cf.length,
    noSource: 0,
    analytic: 0,
    failures: 0,
  });

  const { report, profiles } = results.at(-1);
  expect(report).toMatchObject({ model: 'sa', solver: 'newton', wall: 'analytic', limiterFrozen: false });
  expect(report.iterations).toBeLessThan(30);
  const { yPlus, uPlus: found } = profiles.at(-1).points[1];
  expect(found / uPlus(yPlus)).toBeCloseTo(1, 1);
  expect(readFileSync(join(output, 'report.html'), 'utf8')).toMatch(/Cp at z = 0<.*Cf at z = 0<.*u\+ at/s);
});

test.for([0.1, 0.064, 0.032])(
  'on layers under cells of %d, the plate has its friction within 2 %%',
  async (surfaceSize, context) => {
    need(context, 'the data folder');
    const result = await solveHere({
      ...(await example('flat-plate')),
      surfaceSize,
      solver: { residualDrop: 4 },
      threads: 1,
    });
    expect(frictionError(facesAlong(result, [0.5, 1.8]), 'flatplate')).toBeLessThan(0.02);
    expect(result.report.warnings).toEqual([]);
  },
);

test("a turbulent airfoil has layers unless the case says none, and on a coarse mesh is near CFL3D's forces", async () => {
  const options = { ...(await example('naca0012-turbulent')), surfaceSize: 0.008, minSize: 0.001, threads: 1 };
  const { report } = await solveHere({ ...options, solver: { residualDrop: 4 } });
  expectWithin([report.forces.cl / 1.0909], 0.01, "CL over CFL3D's");
  expectWithin([report.forces.cd / 0.01231], 0.08, "CD over CFL3D's");
  expectWithin([report.layerYPlus / 25], 0.2, 'y+ over its aim');
  expect(report.starts[0].cells).toBeLessThan(report.cells / 2);
  const bare = await solveHere({ ...options, layers: 0, solver: { residualDrop: 0.5 } });
  expect(bare.report.layers).toBeUndefined();
  expect(bare.report.yPlus).toBeGreaterThan(10 * report.yPlus);
});

const TINY_SECTION = {
  geometry: 'naca0012-sharp',
  domain: [-4, -4, 0, 4, 4, 1],
  maxSize: 2,
  surfaceSize: 0.0625,
  bufferCells: 2,
  adapt: { cycles: 0 },
  threads: 1,
};

test('Newton, with either preconditioner, Runge-Kutta and LU-SGS find the same flow', async () => {
  const forcesBy = async (solver) =>
    (
      await solveHere({
        ...TINY_SECTION,
        flow: { mach: 0.4, alpha: 2 },
        solver: { residualDrop: 6, limiterThreshold: 1e3, ...solver },
      })
    ).report;
  const newton = await forcesBy({});
  for (const solver of [{ preconditioner: 'jacobi' }, { method: 'runge-kutta' }, { method: 'lu-sgs' }]) {
    const { forces, krylovVectors = Infinity } = await forcesBy(solver);
    expect(forces.cl / newton.forces.cl, JSON.stringify(solver)).toBeCloseTo(1, 3);
    expect(krylovVectors).toBeGreaterThan(3 * newton.krylovVectors);
  }
});

test('an airfoil has the lift of potential flow', async () => {
  const { report } = await solveHere({
    geometry: 'naca0012-sharp',
    surfaceSize: 0.016,
    minSize: 0.002,
    flow: { mach: 0.3, alpha: 3 },
    adapt: { cycles: 0 },
    threads: 1,
  });
  // A panel method's 6.92 a radian, by Prandtl and Glauert.
  expect(report.forces.cl / ((6.92 * 3 * Math.PI) / 180 / Math.sqrt(1 - 0.09))).toBeCloseTo(1, 1);
  expect(Math.abs(report.forces.cd)).toBeLessThan(0.002);
  expect(report.residualDrop).toBeGreaterThanOrEqual(8);
});

test('a turbulent solve goes on from a coarse start, and from amid its ODEs, to the same files', async () => {
  const options = {
    ...(await shortPlate({ wall: 'ode', coarseStarts: true, residualDrop: 5 })),
    surfaceSize: 3.9e-4,
    bufferCells: 1,
  };
  const { names, killedAt, output, report } = await keepCheckpoints(options, solveHere);
  expect(report.starts).toHaveLength(1);
  for (const name of [names.find((each) => each.endsWith('adapt')), names.at(-2)]) {
    const resumed = killedAt(name);
    await solveHere({ ...options, page: false, resume: true, threads: 2, output: resumed });
    expect(hashesIn(resumed), name).toEqual(hashesIn(output));
  }
});

test("in 3D, Newton finds LU-SGS's flow, and solves the Spalart-Allmaras model on layers", async () => {
  const drag = async (method) =>
    (await solveHere({ ...SMALL_FLOW, solver: { method, residualDrop: 7, limiterThreshold: 1e3 } })).report.forces.cd;
  expect((await drag('newton')) / (await drag('lu-sgs'))).toBeCloseTo(1, 3);
  const result = await solveHere({
    ...plateOnCutCells({ reynolds: 5e6, model: 'sa' }, 1 / 8),
    adapt: { cycles: 0 },
    threads: 1,
  });
  // White's fit to a turbulent plate.
  expectWithin(
    frictionRatios(result, (x) => 0.455 / Math.log(0.06 * 5e6 * x) ** 2),
    0.15,
    'friction',
  );
});

test.for([
  [{ model: 'sa', reynolds: 1e6 }, 'lu-sgs'],
  [{ model: 'k-epsilon', reynolds: 1e6 }, 'newton'],
])('%o by %s is refused', ([flow, method]) =>
  expect(solveHere({ ...TINY_SECTION, flow: { mach: 0.2, ...flow }, solver: { method } })).rejects.toThrow(
    /is not solved by/,
  ),
);
