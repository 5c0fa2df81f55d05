import { expect, test } from 'vitest';
import { mesh } from '../../../dist/src/index.js';
import { shellBox, shellsOf, worstSizeRatio } from '../../support/invariants.js';
import { box, cube, cylinder, moved, sphere, turned } from '../../support/shapes.js';

const domain = [-4, -4, -4, 4, 4, 4];

/** Returns a function that gives the sizes of the cell around a point. */
async function sizesOf(options) {
  const result = await mesh({ domain, maxSize: 1, threads: 1, ...options });
  expect(worstSizeRatio(result.mesh)).toBeLessThan(2 + 1e-9);
  const boxes = shellsOf(result.mesh).map((shell) => shellBox(result.mesh, shell));
  return (point) =>
    boxes.find(({ low, high }) => point.every((value, axis) => value > low[axis] && value < high[axis])).size;
}

test('base cells divide the domain evenly, and halve until they meet the size', async () => {
  const sizeAt = await sizesOf({ geometry: cube(2), domain: [-4, -4, -4, 4, 4, 5], maxSize: 1.9, surfaceSize: 0.3 });
  expect(sizeAt([3.9, 3.9, 4.9]).map((size) => size.toFixed(9))).toEqual(
    [1.6, 1.6, 1.8].map((size) => size.toFixed(9)),
  );
  expect(sizeAt([1.3, 0.1, 0.1]).map((size) => size.toFixed(9))).toEqual(
    [0.2, 0.2, 0.225].map((size) => size.toFixed(9)),
  );
});

test('one patch can have its own size', async () => {
  const geometry = [moved(cube(1, 'fine'), [-2, 0, 0]), moved(cube(1, 'coarse'), [2, 0, 0])];
  const sizeAt = await sizesOf({ geometry, surfaceSize: 0.5, patchSize: 'fine:0.125' });
  expect([sizeAt([-2.01, 0.01, 0.51]), sizeAt([2.01, 0.01, 0.51])]).toEqual([
    [0.125, 0.125, 0.125],
    [0.5, 0.5, 0.5],
  ]);
});

test('a size holds out to a distance from the wall', async () => {
  const sizeAt = await sizesOf({ geometry: cube(1), surfaceSize: 0.25, refineDistance: '1.5:0.25' });
  expect([sizeAt([1.99, 0.01, 0.01])[0], sizeAt([3.9, 0.01, 0.01])[0]]).toEqual([0.25, 1]);
});

test('a box has a size for each axis, and refines nothing along the others', async () => {
  const sizeAt = await sizesOf({ geometry: cube(1), surfaceSize: 0.5, refineBox: '-4,-4,3,4,4,3.25:1,1,0.02' });
  expect(sizeAt([3.5, 3.5, 3.1])).toEqual([1, 1, 1 / 64]);
  expect(sizeAt([3.5, 3.5, -3.1])).toEqual([1, 1, 1]);
});

test('a band of flat cells through the wall and through a finer box stays under 70°', async () => {
  const refineBox = ['-4,-4,-0.1,4,4,0.1:1,1,0.016', '1,1,0,2,2,1:0.125,0.125,1'];
  const { report } = await mesh({
    geometry: turned(cube(1.5), [20, 30, 40]),
    domain,
    maxSize: 1,
    surfaceSize: 0.25,
    refineBox,
  });
  expect(report.quality.maxNonOrthogonality).toBeLessThan(70);
  expect(report.quality.maxAspectRatio).toBeGreaterThan(60);
});

test('curvature refines around a cylinder to a tenth of its radius, but not along it', async () => {
  const options = { geometry: cylinder(1.3, 12, 96), surfaceSize: 0.5, minSize: 0.01 };
  expect((await sizesOf(options))([1.41, 0.01, 0.01]).slice(1)).toEqual([0.125, 0.5]);
  expect((await sizesOf({ ...options, minSize: 0.25 }))([1.6, 0.01, 0.01]).slice(1)).toEqual([0.25, 0.5]);
  expect((await sizesOf({ ...options, curvature: 0 }))([1.6, 0.01, 0.01]).slice(1)).toEqual([0.5, 0.5]);
});

test('feature edges refine to the least size, which is the surface size unless given', async () => {
  const sizeAt = await sizesOf({ geometry: cube(4), surfaceSize: 0.5, minSize: 0.125 });
  expect([sizeAt([2.01, 2.01, 0.01])[0], sizeAt([2.01, 0.01, 0.01])[0]]).toEqual([0.125, 0.5]);
  expect((await sizesOf({ geometry: cube(4), surfaceSize: 0.5 }))([2.01, 2.01, 0.01])[0]).toBe(0.5);
});

test('a gap gets three cells across it', async () => {
  const options = {
    geometry: [box([-5, -5, -1], [5, 5, 0]), box([-5, -5, 0.5], [5, 5, 1.5])],
    domain: [-1, -1, -2, 1, 1, 2],
    keep: [0, 0, 0.2],
    surfaceSize: 0.5,
    minSize: 0.01,
  };
  expect((await sizesOf(options))([0.01, 0.01, 0.2])[2]).toBe(0.125);
  expect((await sizesOf({ ...options, gapCells: 0 }))([0.01, 0.01, 0.2])[2]).toBeCloseTo(0.5, 4);
});

test('a pinhole stays sealed, and draws no refinement', async () => {
  const whole = sphere(2, 96);
  const options = { domain, maxSize: 1, surfaceSize: 0.5, minSize: 0.05, curvature: 0 };
  const [closed, punctured] = await Promise.all(
    [whole, { ...whole, indices: whole.indices.toSpliced(3000, 6) }].map((geometry) => mesh({ geometry, ...options })),
  );
  expect(punctured.report.surface.openEdges).toBe(4);
  const cutCells = ({ cells, repairs }) => cells + repairs.merged - repairs.split - repairs.refined;
  expect([cutCells(punctured.report), punctured.report.warnings]).toEqual([cutCells(closed.report), []]);
});
