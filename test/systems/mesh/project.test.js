import { expect, test } from 'vitest';
import { DIRT, sheet, soupOf } from '../../support/dirt.js';
import { coverageOf, hasPoint, pilesOf, solidVolume, wallArea } from '../../support/invariants.js';
import { CELL, cubeEdgesFollowed, projected, shareFollowed, wallEdges } from '../../support/projection.js';
import {
  box,
  cube,
  cylinder,
  dot,
  moved,
  pointsOf,
  prism,
  sphere,
  trianglesOf,
  turned,
  volumeOf,
} from '../../support/shapes.js';

const CUBE = turned(cube(), [10, 20, 30]);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const areaOf = ({ patches }, name) => patches.find((patch) => patch.name === name).area;

test.each(Object.keys(DIRT))('a sphere, %s, keeps its volume', async (dirt) => {
  const { report } = await projected(soupOf(DIRT[dirt](trianglesOf(sphere(0.5)), CELL)));
  expect(Math.abs(solidVolume(report) / volumeOf(sphere(0.5)) - 1)).toBeLessThan(0.02);
  expect(report.leaks).toEqual([]);
});

test.each(Object.keys(DIRT))('a turned cube, %s, keeps its volume, edges and corners', async (dirt) => {
  const { mesh, report } = await projected(soupOf(DIRT[dirt](trianglesOf(CUBE), CELL)));
  expect(Math.abs(solidVolume(report) - 1)).toBeLessThan(0.02);
  const followed = cubeEdgesFollowed(mesh, CUBE);
  expect(followed.length).toBe(12);
  expect(mean(followed)).toBeGreaterThan(0.9);
  expect(pointsOf(CUBE).filter((corner) => hasPoint(mesh, corner, 0.25 * CELL)).length).toBe(8);
});

test('a concave edge is recovered, though it is where two parts cross and no edge of either', async () => {
  const parts = [box([-0.5, -0.4, -0.4], [0.5, 0.4, 0]), box([-0.2, -0.5, -0.2], [0.2, 0.5, 0.4])];
  const angles = [15, 25, 35];
  const { mesh } = await projected(parts.map((part) => turned(part, angles)));
  const crease = pointsOf(turned({ positions: [0.2, -0.35, 0, 0.2, 0.35, 0] }, angles));
  expect(shareFollowed(wallEdges(mesh), crease, 0.15 * CELL)).toBeGreaterThan(0.8);
});

test.each([[[20, 35, 10]], [[0, 0, 0]], [[45, 0, 0]]])(
  'a sheet turned by %j is a wall with two sides',
  async (angles) => {
    const { report } = await projected(turned(sheet(), angles), { method: 'auto' });
    expect(report.method).toBe('project');
    expect(Math.abs(wallArea(report) / 2 - 1)).toBeLessThan(0.05);
    expect(Math.abs(solidVolume(report))).toBeLessThan(0.1 * CELL);
  },
);

test('a sheet that stands on a side of the domain leaves the side flat', async () => {
  const { report } = await projected(moved(turned(sheet(), [70, 0, 20]), [0, 0, -0.8]), { layers: 2 });
  expect(areaOf(report, 'zMin')).toBeCloseTo(4, 1);
  expect(report.quality.volume).toBeCloseTo(8, 2);
});

test('a body that a side of the domain cuts keeps the volume that is in it', async () => {
  const { report } = await projected(moved(sphere(0.5), [1, 0, -1]), { layers: 3 });
  expect(solidVolume(report) / (volumeOf(sphere(0.5)) / 4)).toBeCloseTo(1, 1);
  expect(areaOf(report, 'zMin')).toBeCloseTo(4 - Math.PI / 8, 2);
});

test('patches keep their names and areas', async () => {
  const triangles = trianglesOf(CUBE);
  const { report } = await projected([soupOf(triangles.slice(0, 2), 'floor'), soupOf(triangles.slice(2), 'rest')]);
  expect(areaOf(report, 'floor')).toBeCloseTo(1, 1);
  expect(areaOf(report, 'rest')).toBeCloseTo(5, 1);
});

test('a groove and a speck that are smaller than a cell are suppressed', async () => {
  const half = CELL / 5;
  const grooved = prism(
    [
      [-0.5, -0.3],
      [0.5, -0.3],
      [0.5, 0.3],
      [half, 0.3],
      [half, 0],
      [-half, 0],
      [-half, 0.3],
      [-0.5, 0.3],
    ],
    -0.4,
    0.4,
  );
  const speck = moved(sphere(CELL / 4, 8), [0.8, 0.8, 0.8]);
  const { report } = await projected([turned(grooved, [10, 20, 30]), speck]);
  expect(wallArea(report) / (2 * (0.6 + 0.8 + 0.48))).toBeCloseTo(1, 1);
  expect(report.warnings.join()).toMatch(
    /1 loose piece\(s\) smaller than a cell left out, the first at \(0\.8, 0\.8, 0\.8\)/,
  );
});

test("the wall follows the user's edge and corner, where the surface is too smooth to show them", async () => {
  const edge = [
    [-0.3, -0.2, 0.3],
    [0.3, 0.1, 0.3],
  ];
  const corner = [0.11, -0.33, 0.3];
  const slab = box([-0.5, -0.5, -0.3], [0.5, 0.5, 0.3]);
  const plain = await projected(slab);
  const { mesh } = await projected(slab, { feature: [edge.join(':'), { type: 'point', at: corner }] });
  expect(shareFollowed(wallEdges(plain.mesh), edge, 0.05 * CELL)).toBeLessThan(0.3);
  expect(shareFollowed(wallEdges(mesh), edge, 0.05 * CELL)).toBeGreaterThan(0.9);
  expect([plain.mesh, mesh].map((each) => hasPoint(each, corner, 0.03 * CELL))).toEqual([false, true]);
});

