import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../dist/kernels/basic/random.js';
import { mesh } from '../../../dist/src/index.js';
import {
  hasPoint,
  inspect,
  loopOf,
  pointOf,
  shellBox,
  shellsOf,
  shellVolume,
  solidVolume,
  wallArea,
} from '../../support/invariants.js';
import {
  areaOf,
  box,
  cone,
  cube,
  insideOut,
  moved,
  pointsOf,
  sphere,
  trianglesOf,
  turned,
  volumeOf,
  wing,
} from '../../support/shapes.js';

const CELL = 1 / 13;
const DOMAIN = [-1, -1, -1, 1, 1, 1];
const random = seededRandom(2);
const rotations = (count) =>
  Array.from({ length: count }, () => [[0, 1, 2].map(() => Math.round(3600 * random()) / 10)]);
const errorOf = (value, exact) => Math.abs(value / exact - 1);

async function cut(geometry, options = {}) {
  const result = await mesh({
    geometry,
    method: 'cut',
    domain: DOMAIN,
    maxSize: 2 * CELL,
    surfaceSize: CELL,
    threads: 1,
    ...options,
  });
  expect(inspect(result.mesh).faults).toEqual([]);
  return result;
}

describe('a cube of 13 cells a side keeps its volume, area and corners', () => {
  async function expectCube(shape, { scale = 1, translate = [0, 0, 0], area = 6 } = {}) {
    const place = (point) => point.map((value, index) => value * scale + translate[index % 3]);
    const result = await cut(shape, {
      scale,
      translate,
      domain: place(DOMAIN),
      maxSize: 2 * CELL * scale,
      surfaceSize: CELL * scale,
    });
    expect(errorOf(solidVolume(result.report), scale ** 3)).toBeLessThan(0.002);
    expect(errorOf(wallArea(result.report), area * scale ** 2)).toBeLessThan(0.01);
    expect(pointsOf(shape).filter((corner) => !hasPoint(result.mesh, place(corner), 1e-8 * scale))).toEqual([]);
    return result;
  }
  const onGrid = (offset) => moved(cube(), [CELL / 2 + offset, CELL / 2 + offset, CELL / 2 + offset]);

  test.each([...rotations(12), [[45, 0, 0]], [[45, 45, 0]], [[0, 0, 30]], [[0.5, 0.2, 0.1]]])(
    'turned by %j',
    (angles) => expectCube(turned(onGrid(0), angles)),
  );
  test.each([0, 1e-12, -1e-12, 1e-8, 1e-4, -0.002])('%d off the grid planes', (offset) => expectCube(onGrid(offset)));
  test.each([0, 1e-12, -1e-12])('%d off the grid planes, it moves no point and divides no face', async (offset) => {
    const { mesh: polyMesh, report } = await cut(onGrid(offset));
    expect(polyMesh.points.filter((value) => Math.abs(value / CELL - Math.round(value / CELL)) > 1e-6).length).toBe(0);
    expect(report.patches.at(-1).faces).toBe(6 * 13 * 13);
  });
  test.each([-0.5, 0.5])("against the domain's floor or ceiling (%d)", (z) =>
    expectCube(moved(turned(cube(), [0, 0, 25]), [0, 0, z]), { area: 5 }),
  );
  test('scaled by 1e-5', () => expectCube(turned(cube(), [10, 20, 30]), { scale: 1e-5 }));
  test('moved to (5e5, 5e6, 0)', () => expectCube(turned(cube(), [10, 20, 30]), { translate: [5e5, 5e6, 0] }));

  test('and none of its cells is under 5 % of a wall cell', async () => {
    const result = await expectCube(turned(cube(), [17, 43, 71]));
    expect(Math.min(...shellsOf(result.mesh).map((shell) => shellVolume(result.mesh, shell)))).toBeGreaterThan(
      0.049 * CELL ** 3,
    );
    expect(result.report.remaining).toEqual({ smallCells: 0, concaveCells: 0 });
    expect(result.report.repairs.split).toBeGreaterThan(50);
  });
});

// At these, a collapse leaves a cell that wraps round the plate's edge with a neck of no width.
const NECKED = [[[147.4951, 143.3457, 37.8784]], [[96.5854, 147.5451, 191.5941]], [[193.5074, 30.3079, 230.0617]]];

test.each([[[10, 0, 0]], ...NECKED, ...rotations(20)])(
  'a plate a sixth of a cell thick, turned by %j',
  async (angles) => {
    const plate = turned(box([-0.5, -0.5, -CELL / 12], [0.5, 0.5, CELL / 12]), angles);
    const { report } = await cut(plate);
    expect(errorOf(solidVolume(report), volumeOf(plate))).toBeLessThan(0.02);
    expect(errorOf(wallArea(report), areaOf(plate))).toBeLessThan(0.01);
  },
);

test.each([[[0, 0, 0]], ...rotations(2)])('a sharp-edged wing of 64 cells a chord, turned by %j', async (angles) => {
  const { report } = await cut(turned(wing(0.5), angles), { maxSize: 1 / 4, surfaceSize: 1 / 64 });
  expect(errorOf(solidVolume(report), volumeOf(wing(0.5)))).toBeLessThan(0.01);
  expect(errorOf(wallArea(report), areaOf(wing(0.5)))).toBeLessThan(0.01);
});

