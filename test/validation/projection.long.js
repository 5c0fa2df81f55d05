import { expect, test } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { DIRT, sheet, soupOf } from '../support/dirt.js';
import { DIRTY_SURFACES, MOTORBIKE } from '../support/dirty-surfaces.js';
import { solidVolume, wallArea } from '../support/invariants.js';
import { judge } from '../support/judge.js';
import { CELL, cubeEdgesFollowed, projected } from '../support/projection.js';
import { expectOneValidRegion, randomRotation } from '../support/real-surfaces.js';
import { cube, sphere, trianglesOf, turned, volumeOf } from '../support/shapes.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const random = seededRandom(5);
const ANGLES = Array.from({ length: 10 }, () => [0, 1, 2].map(() => 360 * random()));

const runs = DIRTY_SURFACES.flatMap((surface, index) =>
  [0, 1, 2].map((turn) => ({ ...surface, rotate: turn === 0 ? [] : randomRotation(100 + 10 * index + turn) })),
);

test.for(runs)('$name, turned by $rotate', async ({ name, geometry, inside, rotate }, context) => {
  for (const method of ['auto', 'project']) {
    const { report, verdict } = await expectOneValidRegion(context, { geometry, inside, rotate, method });
    const { cells, maxNonOrthogonality, maxSkewness } = verdict;
    const { leaks, fidelity } = report;
    console.log(
      JSON.stringify({
        name,
        method: report.method,
        cells,
        maxNonOrthogonality,
        maxSkewness,
        leaks: leaks.length,
        moved: fidelity.concessions,
      }),
    );
    if (report.method === 'project') break;
  }
});

test.for([0.0002, 0.0015, 0.003])('the motorBike has three layers, the first %f thick', async (firstLayer, context) => {
  const { output } = await expectOneValidRegion(context, { ...MOTORBIKE, firstLayer });
  const { cells, walls } = judge(output, firstLayer, 3);
  const coverage =
    sum(walls.map(({ area, layerCoverage }) => area * layerCoverage)) / sum(walls.map(({ area }) => area));
  console.log(JSON.stringify({ firstLayer, cells, patches: walls.length, coverage }));
  expect(coverage).toBeGreaterThanOrEqual(0.9);
});

test.each(Object.keys(DIRT))('a sphere and a cube, %s, at 10 rotations', async (dirt) => {
  const worst = { sphere: 0, cube: 0, edges: 1 };
  for (const angles of ANGLES) {
    for (const [name, shape] of Object.entries({ sphere: turned(sphere(0.5), angles), cube: turned(cube(), angles) })) {
      const { mesh, report } = await projected(soupOf(DIRT[dirt](trianglesOf(shape), CELL)));
      worst[name] = Math.max(worst[name], Math.abs(solidVolume(report) / volumeOf(shape) - 1));
      if (name === 'cube') worst.edges = Math.min(worst.edges, sum(cubeEdgesFollowed(mesh, shape)) / 12);
    }
  }
  console.log(JSON.stringify({ dirt, ...worst }));
  expect(Math.max(worst.sphere, worst.cube)).toBeLessThan(0.02);
  expect(worst.edges).toBeGreaterThan(0.9);
});

test('a sheet at 10 rotations', async () => {
  const errors = [];
  for (const angles of ANGLES)
    errors.push(Math.abs(wallArea((await projected(turned(sheet(), angles))).report) / 2 - 1));
  console.log(JSON.stringify({ sheet: Math.max(...errors) }));
  expect(Math.max(...errors)).toBeLessThan(0.05);
});
