import { expect, test } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { mesh } from '../../dist/src/index.js';
import { hasPoint, solidVolume, wallArea } from '../support/invariants.js';
import { checkMesh, need } from '../support/outside.js';
import { scratch } from '../support/scratch.js';
import { areaOf, box, cube, insideOut, moved, pointsOf, sphere, turned, volumeOf, wing } from '../support/shapes.js';

const CELL = 1 / 13;
const random = seededRandom(7);
const turns = (count) => Array.from({ length: count }, () => [0, 1, 2].map(() => 360 * random()));
const sized = (shape) => ({ geometry: shape, volume: volumeOf(shape), area: areaOf(shape) });
const cubeCase = (shape, rest) => ({ ...sized(shape), corners: pointsOf(shape), ...rest });
const onGrid = (offset) => moved(cube(), [0, 0, 0].fill(CELL / 2 + offset));
const overlapping = [box([-0.5, -0.5, -0.5], [0.2, 0.2, 0.2]), insideOut(box([-0.2, -0.2, -0.2], [0.5, 0.5, 0.5]))];

const GROUPS = [
  {
    name: 'cube',
    mostVolumeError: 0.002,
    cases: [
      ...turns(50).map((angles) => cubeCase(turned(onGrid(0), angles))),
      ...[0, 1e-12, -1e-12].map((offset) => cubeCase(onGrid(offset))),
      cubeCase(moved(turned(cube(), [0, 0, 25]), [0, 0, -0.5]), { area: 5 }),
      cubeCase(turned(cube(), turns(1)[0]), { scale: 1e-5 }),
      cubeCase(turned(cube(), turns(1)[0]), { translate: [5e5, 5e6, 0] }),
    ],
  },
  {
    name: 'plate',
    mostVolumeError: 0.02,
    cases: turns(50).map((angles) => sized(turned(box([-0.5, -0.5, -CELL / 12], [0.5, 0.5, CELL / 12]), angles))),
  },
  {
    name: 'wing',
    mostVolumeError: 0.01,
    cases: turns(10).map((angles) => ({ ...sized(turned(wing(0.5), angles)), size: 1 / 64 })),
  },
  {
    name: 'two cubes',
    mostVolumeError: 0.002,
    cases: turns(10).map((angles) => ({
      geometry: overlapping.map((part) => turned(part, angles)),
      volume: 2 * 0.7 ** 3 - 0.4 ** 3,
      area: 12 * 0.7 ** 2 - 6 * 0.4 ** 2,
    })),
  },
];

async function errorsOf({ geometry, volume, area, corners = [], size = CELL, scale = 1, translate = [0, 0, 0] }) {
  const place = (point) => point.map((value, index) => value * scale + translate[index % 3]);
  const output = scratch();
  const sizes = { maxSize: 2 * size * scale, surfaceSize: size * scale };
  const result = await mesh({ geometry, scale, translate, domain: place([-1, -1, -1, 1, 1, 1]), ...sizes, output });
  expect(checkMesh(output).ok).toBe(true);
  expect(corners.filter((corner) => !hasPoint(result.mesh, place(corner), 1e-8 * scale))).toEqual([]);
  return [solidVolume(result.report) / volume / scale ** 3 - 1, wallArea(result.report) / area / scale ** 2 - 1];
}

test.for(GROUPS)('$name', async ({ name, mostVolumeError, cases }, context) => {
  need(context, 'OpenFOAM');
  const errors = [];
  for (const run of cases) errors.push(await errorsOf(run));
  const [volumeError, areaError] = [0, 1].map((part) => Math.max(...errors.map((pair) => Math.abs(pair[part]))));
  console.log(JSON.stringify({ name, cases: cases.length, volumeError, areaError }));
  expect(volumeError).toBeLessThan(mostVolumeError);
  expect(areaError).toBeLessThan(0.01);
});

test('sphere', async (context) => {
  need(context, 'OpenFOAM');
  const errors = [];
  for (const cells of [16, 32, 64])
    errors.push((await errorsOf({ ...sized(moved(sphere(0.5, 400), [0.013, 0.02, 0.007])), size: 1 / cells }))[0]);
  const orders = [0, 1].map((step) => Math.log2(errors[step] / errors[step + 1]));
  console.log(JSON.stringify({ name: 'sphere', errors, orders }));
  for (const order of orders) expect(order).toBeCloseTo(2, 0.5);
});
