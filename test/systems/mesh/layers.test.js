import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mesh, ship } from '../../../dist/src/index.js';
import { coverageOf, inspect, loopOf, pilesOf, pointOf, solidVolume, wallArea } from '../../support/invariants.js';
import { LAYER_CASES, layerOptions } from '../../support/layer-cases.js';
import { checkQuality, need, ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { box, cross, cube, cylinder, dot, minus, moved, sphere, turned } from '../../support/shapes.js';
import { appendedShip } from '../../support/ships.js';

const SMALL = { domain: [-1, -1, -1, 1, 1, 1], maxSize: 0.25, surfaceSize: 1 / 16, threads: 1 };
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const patchOf = ({ report }, name) => report.patches.find((patch) => patch.name === name);

function pointsOn(result, name) {
  const { startFace, faces } = patchOf(result, name);
  return Array.from({ length: faces }, (_, face) => loopOf(result.mesh, startFace + face))
    .flat()
    .map((id) => pointOf(result.mesh, id));
}

async function layered(options) {
  const result = await mesh({ ...SMALL, ...options });
  expect(inspect(result.mesh).faults).toEqual([]);
  return result;
}

test.for(LAYER_CASES)(
  'a turned $name is covered, and keeps the stock rules that its first layer allows',
  async (run, context) => {
    need(context, 'OpenFOAM');
    const options = { ...layerOptions(run, [17, 43, 71]), output: scratch() };
    const { report, mesh: polyMesh } = await mesh(options);
    const coverage = coverageOf(polyMesh, 'body', 5, options.firstLayer);
    const { ok, qualityFaults, doubleFaces } = checkQuality(
      options.output,
      run.thinness > 160 ? { minDeterminant: -1 } : {},
    );
    expect({ ok, qualityFaults, doubleFaces }).toEqual({ ok: true, qualityFaults: {}, doubleFaces: 0 });
    expect(coverage).toBeGreaterThanOrEqual(run.least);
    expect(report.layers.patches[0].coverage).toBeCloseTo(coverage, 2);
  },
);

test('layers grow as asked, and the wall stays where it was', async () => {
  const geometry = turned(cube(), [10, 20, 30]);
  const result = await layered({ geometry, layers: 4, firstLayer: 0.002, growth: 1.5 });
  const piles = pilesOf(result.mesh, 'body');
  [0.002, 0.005, 0.0095, 0.01625].forEach((height, layer) =>
    expect(median(piles.map(({ heights }) => heights[layer]))).toBeCloseTo(height, 7),
  );
  expect(solidVolume(result.report)).toBeCloseTo(1, 4);
  expect(wallArea(result.report)).toBeCloseTo(6, 3);
});

test('each patch has its own count, thickness and growth, or none', async () => {
  const geometry = ['a', 'b', 'c'].map((name, index) => moved(cube(0.25, name), [0.625 * (index - 1), 0, 0]));
  const result = await layered({ geometry, layers: 2, firstLayer: 0.004, layersOn: 'a', patchLayers: 'b:3,0.002,2' });
  const heightsOn = (name) =>
    [0, 1, 2].map((layer) =>
      Number(median(pilesOf(result.mesh, name).map(({ heights }) => heights[layer])).toFixed(6)),
    );
  expect(heightsOn('a').slice(0, 2)).toEqual([0.004, 0.0088]);
  expect(heightsOn('b')).toEqual([0.002, 0.006, 0.014]);
  expect(heightsOn('c')[0]).toBeGreaterThan(0.05);
  expect(result.report.layers.patches.map(({ name, coverage }) => [name, coverage])).toEqual([
    ['a', 1],
    ['b', 1],
  ]);
});

test('where patches with different counts meet, the extra layers taper, and the report says so', async () => {
  const geometry = [box([-0.5, -0.3, -0.3], [0.05, 0.3, 0.3], 'a'), box([0, -0.3, -0.3], [0.5, 0.3, 0.3], 'b')].map(
    (part) => turned(part, [10, 20, 30]),
  );
  const { report } = await layered({ geometry, firstLayer: 0.004, patchLayers: ['a:5', 'b:2'] });
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.8);
  expect(report.layers.patches[1].coverage).toBeGreaterThan(0.97);
  expect(report.layers.shortfalls[0]).toMatchObject({ patch: 'a', reason: 'the border of a patch with other layers' });
});

