import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { interpolate, tableIn } from '../support/flows.js';
import { DATA, need } from '../support/outside.js';
import {
  example,
  facesAlong,
  frictionError,
  pressureError,
  pressureNoise,
  rootMeanSquare,
  turnedPlate,
  WALLS,
} from '../support/sections.js';
import { solved } from '../support/solved.js';

beforeEach((context) => need(context, 'OpenFOAM', 'the data folder'));

const PLATE = [0.5, 1.8];
const BUMP = [0.3, 1.4];

async function converged(name, options) {
  const result = await solved(name, options);
  expect(result.report.residualDrop).toBeGreaterThanOrEqual(8);
  return result;
}

function told(name, value) {
  console.log(`  ${name} ${value.toPrecision(3)}`);
  return value;
}

test.for(WALLS)('the bump, with the %s wall, and on cells twice the size', async (wall) => {
  const options = { ...(await example('bump')), solver: { wall } };
  const errors = [];
  for (const coarsening of [1, 2]) {
    const faces = facesAlong(
      await converged(`bump-${wall}-${coarsening}`, { ...options, surfaceSize: coarsening * options.surfaceSize }),
      BUMP,
    );
    errors.push({ cf: told('Cf', frictionError(faces, 'bump')), cp: told('Cp', pressureError(faces)) });
  }
  const [fine, coarse] = errors;
  expect(fine.cf).toBeLessThan(Math.min(0.05, coarse.cf));
  expect(fine.cp).toBeLessThan(Math.min(0.01, coarse.cp));
});

test.for(WALLS)('the flat plate, with the %s wall', async (wall) => {
  const result = await converged(`plate-${wall}`, { ...(await example('flat-plate')), solver: { wall } });
  expect(told('Cf', frictionError(facesAlong(result, PLATE), 'flatplate'))).toBeLessThan(0.02);
});

test.for(WALLS)("the plate at 15°, with the %s wall, and by the paper's scheme", async (wall) => {
  const faces = facesAlong(await converged(`plate15-${wall}`, await turnedPlate(15, { wall })), PLATE, 15);
  expect(told('Cf', frictionError(faces, 'flatplate'))).toBeLessThan(0.03);
  const papers = facesAlong(
    await solved(`plate15-${wall}-paper`, await turnedPlate(15, { wall, cutCells: 'paper', residualDrop: 4 })),
    PLATE,
    15,
  );
  told("the paper's Cf", frictionError(papers, 'flatplate'));
  expect(told("the paper's noise", pressureNoise(papers)) / told('noise', pressureNoise(faces))).toBeGreaterThan(5);
});

test.for(WALLS.flatMap((wall) => [2, 30, 45].map((degrees) => [degrees, wall])))(
  'another angle: %d°, with the %s wall',
  async ([degrees, wall]) => {
    const faces = facesAlong(
      await converged(`plate${degrees}-${wall}`, await turnedPlate(degrees, { wall })),
      PLATE,
      degrees,
    );
    told('noise', pressureNoise(faces));
    expect(told('Cf', frictionError(faces, 'flatplate'))).toBeLessThan(0.03);
  },
);

test('the long plate', async () => {
  const faces = facesAlong(await converged('long-plate', await example('long-plate')), [0.5, 0.95]);
  // CFL3D's plate has the same Reynolds numbers at twice the distance.
  const rows = tableIn(join(DATA, 'reference/flatplate/cf_cfl3d.dat'));
  expect(told('Cf', rootMeanSquare(faces.map(({ x, cf }) => cf / interpolate(rows, 2 * x) - 1)))).toBeLessThan(0.03);
});

test('the turbulent airfoil', async () => {
  const { forces } = (await converged('naca0012-turbulent', await example('naca0012-turbulent'))).report;
  // CFL3D's, from NASA's Turbulence Modeling Resource.
  expect(Math.abs(forces.cl / 1.091 - 1)).toBeLessThan(0.01);
  expect(Math.abs(forces.cd / 0.0123 - 1)).toBeLessThan(0.04);
});

test.for([
  ['naca0012', 0.15, 0, 6e6],
  ['naca4412', 0.1, 4, 3e6],
  ['naca2412', 0.3, 14, 9e6],
  ['naca0006', 0.2, 5, 2e7],
  ['naca6424', 0.2, -6, 3e6],
  ['naca2412', 0.05, 8, 5e5],
  ['naca0012', 0.15, 4, 1e8],
])('%s converges with no setting at Mach %d, %d° and Re %d', async ([geometry, mach, alpha, reynolds]) => {
  const { report } = await converged(`${geometry}-${mach}-${alpha}`, { geometry, flow: { mach, alpha, reynolds } });
  expect(report.iterations).toBeLessThan(50);
});

test('the turbulent high-lift section 30P30N converges', () =>
  converged('30p30n', {
    geometry: ['slat', 'main', 'flap'].map((part) => join(DATA, `geometry/airfoils/30p30n_${part}.dat`)),
    flow: { mach: 0.2, alpha: 8, reynolds: 9e6 },
  }));

test.for([0.3, 0.5, 0.7, 0.8, 0.85, 0.95, 1.05, 1.2])('the inviscid airfoil at Mach %d', async (mach) => {
  const options = await example('naca0012-euler');
  const { forces } = (await converged(`naca0012-${mach}`, { ...options, flow: { ...options.flow, mach } })).report;
  // With no shock there is no drag.
  if (mach <= 0.7) expect(Math.abs(forces.cd)).toBeLessThan(2e-4);
  else expect(forces.cd).toBeGreaterThan(0.02);
});
