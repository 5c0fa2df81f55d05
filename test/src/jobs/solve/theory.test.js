import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { MIN_STATE } from '../../../../dist/systems/fv/lu-sgs/sweeps.js';
import { blasiusFriction, pitotPressure, wedgePressure } from '../../../support/flow-theory.js';
import {
  frictionRatios,
  interpolate,
  meanOf,
  plateOnBlocks,
  pressuresOf,
  tableIn,
  wallFaces,
  wedge,
} from '../../../support/flows.js';
import { DATA, need } from '../../../support/outside.js';
import { scratch } from '../../../support/scratch.js';
import { box, cylinder, prism } from '../../../support/shapes.js';
import { expectWithin } from '../../../support/within.js';

const solve = (options) => solveHere({ threads: 1, ...options });

test.for([
  [2, 10],
  [5, 15],
])("at Mach %d a wedge of %d° has the oblique shock's pressure, and so its forces", async ([mach, degrees]) => {
  const result = await solve({ ...wedge(mach, degrees, 1 / 32), reference: { area: 1 / 16 } });
  const pressure = wedgePressure(mach, degrees);
  const behind = wallFaces(result).filter(({ x }) => x > 0.5);
  expectWithin(
    pressuresOf(behind, mach).map((own) => own / pressure),
    0.01,
    `wedge at Mach ${mach}`,
  );
  const cp = (pressure - 1) / (0.7 * mach * mach);
  const slope = Math.tan((degrees * Math.PI) / 180);
  const { cl, cd, cm } = result.report.forces;
  // The stream presses the ramp down behind the origin, which lifts the nose.
  expectWithin([-cl / cp, cd / (cp * slope), cm / (0.5 * cp * (1 + slope * slope))], 0.03, 'its forces');
});

test('the stream turns toward the lift axis, and the forces with it', async () => {
  const { domain, ...ramp } = wedge(2, 5, 1 / 32);
  const level = 5;
  const result = await solve({ ...ramp, domain: domain.with(0, 0), flow: { mach: 2, alpha: -level, liftAxis: 'y' } });
  const behind = wallFaces(result).filter(({ x }) => x > 0.5);
  expect(meanOf(pressuresOf(behind, 2)) / wedgePressure(2, 10)).toBeCloseTo(1, 2);
  const { cl, cd } = result.report.forces;
  expect(-cd / cl).toBeCloseTo(Math.tan(Math.PI / 18), 10);
});

const slab = (geometry, domain, size) => ({
  geometry,
  domain: [domain[0], 0, 0, ...domain.slice(1), size],
  maxSize: size,
  surfaceSize: size,
  adapt: { cycles: 0 },
});

test('a cylinder at Mach 8 has the pitot pressure, and grows no carbuncle', async () => {
  const round = cylinder(0.5, 2, 128);
  const result = await solve({
    ...slab(
      { ...round, positions: round.positions.map((part, at) => (at % 3 === 2 ? part - 0.5 : part)) },
      [-1, 0, 1.5],
      1 / 32,
    ),
    flow: { mach: 8, liftAxis: 'y' },
  });
  const faces = wallFaces(result).toSorted((a, b) => b.cp - a.cp);
  expectWithin([pressuresOf(faces, 8)[0] / pitotPressure(8)], 0.02, 'pitot pressure');
  expect(faces[0].y).toBeLessThan(0.05);
});

test.for([3, 15])('behind a step at Mach %d the gas thins, and stays a gas', async (mach) => {
  const { report, fields } = await solve({
    ...slab(box([-2, -1, -1], [0.01, 0.51, 1]), [-0.5, 2, 1], 1 / 16),
    flow: { mach, liftAxis: 'y' },
    boundaries: { xMin: 'inflow' },
  });
  expect(report).toMatchObject({ converged: true, backOffs: 0 });
  expect(Math.min(...fields.pressure)).toBeLessThan(0.3);
  // No cell rests on the floor that the update keeps.
  expect(Math.min(...fields.pressure, ...fields.density)).toBeGreaterThan(2 * MIN_STATE);
});

test('a choked nozzle passes the critical mass flow, and as much leaves as enters', async () => {
  const bump = Array.from({ length: 41 }, (_, step) => [
    1 - step / 20,
    0.125 * (1 + Math.cos(Math.PI * (1 - step / 20))) + 0.01,
  ]);
  const { report } = await solve({
    ...slab(prism([[-3, -1], [3, -1], [3, 0.01], ...bump, [-3, 0.01]], -1, 1), [-1.5, 1.5, 0.5], 1 / 32),
    flow: { mach: 0.3, liftAxis: 'y' },
    reference: { area: 1 / 32 },
    boundaries: {
      xMin: { type: 'inflow', totalPressure: 1.6, totalTemperature: 1.2 },
      xMax: 'outflow',
      yMax: 'symmetry',
    },
    solver: { residualDrop: 6 },
  });
  const [entering, leaving] = ['xMin', 'xMax'].map(
    (side) => report.boundaries.find(({ name }) => name === side).massFlow,
  );
  expectWithin([leaving / ((0.24 * 1.6 * (2 / 2.4) ** 3) / Math.sqrt(1.2) / 0.3)], 0.01, 'choked flow');
  expect(entering / leaving).toBeCloseTo(-1, 4);
});

test("a laminar plate has Blasius's friction", async () => {
  const result = await solve(
    plateOnBlocks(scratch(), { model: 'laminar', reynolds: 1e5 }, { along: 48, across: 40, firstCell: 3e-4 }),
  );
  expect(result.report.method).toBe('imported');
  expectWithin(
    frictionRatios(result, (x) => blasiusFriction(1e5 * x)),
    0.03,
    'laminar plate',
  );
});

test("a k-epsilon plate at y+ 30 has the reference's friction", async (context) => {
  need(context, 'the data folder');
  const reference = tableIn(join(DATA, 'reference/flatplate/cf_cfl3d.dat'));
  const result = await solve(plateOnBlocks(scratch(), { reynolds: 5e6 }, { along: 48, across: 32, firstCell: 3.2e-4 }));
  expect(result.report.model).toBe('k-epsilon');
  expectWithin([result.report.yPlus / 30], 0.1, 'y+ over 30');
  expectWithin(
    frictionRatios(result, (x) => interpolate(reference, x)),
    0.06,
    'turbulent plate',
  );
});