test('the normal size makes the cells flat along the wall', async () => {
  const slab = box([-0.5, -0.5, -0.23], [0.5, 0.5, 0.23]);
  const { mesh } = await projected(slab, { surfaceSize: 2 * CELL, normalSize: CELL / 2 });
  const middle = pilesOf(mesh, 'body').filter(({ centre: [x, y, z] }) => Math.hypot(x, y) < 0.2 && z > 0);
  expect(mean(middle.map(({ area }) => area))).toBeGreaterThan(3 * CELL ** 2);
  expect(Math.max(...middle.map(({ heights }) => heights[0]))).toBeLessThan(0.75 * CELL);
});

test.each([0.01, 0.1, 0.25])('geometric layers, the first %f of a cell, cover a dirty sphere', async (share) => {
  const first = share * CELL;
  const dirty = soupOf(DIRT.jittered(trianglesOf(sphere(0.5)), CELL));
  const { mesh, report } = await projected(dirty, { layers: 4, firstLayer: first, growth: 1.3 });
  expect(coverageOf(mesh, 'body', 4, first)).toBeGreaterThan(0.99);
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.99);
  expect(mean(pilesOf(mesh, 'body').map(({ heights }) => (heights[3] - heights[2]) / heights[0]))).toBeCloseTo(
    1.3 ** 3,
    1,
  );
});

test('tanh layers start at the first thickness, and grow ever more slowly', async () => {
  const first = CELL / 100;
  const { mesh } = await projected(sphere(0.5), { layers: 8, firstLayer: first, spacing: 'tanh', method: 'auto' });
  expect(coverageOf(mesh, 'body', 8, first)).toBeGreaterThan(0.99);
  const { heights } = pilesOf(mesh, 'body')[0];
  const growthAt = (k) => (heights[k + 1] - heights[k]) / (heights[k] - heights[k - 1]);
  expect(growthAt(1)).toBeGreaterThan(1.2 * growthAt(6));
  expect(growthAt(6)).toBeGreaterThan(1);
});

test('layers slide on the ends of a duct, which stay flat', async () => {
  const triangles = trianglesOf(turned(cylinder(0.3, 1.2), [20, 30, 0]));
  const axis = pointsOf(turned({ positions: [0, 0, 1] }, [20, 30, 0]))[0];
  const isEnd = (corners) => Math.abs(corners.flat().reduce((sum, value, k) => sum + value * axis[k % 3], 0)) > 1.79;
  const parts = [
    soupOf(triangles.filter(isEnd), 'ends'),
    soupOf(
      triangles.filter((each) => !isEnd(each)),
      'pipe',
    ),
  ];
  const { mesh, report } = await projected(parts, {
    inside: true,
    layers: 3,
    firstLayer: CELL / 20,
    layersOn: ['pipe'],
  });
  expect(report.quality.volume / volumeOf(cylinder(0.3, 1.2))).toBeCloseTo(1, 1);
  expect(coverageOf(mesh, 'pipe', 3, CELL / 20)).toBeGreaterThan(0.9);
  expect(coverageOf(mesh, 'ends', 3, CELL / 20)).toBeLessThan(0.05);
  const unevenness = (polyMesh) =>
    Math.max(...wallEdges(polyMesh, 'ends').map(([point]) => Math.abs(Math.abs(dot(point, axis)) - 0.6))) / CELL;
  const bare = await projected(parts, { inside: true });
  expect(unevenness(bare.mesh)).toBeLessThan(0.03);
  expect(unevenness(mesh)).toBeLessThan(unevenness(bare.mesh) + 0.001);
  expect(areaOf(report, 'ends') / (2 * Math.PI * 0.09)).toBeCloseTo(1, 1);
});

test.each(['geometric', 'tanh'])('a stack of several cells leaves the wall where it is (%s)', async (spacing) => {
  const dirty = soupOf(DIRT.jittered(trianglesOf(CUBE), CELL));
  const { mesh, report } = await projected(dirty, {
    domain: [-2, -2, -2, 2, 2, 2],
    layers: 6,
    firstLayer: CELL / 2,
    spacing,
  });
  expect([wallArea(report), report.fidelity.concessions]).toEqual([expect.closeTo(6, 1), 0]);
  // Tanh layers cannot be deeper than the projected layer.
  expect(coverageOf(mesh, 'body', 6, CELL / 2) > 0.95).toBe(spacing === 'geometric');
});

test('thick layers do not close a passage', async () => {
  const baffle = moved(turned(sheet(), [0, 90, 0]), [0, 0, -0.4]);
  const { report } = await projected([box([-0.9, -0.4, -0.4], [0.9, 0.4, 0.5]), baffle], {
    inside: true,
    layers: 5,
    firstLayer: 0.4 * CELL,
  });
  expect(report.quality.volume).toBeCloseTo(1.8 * 0.8 * 0.9, 2);
});

test.each(['cut', 'project'])('a solid that repeats another has no patch, and the %s says so', async (method) => {
  const { report } = await projected([soupOf(trianglesOf(CUBE), 'body'), soupOf(trianglesOf(CUBE), 'shadow')], {
    method,
  });
  expect(report.patches.filter(({ type }) => type === 'wall').map(({ name }) => name)).toEqual(['body']);
  expect(report.warnings).toContainEqual(expect.stringMatching(/^1 solid\(s\) have no patch.*: shadow\.$/));
});
