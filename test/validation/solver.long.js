import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { conePressure } from '../support/flow-theory.js';
import {
  cellCentres,
  frictionRatios,
  interpolate,
  meanOf,
  plateOnCutCells,
  pressuresOf,
  quarterCone,
  tableIn,
  wallFaces,
} from '../support/flows.js';
import { differenceFromTunnel, shocksOn } from '../support/onera-m6.js';
import { DATA, need, ROOT } from '../support/outside.js';
import { example } from '../support/sections.js';
import { cube, sphere } from '../support/shapes.js';
import { cpGradient, pipe, quarterSphere, WATER } from '../support/slow-flows.js';
import { solved } from '../support/solved.js';
import { expectWithin } from '../support/within.js';

beforeEach((context) => need(context, 'OpenFOAM', 'the data folder'));
process.env.HEXCUT_DATA = DATA;

function expectNearTunnel({ sections }, most) {
  console.log(
    `mean Cp difference ${differenceFromTunnel(sections).toFixed(4)}; shocks at ${JSON.stringify(sections.map(shocksOn))} %`,
  );
  expect(differenceFromTunnel(sections)).toBeLessThanOrEqual(most);
}

test('the M6 wing without viscosity, and on an octree', async () => {
  const options = await example('onera-m6');
  const result = await solved('m6', options);
  const { forces, cells } = result.report;
  expect(forces.cl).toBeGreaterThan(0.27);
  expect(forces.cl).toBeLessThan(0.3);
  expectNearTunnel(result, 0.07);
  // The lambda: two shocks at 44 and 65 % of the span, which have met by 90 %.
  expect([1, 2, 4].map((station) => shocksOn(result.sections[station]).length)).toEqual([2, 2, 1]);

  const { report: octree } = await solved('m6-octree', {
    ...options,
    adapt: { ...options.adapt, tree: 'octree', maxCells: 6e6 },
  });
  expectWithin([forces.cl / octree.forces.cl], 0.01, "CL over the octree's");
  expect(cells).toBeLessThanOrEqual(0.3 * octree.cells);
});

test('the M6 wing with k-epsilon', async () => {
  const result = await solved('m6-turbulent', await example('onera-m6-turbulent'));
  expectNearTunnel(result, 0.05);
  expectWithin([result.report.forces.cl / 0.2693], 0.04, "CL over the reference's");
  expectWithin([result.report.yPlus / 30], 0.2, 'y+ over its target');
});

test('the F-16 parts, projected', async () => {
  const folder = join(DATA, 'geometry/aircraft/f16_parts');
  const { report } = await solved('f16', {
    geometry: readdirSync(folder).map((file) => join(folder, file)),
    scale: 0.01,
    method: 'project',
    surfaceSize: 0.12,
    flow: { mach: 0.3, alpha: 4 },
    reference: { area: 27.87, length: 3.45 },
    adapt: { cycles: 0 },
  });
  expect(report.residualDrop).toBeGreaterThanOrEqual(4);
});

test('the ogive-cylinder', async () => {
  const { report, mesh, fields } = await solved('ogive', await example('ogive-cylinder'));
  const [before, last] = report.cycles.slice(-2).map(({ forces }) => forces.cn);
  expectWithin([last / before], 0.02, 'normal force over that of the cycle before');

  // Near the tail, a vortex stands off the lee side: the flow turns all the way round its centre, the place of least pressure.
  const lee = cellCentres(mesh)
    .map(([x, y, z], cell) => ({ x, y, z, cell }))
    .filter(({ x, y, z }) => Math.abs(x - 11.5) < 0.25 && z > 0.3 && Math.hypot(y, z) > 0.6);
  const core = lee.reduce((a, b) => (fields.pressure[a.cell] < fields.pressure[b.cell] ? a : b));
  const swirls = lee
    .map(({ y, z, cell }) => ({ dy: y - core.y, dz: z - core.z, cell }))
    .filter(({ dy, dz }) => Math.abs(Math.hypot(dy, dz) - 0.2) < 0.05)
    .map(
      ({ dy, dz, cell }) =>
        (dy * fields.velocity[3 * cell + 2] - dz * fields.velocity[3 * cell + 1]) / Math.hypot(dy, dz),
    );
  console.log(
    `vortex at y ${core.y.toFixed(2)}, z ${core.z.toFixed(2)}: swirl ${Math.min(...swirls).toFixed(2)} to ${Math.max(...swirls).toFixed(2)} in ${swirls.length} cells`,
  );
  expect(swirls.length).toBeGreaterThan(30);
  expect(Math.min(...swirls)).toBeGreaterThan(0);
});

test('a cone at Mach 2', async () => {
  const result = await solved('cone', quarterCone(2, 15));
  expectWithin(
    [
      meanOf(
        pressuresOf(
          wallFaces(result).filter(({ x }) => x > 0.5),
          2,
        ),
      ) / conePressure(2, 15),
    ],
    0.01,
    'mean pressure',
  );
});

