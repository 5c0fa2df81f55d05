// What a solve's forces are summed over, and what they are divided by.
import { readFileSync } from 'node:fs';
import { matchesWildcards } from '../../../../dist/src/setup/patches.js';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseSolve } from '../../../../dist/src/case/solve-schema.js';
import { readGeometry } from '../../../../dist/src/formats/surface/index.js';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { summariseSolve } from '../../../../dist/src/report/summary.js';
import { readWalls } from '../../../../dist/src/setup/dg/walls.js';
import { flowCaseFor } from '../../../../dist/src/setup/solve/defaults.js';
import { CAR, SLAB, TUNNEL } from '../../../support/grounds.js';
import { scratch } from '../../../support/scratch.js';

const ON_FLOOR = {
  ...TUNNEL,
  geometry: CAR,
  domain: [-6, -4, 0, 10, 4, 4],
  maxSize: 2,
  surfaceSize: 1,
  boundaries: { zMin: 'wall' },
  flow: { mach: 0.3 },
  solver: { order: 1, residualDrop: 1 },
  adapt: { cycles: 0 },
  page: false,
  threads: 1,
};
const forcesOn = ({ boundaries }, patch) => boundaries.find(({ name }) => name === patch).forces;

test('a side that is a wall is written as one, and is left out of the forces on a body', async () => {
  const output = scratch();
  const { report, history } = await solveHere({ ...ON_FLOOR, output });
  expect([report.forces, report.forcePatches]).toEqual([forcesOn(report, 'car'), ['car']]);
  expect(Math.abs(forcesOn(report, 'zMin').cl)).toBeGreaterThan(0.1);
  expect(history.at(-1).cl).toBeCloseTo(report.forces.cl, 2);
  expect(summariseSolve(report, { folder: 'a' })).toContain('without those on zMin');
  expect(readFileSync(join(output, 'constant/polyMesh/boundary'), 'latin1')).toMatch(/zMin\s*\{\s*type\s+wall;/);
  expect(report.patches.find(({ name }) => name === 'zMin').type).toBe('wall');
});

test('reference.patches chooses the walls, and must name some', async () => {
  const { report } = await solveHere({ ...ON_FLOOR, reference: { patches: 'c*,?Min' } });
  expect(report.forces.cl).toBeCloseTo(forcesOn(report, 'car').cl + forcesOn(report, 'zMin').cl, 9);
  await expect(solveHere({ ...ON_FLOOR, reference: { patches: ['xMin'] } })).rejects.toThrow('no wall "xMin"');
  const patterns = ['*', 'w*l*', 'wheel.?', 'wheel', '?wheel.1', 'w*x'];
  expect(patterns.map((pattern) => matchesWildcards('wheel.1', pattern))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
});

test('a ground in the geometry that counts in the forces is named', async () => {
  const { report } = await solveHere({
    ...ON_FLOOR,
    geometry: [CAR, SLAB],
    domain: [-6, -4, -0.5, 10, 4, 3.5],
    boundaries: {},
  });
  expect(report.warnings).toContainEqual(expect.stringMatching(/on the ground, ground\..*reference\.patches/));
});

test.each([
  [{ scale: 100 }, /chord is 100, but reference.area and reference.length are 1/],
  [{ scale: 0.2, reference: { area: 0.2 } }, /set reference.length to 0.2\./],
  [{ domain: [-5, -5, 0, 5, 5, 0.1] }, /its depth 0.1, .* set reference.area to 0.1\./],
  [
    {
      scale: 0.001,
      geometry: {
        name: 'a',
        curve: [
          [0, 0],
          [1000, -50],
          [1000, 50],
          [0, 0],
        ],
      },
    },
    undefined,
  ],
  [{ scale: 100, reference: { area: 100, length: 100 } }, undefined],
  [{ rotate: 'z:30' }, undefined],
])("a section's chord is held against the reference values (%#)", async (options, warning) => {
  const settings = parseSolve({ geometry: 'naca0012', flow: { mach: 0.3 }, ...options });
  const soup = await readGeometry(settings.geometry);
  flowCaseFor(settings, soup);
  expect(soup.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('the warning of the chord reaches the report, and DG gives it too', async () => {
  const geometry = {
    name: 'a',
    curve: [
      [0, 0],
      [2, -0.1],
      [2, 0.1],
      [0, 0],
    ],
  };
  const { report } = await solveHere({
    ...ON_FLOOR,
    geometry,
    domain: [-4, -4, 0, 4, 4, 1],
    keep: undefined,
    surfaceSize: 0.25,
    boundaries: {},
  });
  expect(report.warnings).toContainEqual(expect.stringContaining('chord is 2.002,'));
  const { warnings } = await readWalls(parseSolve({ geometry: 'naca0012-sharp', scale: 2, flow: { mach: 0.3 } }));
  expect(warnings).toEqual([expect.stringContaining('chord is 2,')]);
});