test("a y+ of 50 gives the paper's 0.82 mm for the KCS model", async () => {
  const { report } = await layered({
    geometry: cube(0.5),
    layers: 1,
    yPlus: 50,
    speed: 2.196,
    length: 7.2786,
    nu: 1.27e-6,
  });
  expect(report.layers.patches[0].firstLayer).toBeCloseTo(0.00082, 5);
});

test('layers slide along a symmetry plane, which stays flat and keeps its area', async () => {
  const options = { geometry: sphere(0.6, 96), domain: [-1, -1, 0.25, 1, 1, 1.25] };
  const bare = await layered(options);
  const result = await layered({ ...options, layers: 5 });
  expect(new Set(pointsOn(result, 'zMin').map(([, , z]) => z))).toEqual(new Set([0.25]));
  expect(patchOf(result, 'zMin').area).toBeCloseTo(patchOf(bare, 'zMin').area, 4);
  expect(result.report.layers.patches[0].coverage).toBeGreaterThan(0.995);
});

test('layers slide along a tilted inlet and outlet, which stay flat and keep their areas', async () => {
  const options = {
    geometry: join(ROOT, 'examples/bend.obj'),
    inside: true,
    surfaceSize: 0.012,
    rotate: ['x:20', 'y:30'],
  };
  const bare = await mesh(options);
  const result = await mesh({ ...options, layers: 5, layersOn: ['pipe'] });
  expect(result.report.layers.patches[0].coverage).toBeGreaterThan(0.995);
  for (const name of ['inlet', 'outlet']) {
    const [origin, ...rest] = pointsOn(bare, name);
    const spans = rest.map((point, index) => cross(minus(point, origin), minus(rest[index >> 1], origin)));
    const normal = spans.reduce((best, span) => (Math.hypot(...span) > Math.hypot(...best) ? span : best));
    const offsets = pointsOn(result, name).map(
      (point) => Math.abs(dot(minus(point, origin), normal)) / Math.hypot(...normal),
    );
    expect(Math.max(...offsets)).toBeLessThan(1e-6);
    expect(patchOf(result, name).area / patchOf(bare, name).area).toBeCloseTo(1, 3);
  }
});

test('between two plates closer than their stacks, the layers are thinned and reported', async () => {
  const plates = [box([-0.4, -0.4, -0.2], [0.4, 0.4, -0.04], 'low'), box([-0.4, -0.4, 0.04], [0.4, 0.4, 0.2], 'high')];
  const result = await layered({
    geometry: plates.map((plate) => turned(plate, [5, 10, 0])),
    layers: 5,
    firstLayer: 0.008,
  });
  const inGap = pilesOf(result.mesh, 'low').filter(({ centre }) => Math.hypot(...centre) < 0.2 && centre[2] > -0.1);
  expect(inGap.length).toBeGreaterThan(10);
  for (const { heights } of inGap) expect(heights[4]).toBeLessThan(0.04);
  expect(result.report.layers.shortfalls[0].reason).toBe('a narrow gap or a concave corner');
  expect(result.report.warnings.join()).toContain('The layers are thinned');
});

test('cells are made small enough for very thin layers to keep an aspect ratio under 1000', async () => {
  const { report } = await layered({ geometry: cube(0.25), layers: 3, firstLayer: 5e-5 });
  expect(report.quality.maxAspectRatio).toBeLessThan(1000);
  expect(report.layers.patches[0].coverage).toBe(1);
  expect(report.warnings.join()).toContain('The cells on body are held to 0.0225');
});

