import { expect, test } from 'vitest';
import { axesOf, shapeOfTriangle } from '../../dist/kernels/triangles/metric.js';
import { triangleArea, twinsOf } from '../../dist/kernels/triangles/triangulation.js';
import { meshTo } from '../support/cut-triangles.js';

function survey(mesh) {
  const triangles = Array.from({ length: mesh.corners.length / 3 }, (_, at) => at);
  const areas = triangles.map((triangle) => triangleArea(mesh, triangle));
  const isOnBox = (edge) => [0, 1].some((axis) => Math.abs(mesh.xy[2 * mesh.corners[edge] + axis]) === 2);
  expect(Math.min(...areas)).toBeGreaterThan(0);
  expect(areas.reduce((total, area) => total + area)).toBeCloseTo(16, 10);
  expect(twinsOf(mesh).every((twin, edge) => twin >= 0 || isOnBox(edge))).toBe(true);
  return triangles.map((triangle) => axesOf(shapeOfTriangle(mesh, triangle)));
}

test('a uniform metric gives triangles of its size', () => {
  const count = survey(meshTo(() => [0.6, 0.1, 1])).length;
  expect(Math.abs(Math.log(count / (16 / (0.06 * 0.433))))).toBeLessThan(0.2);
});

test.for([0, 0.4])('a layer at %s radians stays valid at an aspect ratio over 1e5', (angle) => {
  const height = (x, y) => Math.abs(y * Math.cos(angle) - x * Math.sin(angle) - 0.1);
  const mesh = meshTo((x, y, pass) => [1, Math.min(1, Math.max(2 ** -pass, 2e-6) + height(x, y)), angle], 23);
  expect(Math.max(...survey(mesh).map(({ long, short }) => long / short))).toBeGreaterThan(1e5);
});
