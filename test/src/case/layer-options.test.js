import { expect, test } from 'vitest';
import { mesh, ship, solve } from '../../../dist/src/index.js';
import { box, cube } from '../../support/shapes.js';

/** The surface size is rounded down to 0.25, a level of the tree. */
const CUBE = { geometry: cube(), domain: [-2.5, -2.5, -2.5, 2.5, 2.5, 2.5], maxSize: 0.5, surfaceSize: 0.3 };
const HULL = {
  geometry: box([-0.5, -0.1, -0.1], [0.5, 0.1, 0.1]),
  lpp: 1,
  waterline: 0,
  speed: 1,
  baseSize: 0.4,
  hullLevels: [2, 2],
  bandLevel: 1,
  wedgeLevel: 0,
  bufferCells: 1,
};
const refusal = (text) => ({ code: 'option', exitCode: 2, message: expect.stringContaining(text) });

test("lastLayer is a share of each solid's real wall cells, unless a patch has a first layer of its own", async () => {
  const parts = ['coarse', 'fine', 'own'].map((name, at) =>
    box([1.5 * at - 2, -0.5, -0.5], [1.5 * at - 1, 0.5, 0.5], name),
  );
  const { report } = await mesh({
    ...CUBE,
    geometry: parts,
    patchSize: 'fine:0.2',
    layers: 3,
    growth: 1.25,
    lastLayer: 0.3,
    patchLayers: 'own:2,0.02',
  });
  expect(report.layers.patches.map(({ firstLayer }) => firstLayer)).toEqual(
    [(0.3 * 0.25) / 1.25 ** 2, (0.3 * 0.125) / 1.25 ** 2, 0.02].map((first) => expect.closeTo(first, 12)),
  );
});

test("lastLayer takes the place of a ship's default y+", async () => {
  const firstOf = async (lastLayer) =>
    (await ship({ ...HULL, layers: 1, lastLayer })).report.layers.patches[0].firstLayer;
  expect((await firstOf(0.3)) / (await firstOf(0.2))).toBeCloseTo(1.5, 12);
});

test.for([
  [{ layers: 3, firstLayer: 0.01 }, 'lastLayer and firstLayer both'],
  [{ layers: 3, yPlus: 30, speed: 1, nu: 1e-6 }, 'lastLayer and yPlus both'],
  [{}, 'Add --layers N'],
  [{ layers: 12, growth: 2 }, 'Use a larger --last-layer, fewer --layers'],
])('lastLayer is refused with %j', async ([options, text]) => {
  await expect(mesh({ ...CUBE, lastLayer: 0.3, ...options })).rejects.toMatchObject(refusal(text));
});

test('a solve refuses lastLayer with a y+, or with no number of layers', async () => {
  const options = { ...CUBE, lastLayer: 0.3, flow: { mach: 0.3, reynolds: 1e6 } };
  await expect(solve({ ...options, layers: 2, yPlus: 30 })).rejects.toMatchObject(refusal('lastLayer and yPlus both'));
  await expect(solve(options)).rejects.toMatchObject(refusal('Add --layers N'));
});

test.for([
  [{ layers: 3, firstLayer: 10 }, '--first-layer 10 '],
  [{ layers: 3, firstLayer: 10, method: 'project' }, '--first-layer 10 '],
  [{ layers: 3, firstLayer: 10, domain: undefined, maxSize: undefined, surfaceSize: 0.25 }, '--first-layer 10 '],
  [{ layers: 3, firstLayer: 10, inside: true, surfaceSize: 0.05 }, '--first-layer 10 '],
  [{ layers: 30, growth: 2 }, '--layers 30 and --growth 2 '],
  [{ patchLayers: 'body:3,100' }, '--patch-layers '],
  [{ layers: 3, yPlus: 1e7, speed: 1, nu: 1e-6 }, '--y-plus 10000000 '],
  [{ layers: 3, lastLayer: 100 }, '--last-layer 100 '],
])('a stack far too thick is refused before any cell is made: %j', async ([options, flag]) => {
  const stages = [];
  const job = mesh({ ...CUBE, ...options }, { onProgress: ({ stage }) => stages.push(stage) });
  await expect(job).rejects.toMatchObject(refusal(flag));
  expect(stages.filter((stage) => !['read', 'surface'].includes(stage))).toEqual([]);
});

// Release 71cc7d1 meshed each of these, by thinning the stack.
test.for([
  { layers: 3, firstLayer: 6 },
  { layers: 15, growth: 2, surfaceSize: 0.25 },
  { layers: 3, firstLayer: 1000, inside: true },
  { layers: 3, firstLayer: 1000, domain: [-1, -1, -1, 1, 1, 1] },
  { layers: 3, firstLayer: 10, domain: [-100, -100, -100, 100, 100, 100], maxSize: undefined, surfaceSize: 0.25 },
])('a stack that can be thinned to fit is meshed, with a warning: %j', async (options) => {
  const { report } = await mesh({ ...CUBE, ...options });
  expect(report.quality.valid).toBe(true);
  expect(report.warnings).toContainEqual(expect.stringMatching(/^--.* thick in all, and the body is only 1 long/));
});