test.each([
  [{ firstLayer: 0.01 }, /their number is 0/],
  [{ layers: 3, layersOn: 'bdoy' }, /Did you mean "body"/],
  [{ layers: 3, yPlus: 1 }, /needs a speed and a viscosity/],
  [{ layers: 3, yPlus: 1, firstLayer: 0.01 }, /both set the first layer/],
  [{ layers: 3, yPlus: 1, speed: 1, nu: 1 }, /Reynolds number is only/],
  [{ layers: 3, growth: 0.5 }, /ratio from 1 to 3/],
  [{ layers: 2.5 }, /whole number/],
  [{ patchLayers: 'body' }, /expected PATCH:N/],
])('%j is refused', (options, message) => expect(mesh({ geometry: cube(), ...options })).rejects.toThrow(message));

test('where full layers cannot be made valid they retreat, and the wall stays', async () => {
  const twenty = { layers: 20, firstLayer: 1 / 64 / 70, growth: 1.15 };
  const results = [
    await ship({ ...appendedShip('rudders', 'shafts'), fineness: 0.3 }),
    await mesh({ ...layerOptions(LAYER_CASES.at(-1), [17, 43, 71]), ...twenty }),
  ];
  const reasons = results.flatMap(({ report }) => report.layers.shortfalls.map(({ reason }) => reason));
  expect(reasons).toContain('cells that full layers would make invalid');
  expect(results.map(({ report }) => report.fidelity.concessions)).toEqual([0, 0]);
});

test('prisms that double in thickness bridge the jump from a thin layer to its cell', async () => {
  const result = await layered({ geometry: turned(cube(), [10, 20, 30]), layers: 1, firstLayer: 0.0015 });
  const piles = pilesOf(result.mesh, 'body');
  // The fourth is the first that is a sixth of the cell, which is 0.0625.
  [0.0015, 0.0045, 0.0105, 0.0225].forEach((height, layer) =>
    expect(median(piles.map(({ heights }) => heights[layer]))).toBeCloseTo(height, 6),
  );
  expect(result.report.quality.poorFaces).toBe(0);
  expect(result.report.layers.patches[0]).toMatchObject({ layers: 1, coverage: 1 });
});

test('with a last layer given, the layers follow the size of the cells', async () => {
  const geometry = box([-0.6, -0.3, -0.3], [0.6, 0.3, 0.3]);
  const result = await layered({
    geometry,
    layers: 2,
    lastLayer: 0.3,
    growth: 1.5,
    refineBox: '0,-1,-1,1,1,1:0.03125',
  });
  const firstAt = (x) =>
    median(
      pilesOf(result.mesh, 'body').flatMap(({ centre, heights }) => (Math.abs(centre[0] - x) < 0.1 ? heights[0] : [])),
    );
  expect([firstAt(-0.35), firstAt(0.35)]).toEqual([expect.closeTo(0.0125, 5), expect.closeTo(0.00625, 5)]);
  expect(result.report.layers.patches[0].coverage).toBeGreaterThan(0.97);
});

test.for([
  ['a wheel on the floor', [moved(turned(cylinder(0.3, 0.25, 96), [90, 0, 20]), [0, 0, -0.7])]],
  ['balls that nearly touch', [-0.301, 0.301].map((x) => turned(moved(sphere(0.3, 64), [x, 0, 0]), [10, 20, 30]))],
])(
  'the layers end near the contact of %s, within the stock rules and a bound on work',
  async ([, geometry], context) => {
    need(context, 'OpenFOAM');
    const output = scratch();
    const { report } = await mesh({ ...SMALL, geometry, method: 'cut', surfaceSize: 1 / 32, layers: 3, output });
    expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0, doubleFaces: 0 });
    for (const { coverage } of report.layers.patches) expect(coverage).toBeGreaterThan(0.8);
    expect(report.layers.shortfalls[0].reason).toBe('a narrow gap or a concave corner');
    expect(report.repairs.work / report.patches.at(-1).faces).toBeLessThan(1000);
  },
);

test('twenty layers end at a trailing edge without unravelling', async () => {
  const wing = layerOptions(LAYER_CASES.at(-1), [17, 43, 71]);
  const { report } = await mesh({ ...wing, layers: 20, firstLayer: wing.surfaceSize / 70, growth: 1.15 });
  expect(report.quality.poorFaces).toBe(0);
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.95);
});
