import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FEATURE_EDGE } from '../../dist/kernels/surface/features.js';
import { BvhNode, Triangle, Vertex } from '../../dist/components/surface.js';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { buildBvh } from '../../dist/kernels/geometry/bvh.js';
import { withWorld } from '../../dist/src/runtime/scheduler.js';
import { loadSurface } from '../../dist/systems/mesh/refine/load-surface.js';
import { loadTriangles } from '../../dist/systems/mesh/surface/load-triangles.js';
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
/** With these sizes, a triangle's cell size along an axis is its radius of curvature that way. */
const RADII = { bySolid: [1e9, 1e9], shape: [1, 1, 1], isOpening: [false, false], minSize: 0, curvature: 1 };
const featuresOf = (surface) =>
  withWorld(1, async (world) => {
    await loadTriangles(world, surface);
    await loadSurface(
      world,
      surface,
      { angle: 30, ofClosedWall: { angle: 30, noise: 1e-5, softEdgeLength: 1 } },
      RADII,
    );
    const [isCrease, isCorner, normal, radii] = [
      Triangle.isCrease,
      Vertex.isCorner,
      Triangle.normal,
      Triangle.cellSize,
    ].map((column) => [...world.read(column)]);
    return {
      edges: isCrease.filter((kind) => kind === FEATURE_EDGE).length / 2,
      corners: isCorner.flatMap((is, vertex) => (is ? [[...surface.xyz.subarray(3 * vertex, 3 * vertex + 3)]] : [])),
      normal,
      curvature: radii.map((radius) => 1 / radius),
    };
  });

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

test('features are found by angle, at patch borders, where parts cross, and at apexes', async () => {
  const outside = (...shapes) => featuresOf(wallOf('outside', ...shapes));
  const [ofCube, ofSphere] = [await outside(cube()), await outside(sphere(1))];
  expect([ofCube.edges, ofCube.corners.length]).toEqual([12, 8]);
  expect([ofSphere.edges, ofSphere.corners.length]).toEqual([0, 0]);
  const isNorth = (corners) => corners.some(([, , z]) => z > 1e-9);
  const halves = solidsOf(
    trianglesOf(sphere(1)).filter(isNorth),
    trianglesOf(sphere(1)).filter((corners) => !isNorth(corners)),
  );
  expect((await featuresOf(halves.parts)).edges).toBe(48);
  expect((await outside(box([0, 0, 0], [2, 2, 2]), box([1, 1, 1], [3, 3, 3]))).corners.length).toBe(7 + 7 + 6);
  expect((await outside(cone(1, 2))).corners).toContainEqual([0, 0, 1]);
});

test('the tree that threads build in parts is the one that is built whole', async () => {
  const random = seededRandom(1);
  const xyz = Float64Array.from({ length: 9 * 40_000 }, () => random() ** 3);
  const surface = indexSoup(xyz, new Int32Array(40_000));
  const nodesOf = ({ range, bounds, order }, node = 0) => {
    const [first, end] = range.subarray(2 * node);
    const below =
      end > 0
        ? [...order.subarray(first, end)]
        : [0, 1].map((child) => nodesOf({ range, bounds, order }, first + child));
    return `(${bounds.subarray(6 * node, 6 * node + 6).join()} ${below.join()})`;
  };
  const inParts = await withWorld(2, async (world) => {
    await loadTriangles(world, surface);
    return nodesOf({
      range: world.read(BvhNode.range),
      bounds: world.read(BvhNode.bounds),
      order: world.read(Triangle.treeOrder),
    });
  });
  expect(inParts === nodesOf(buildBvh(surface.xyz, surface.triangles))).toBe(true);
});

test("a cylinder's curvature is 1/r around it, and 0 along it", async () => {
  const wall = wallOf('outside', cylinder(2, 5, 96));
  const { normal, curvature } = await featuresOf(wall);
  const sides = [...wall.solid.keys()].filter((triangle) => Math.abs(normal[3 * triangle + 2]) < 0.5);
  expect(sides.length).toBe(192);
  for (const triangle of sides) {
    expect(Math.hypot(curvature[3 * triangle], curvature[3 * triangle + 1])).toBeCloseTo(0.5, 2);
    expect(curvature[3 * triangle + 2]).toBeLessThan(1e-3);
  }
});
