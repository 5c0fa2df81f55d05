import fc from 'fast-check';
import { expect, test } from 'vitest';
import { curvatureByAxis } from '../../dist/kernels/surface/curvature.js';
import { FEATURE_EDGE, findFeatures } from '../../dist/kernels/surface/features.js';
import { makeSolids } from '../../dist/kernels/surface/solids.js';
import { measurePieces } from '../../dist/kernels/surface/triangles.js';
import { uniteParts } from '../../dist/kernels/surface/unite.js';
import { unionInBox } from '../support/oracle.js';
import { partArbitrary, shapeOf } from '../../dist/src/testing/index.js';
import { indexSoup, weld } from '../../dist/kernels/surface/weld.js';
import { box, cone, cube, cylinder, insideOut, moved, sphere, trianglesOf } from '../support/shapes.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const solidsOf = (...parts) =>
  makeSolids(
    weld(
      indexSoup(
        Float64Array.from(parts.flat(3)),
        Int32Array.from(parts.flatMap((triangles, solid) => triangles.map(() => solid))),
      ),
      1e-6,
    ),
    1e-6,
  );
const wallOf = (fluid, ...shapes) => uniteParts(solidsOf(...shapes.map(trianglesOf)).parts, fluid, 1e-6).surface;
const volumeOf = (surface) => sum(measurePieces(surface).volume);
const featuresOf = (surface) => findFeatures(surface, { angle: 30, noise: 1e-5, softEdgeLength: 1 });
const cornersOf = (surface) =>
  [...featuresOf(surface).isCorner.entries()]
    .filter(([, is]) => is)
    .map(([vertex]) => [...surface.xyz.subarray(3 * vertex, 3 * vertex + 3)]);

test('each piece is turned outward, however its triangles were flipped', () => {
  const scrambled = trianglesOf(cube(2)).map((corners, index) => (index % 3 === 0 ? corners.toReversed() : corners));
  const { parts, openEdges } = solidsOf(scrambled, trianglesOf(insideOut(moved(cube(1), [5, 0, 0]))));
  expect([...measurePieces(parts).volume]).toEqual([8, 1]);
  expect([parts.xyz.length / 3, openEdges]).toEqual([16, 0]);
});

test('cracks of rounding size are welded, and doubled triangles count once', () => {
  const cracked = trianglesOf(cube(2)).map((corners, index) =>
    corners.map((point) => point.map((value) => value + 1e-8 * index)),
  );
  expect(solidsOf(cracked).openEdges).toBe(0);
  expect(volumeOf(solidsOf([...trianglesOf(cube(2)), ...trianglesOf(cube(2))]).parts)).toBe(8);
});

test('a hole gets a lid, and a loose sheet is set aside', () => {
  const { parts, holes, sheets, openEdges } = solidsOf(
    trianglesOf(cube(2)).slice(2),
    trianglesOf(moved(cube(1), [5, 0, 0])).slice(0, 2),
  );
  expect([volumeOf(parts), holes.length, holes[0].area, sheets.length, openEdges]).toEqual([8, 1, 4, 1, 8]);
});

test.each([
  ['share a face', box([1, 0, 0], [2, 1, 1]), 2, 10],
  ['share an edge', box([1, 1, 0], [2, 2, 1]), 2, 12],
  ['share part of a face', box([1, 0.25, 0.25], [2, 0.75, 0.75]), 1.25, 8],
  ['overlap with coplanar faces', box([0.5, 0, 0], [1.5, 1, 1]), 1.5, 8],
  ['are nested', box([0.2, 0.2, 0.2], [0.8, 0.8, 0.8]), 1, 6],
])('two boxes that %s are united', (_, other, volume, area) => {
  const wall = wallOf('outside', box([0, 0, 0], [1, 1, 1]), other);
  expect(volumeOf(wall)).toBeCloseTo(volume, 4);
  expect(sum(measurePieces(wall).area)).toBeCloseTo(area, 3);
});

test('random unions have the volume that an independent library finds', () => {
  const property = fc.property(fc.array(partArbitrary, { minLength: 2, maxLength: 3 }), (parts) => {
    const shapes = parts.map(shapeOf);
    expect(volumeOf(wallOf('outside', ...shapes)) / unionInBox(shapes, [-20, -20, -20, 20, 20, 20]).volume).toBeCloseTo(
      1,
      3,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('inside, overlapping parts are one room and a nested part is an obstacle; a kept point stops at any surface', () => {
  const room = box([0, 0, 0], [4, 4, 4]);
  const annex = box([3, 1, 1], [6, 2, 2]);
  const obstacle = box([1, 1, 1], [2, 2, 2]);
  expect(-volumeOf(wallOf('inside', room, annex, obstacle))).toBeCloseTo(64 + 2 - 1, 3);
  expect(-volumeOf(wallOf([0.5, 0.5, 0.5], room, annex, obstacle))).toBeCloseTo(64 - 1 - 1, 3);
});

test('features are found by angle, at patch borders, where parts cross, and at apexes', () => {
  const edgesOf = (surface) => featuresOf(surface).isCrease.filter((kind) => kind === FEATURE_EDGE).length / 2;
  expect([edgesOf(wallOf('outside', cube())), cornersOf(wallOf('outside', cube())).length]).toEqual([12, 8]);
  expect([edgesOf(wallOf('outside', sphere(1))), cornersOf(wallOf('outside', sphere(1))).length]).toEqual([0, 0]);
  const isNorth = (corners) => corners.some(([, , z]) => z > 1e-9);
  expect(
    edgesOf(
      solidsOf(
        trianglesOf(sphere(1)).filter(isNorth),
        trianglesOf(sphere(1)).filter((corners) => !isNorth(corners)),
      ).parts,
    ),
  ).toBe(48);
  expect(cornersOf(wallOf('outside', box([0, 0, 0], [2, 2, 2]), box([1, 1, 1], [3, 3, 3]))).length).toBe(7 + 7 + 6);
  expect(cornersOf(wallOf('outside', cone(1, 2)))).toContainEqual([0, 0, 1]);
});

test("a cylinder's curvature is 1/r around it, and 0 along it", () => {
  const wall = wallOf('outside', cylinder(2, 5, 96));
  const features = featuresOf(wall);
  const curvature = curvatureByAxis(wall, features);
  const sides = [...wall.solid.keys()].filter((triangle) => Math.abs(features.normal[3 * triangle + 2]) < 0.5);
  expect(sides.length).toBe(192);
  for (const triangle of sides) {
    expect(Math.hypot(curvature[3 * triangle], curvature[3 * triangle + 1])).toBeCloseTo(0.5, 2);
    expect(curvature[3 * triangle + 2]).toBeLessThan(1e-3);
  }
});