test('a wall far thinner than a cell keeps the fluid on its two sides apart', async () => {
  const divider = turned(box([-3, -3, -CELL / 100], [3, 3, CELL / 100]), [10, 15, 0]);
  const { report, mesh: polyMesh } = await cut(divider, { keep: [0, 0, -0.9] });
  expect(report.quality.volume).toBeCloseTo(4, 2);
  expect([hasPoint(polyMesh, [1, 1, -1], 0), hasPoint(polyMesh, [1, 1, 1], 0)]).toEqual([true, false]);
  expect(report.warnings.join()).toContain('1 separate region(s) of fluid left out');
});

test.each([[[0, 0, 0]], ...rotations(3)])(
  'two overlapping cubes, one inside out, turned by %j, are united',
  async (angles) => {
    const parts = [
      box([-0.5, -0.5, -0.5], [0.2, 0.2, 0.2], 'a'),
      insideOut(box([-0.2, -0.2, -0.2], [0.5, 0.5, 0.5], 'b')),
    ].map((part) => turned(part, angles));
    const union = 2 * 0.7 ** 3 - 0.4 ** 3;
    const { report } = await cut(parts);
    expect(errorOf(solidVolume(report), union)).toBeLessThan(0.002);
    for (const { area } of report.patches.slice(-2)) expect(errorOf(area, 6 * 0.49 - 3 * 0.16)).toBeLessThan(0.002);
    expect(errorOf((await cut(parts, { inside: true })).report.quality.volume, union)).toBeLessThan(0.002);
  },
);

test("a sphere's volume error falls at second order", async () => {
  const ball = moved(sphere(0.5, 400), [0.013, 0.02, 0.007]);
  const errors = [];
  for (const cells of [16, 32, 64])
    errors.push(
      errorOf(
        solidVolume((await mesh({ geometry: ball, domain: DOMAIN, maxSize: 0.25, surfaceSize: 1 / cells })).report),
        volumeOf(ball),
      ),
    );
  expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 0.5);
  expect(Math.log2(errors[1] / errors[2])).toBeCloseTo(2, 0.5);
});

test.each(rotations(12))("a slender cone's apex is a mesh point, turned by %j", async (angles) => {
  const spike = turned(cone(0.2, 1), angles);
  expect(hasPoint((await cut(spike)).mesh, pointsOf(spike).at(-1), 1e-12)).toBe(true);
});

test.each([
  ['a whole body', (triangles) => triangles],
  ['a half that is open there', (triangles) => triangles.filter((corners) => corners.some(([, , z]) => z > 1e-9))],
])('the domain slices %s at its symmetry plane', async (_, keep) => {
  const { report, mesh: polyMesh } = await cut(
    { positions: keep(trianglesOf(sphere(0.8, 96))).flat(2) },
    { domain: [-1, -1, 0, 1, 1, 1] },
  );
  const floor = report.patches.find(({ name }) => name === 'zMin');
  expect(errorOf(solidVolume(report), volumeOf(sphere(0.8, 96)) / 2)).toBeLessThan(0.01);
  expect(errorOf(floor.area, 4 - Math.PI * 0.64)).toBeLessThan(0.005);
  expect(
    Array.from({ length: floor.faces }, (__, face) => loopOf(polyMesh, floor.startFace + face))
      .flat()
      .every((point) => pointOf(polyMesh, point)[2] === 0),
  ).toBe(true);
  expect(report.warnings).toEqual([]);
});

test("a duct that fills the domain keeps its own patches, and the domain's empty sides are left out", async () => {
  const triangles = trianglesOf(box([-1, -1, -1], [1, 1, 1]));
  const geometry = [
    ['inlet', 0, 2],
    ['outlet', 2, 4],
    ['sides', 4, 12],
  ].map(([name, from, to]) => ({ name, positions: triangles.slice(from, to).flat(2) }));
  const { report } = await cut(geometry, { inside: true, maxSize: 0.5, surfaceSize: 0.25 });
  expect(report.patches.map(({ name, type, area }) => [name, type, Number(area.toFixed(6))])).toEqual([
    ['inlet', 'wall', 4],
    ['outlet', 'wall', 4],
    ['sides', 'wall', 16],
  ]);
});

test('a kept point chooses inside or outside, even on a grid point', async () => {
  const shape = turned(cube(), [10, 20, 30]);
  expect((await cut(shape, { keep: [0, 0, 0] })).report.quality.volume).toBeCloseTo(1, 3);
  expect((await cut(shape, { keep: [1, 1, 1] })).report.quality.volume).toBeCloseTo(7, 3);
});

test('what the mesh leaves out is reported with its place', async () => {
  const { report } = await cut([cube(0.5), moved(sphere(CELL / 10, 24), [0.73, 0.73, 0.73])]);
  expect(report.warnings.join()).toMatch(/1 part\(s\) have no wall face.*\(0\.7\d*, 0\.7\d*, 0\.7\d*\)/);
  const open = await cut({ positions: trianglesOf(cube()).slice(2).flat(2) });
  expect(open.report.warnings.join()).toMatch(/1 hole\(s\) larger than the surface size.*\(0, 0, -0\.5\)/);
});

test('cells that are near in number are near in space', async () => {
  const { mesh: polyMesh } = await cut(sphere(0.5));
  const lows = shellsOf(polyMesh).map((shell) => shellBox(polyMesh, shell).low);
  const steps = lows.slice(1).map((low, cell) => Math.hypot(...low.map((value, axis) => value - lows[cell][axis])));
  expect(steps.reduce((sum, step) => sum + step) / steps.length).toBeLessThan(3 * CELL);
});