test.for(['k-epsilon', 'sa'])("the %s plate on hexcut's own layers", async (model) => {
  const reference = tableIn(join(DATA, 'reference/flatplate/cf_cfl3d.dat'));
  const result = await solved(`plate-layers-${model}`, plateOnCutCells({ reynolds: 5e6, model }, 1 / 32));
  expectWithin([result.report.yPlus / 30], 0.1, 'y+ over 30');
  expectWithin(
    frictionRatios(result, (x) => interpolate(reference, x)),
    0.06,
    'friction',
  );
});

const quarter = (geometry, area) => ({
  geometry,
  domain: [-8, 0, 0, 12, 8, 8],
  maxSize: 2,
  surfaceSize: 0.063,
  reference: { area: area / 4 },
});
const BALL = quarter(sphere(0.5, 64), Math.PI / 4);

test("a sphere's drag at a Reynolds number of 100", async () => {
  const { report } = await solved('sphere', { ...BALL, flow: { mach: 0.1, reynolds: 100 } });
  // Schiller and Naumann's fit to measurements.
  expectWithin([report.forces.cd / (0.24 * (1 + 0.15 * 100 ** 0.687))], 0.03, 'drag');
});

test('the inviscid sphere at Mach 0.1, 0.01 and 0.001', async () => {
  const results = [];
  for (const mach of [0.1, 0.01, 0.001]) results.push(await solved(`sphere-${mach}`, quarterSphere(mach, 0.063)));
  for (const { surface, report } of results.slice(1)) {
    expect(Math.max(...surface.cp.map((cp, face) => Math.abs(cp - results[0].surface.cp[face])))).toBeLessThan(0.01);
    expectWithin([report.iterations / results[0].report.iterations], 0.3, 'steps over those at Mach 0.1');
  }
});

test('water in a pipe at a Reynolds number of 100', async () => {
  const result = await solved('pipe', {
    geometry: pipe(0.01, 0.12),
    inside: true,
    surfaceSize: 0.001,
    flow: { speed: 0.01, ...WATER },
  });
  // The friction factor is 64 over the Reynolds number.
  expectWithin([-cpGradient(result, 0.08, 0.11) / (0.64 / 0.01)], 0.02, "gradient over Poiseuille's");
});

const ROCKET = {
  geometry: join(ROOT, 'examples/rocket.obj'),
  domain: [-3, 0, -3, 5, 3, 3],
  maxSize: 0.5,
  surfaceSize: 0.032,
  minSize: 0.016,
};
const PIPE = {
  geometry: join(ROOT, 'examples/bend.obj'),
  inside: true,
  surfaceSize: 0.016,
  boundaries: { inlet: 'inflow', outlet: 'outflow' },
};
const HARD_FLOWS = {
  'rocket-stalled': { ...ROCKET, flow: { mach: 0.1, alpha: 40 } },
  'rocket-transonic': { ...ROCKET, flow: { mach: 0.95, alpha: 15 } },
  'rocket-hypersonic': { ...ROCKET, flow: { mach: 8, alpha: 25 } },
  'rocket-turbulent': { ...ROCKET, flow: { mach: 3, alpha: 10, reynolds: 1e7 } },
  'rocket-projected': { ...ROCKET, method: 'project', flow: { mach: 0.7, alpha: 8, reynolds: 5e6 } },
  'sphere-hypersonic': { ...BALL, flow: { mach: 20 } },
  'sphere-laminar': { ...BALL, flow: { mach: 6, reynolds: 1e4 } },
  'cube-supersonic': { ...quarter(cube(), 1), flow: { mach: 3 } },
  'cube-turbulent': { ...quarter(cube(), 1), flow: { mach: 0.1, reynolds: 2e6 } },
  elbow: {
    geometry: join(DATA, 'geometry/internal/elbow_90degree.stl.gz'),
    inside: true,
    surfaceSize: 2,
    flow: { mach: 0.2, reynolds: 1e6 },
    reference: { length: 18, area: 254 },
  },
  orifice: {
    geometry: join(DATA, 'geometry/internal/single_orifice.stl.gz'),
    inside: true,
    surfaceSize: 2,
    flow: { mach: 0.2, reynolds: 1e6 },
    reference: { length: 20, area: 314 },
  },
  'pipe-turbulent': { ...PIPE, flow: { mach: 0.2, reynolds: 5e6 } },
};

test.for(Object.keys(HARD_FLOWS))('%s converges with no setting of the solver', async (name) => {
  const { report } = await solved(name, { ...HARD_FLOWS[name], adapt: { cycles: 1 } });
  expect(report.residualDrop).toBeGreaterThanOrEqual(4);
});
