import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solve } from '../../../../dist/src/index.js';
import { scratch } from '../../../support/scratch.js';
import { circle, couetteTorque, cpGradient, quarterSphere, WATER } from '../../../support/slow-flows.js';

const ONE_MESH = { adapt: { cycles: 0 }, page: false };
const near = (value, expected, share) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);

test.each([
  ['LU-SGS', 0.1, (mach) => quarterSphere(mach, 0.125)],
  // At Mach 0.1 compressibility itself moves this suction peak by over 0.01.
  [
    "Newton's method",
    0.05,
    (mach) => ({ geometry: 'naca0012', surfaceSize: 0.04, flow: { mach, alpha: 2 }, ...ONE_MESH }),
  ],
])('under %s neither the pressures nor the steps depend on a low Mach number', async (_, fastest, caseAt) => {
  const [fast, ...slow] = await Promise.all([fastest, 0.01, 0.001].map((mach) => solve(caseAt(mach))));
  for (const { surface, report } of slow) {
    expect(Math.max(...surface.cp.map((cp, face) => Math.abs(cp - fast.surface.cp[face])))).toBeLessThan(0.01);
    near(report.iterations, fast.report.iterations, 0.25);
  }
  near(Math.max(...slow[1].fields.mach), Math.max(...slow[0].fields.mach) / 10, 1e-3);
});

test("the torque between two cylinders is Couette's, wherever their axis is", async () => {
  const geometry = [circle('outer', 0.02), circle('inner', 0.01)];
  const { report } = await solve({
    geometry,
    translate: [0.1, 0, 0],
    keep: [0.115, 0, 0],
    surfaceSize: 0.00063,
    flow: { speed: 0.01, ...WATER },
    boundaries: { inner: { type: 'wall', rpm: -30 / Math.PI, centre: [0.1, 0, 0] } },
    ...ONE_MESH,
  });
  near(report.boundaries.find(({ name }) => name === 'inner').si.torque, couetteTorque(0.01, 0.02, 1, WATER), 0.02);
});

const line = (name, ...curve) => ({ name, curve });
/** It is 10 mm high and 80 mm long. */
const CHANNEL = {
  geometry: [
    line('inlet', [0, 0.01], [0, 0]),
    line('floor', [0, 0], [0.08, 0]),
    line('outlet', [0.08, 0], [0.08, 0.01]),
    line('roof', [0.08, 0.01], [0, 0.01]),
  ],
  inside: true,
  surfaceSize: 0.0005,
  flow: { speed: 0.002, ...WATER },
  ...ONE_MESH,
};

test("a mass flow of water along a channel has Poiseuille's gradient, in pascals", async () => {
  const output = scratch();
  const boundaries = { inlet: { type: 'inflow', massFlow: 0.04 }, outlet: { type: 'outflow', pressure: 0.5 } };
  const result = await solve({ ...CHANNEL, boundaries, output });
  const { si, model } = result.report;
  const [inlet, outlet] = ['inlet', 'outlet'].map(
    (end) => result.report.boundaries.find(({ name }) => name === end).si,
  );
  // The mean speed is 4 mm/s.
  const gradient = (12 * 1e-3 * 0.004) / 0.01 ** 2;
  expect(model).toBe('laminar');
  near(-si.dynamicPressure * cpGradient(result, 0.04, 0.07), gradient, 0.02);
  near(inlet.massFlow, -0.04, 1e-9);
  near(outlet.massFlow, 0.04, 1e-5);
  near(outlet.pressure, 0.5, 1e-3);
  // The entrance adds about 0.7 dynamic pressures, and the corners of the inlet some more.
  expect(si.pressureDrop.static - 0.08 * gradient).toBeGreaterThan(0.5 * 0.008);
  expect(si.pressureDrop.static - 0.08 * gradient).toBeLessThan(1.5 * 0.008);
  const [header, row] = readFileSync(join(output, 'surface.csv'), 'utf8')
    .split('\n')
    .map((text) => text.split(','));
  near(row[header.indexOf('p')], 0.002 * row[header.indexOf('cp')], 1e-12);
});

test("a sliding roof gives a periodic channel Couette's shear, with no pressure gradient", async () => {
  const { report } = await solve({
    geometry: { type: 'box', name: 'floor', bounds: [-1, -1, -1, 1, 1, 0] },
    domain: [0, 0, -0.002, 0.004, 0.004, 0.008],
    keep: [0.002, 0.002, 0.004],
    periodic: 'x,y',
    maxSize: 0.001,
    surfaceSize: 0.001,
    layers: 0,
    flow: { speed: 0.002, ...WATER, model: 'laminar' },
    boundaries: { zMax: { type: 'wall', velocity: [0.002, 0, 0] } },
    ...ONE_MESH,
  });
  near(report.si.drag, (1e-3 * 0.002 * 0.004 ** 2) / 0.008, 0.005);
  expect(report.pressureGradient).toBeUndefined();
});

test('air in real units has the coefficients of its Mach and Reynolds numbers', async () => {
  const sphere = { ...quarterSphere(0.1, 0.125), layers: 0 };
  const speed = 0.1 * Math.sqrt(1.4 * 287.05 * 300);
  const { report: plain } = await solve({ ...sphere, flow: { mach: 0.1, reynolds: 50 } });
  const { report } = await solve({ ...sphere, flow: { speed, nu: speed / 50, density: 1.2 } });
  near(report.si.drag, plain.forces.cd * 0.6 * speed ** 2 * sphere.reference.area, 1e-6);
});

test.each([
  [{ flow: { speed: 1, mach: 0.1 } }, /flow.mach does not go with flow.speed/],
  [{ flow: { mach: 0.1, nu: 1e-6 } }, /flow.nu needs flow.speed/],
  [{ boundaries: { inlet: { type: 'inflow', speed: 1, massFlow: 1 } } }, /only one of a speed, a massFlow and totals/],
  [{ boundaries: { inlet: { type: 'inflow', speed: 5000 } } }, /as fast as sound/],
  [{ boundaries: { outlet: 'wall' } }, /no way out/],
  [{ boundaries: { roof: { type: 'wall', velocity: [0, 1, 0] } } }, /would move into the fluid/],
  [{ boundaries: { roof: { type: 'slip', velocity: [1, 0, 0] } } }, /only on a wall/],
])('%j is refused', (change, message) =>
  expect(solve({ ...CHANNEL, surfaceSize: 0.002, ...change })).rejects.toThrow(message),
);
