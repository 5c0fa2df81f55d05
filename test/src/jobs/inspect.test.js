import { expect, test } from 'vitest';
import { inspect, mesh } from '../../../dist/src/index.js';
import { divided, jittered, punctured, sheet, soupOf } from '../../support/dirt.js';
import { hexcut } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import {
  asciiStl,
  binaryStl,
  box,
  cube,
  cylinder,
  insideOut,
  mapped,
  moved,
  sphere,
  trianglesOf,
} from '../../support/shapes.js';

const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));

test('the command describes a surface, in words and as JSON', () => {
  const file = scratch(
    'a.stl',
    asciiStl(box([0, 0, 0], [1, 2, 3], 'my wall'), insideOut(box([5, 0, 0], [6, 1, 1], 'b'))),
  );
  expect(JSON.parse(hexcut('inspect', file, '--json').stdout)).toMatchObject({
    format: 'ASCII STL',
    triangles: 24,
    solids: [
      { name: 'my wall', patch: 'my_wall', triangles: 12, area: 22 },
      { name: 'b', patch: 'b', triangles: 12, area: 6 },
    ],
    bounds: [0, 0, 0, 6, 2, 3],
    volume: 5,
    openEdges: 0,
    nonManifoldEdges: 0,
    largestGap: null,
    method: 'cut',
  });
  const { status, stdout, stderr } = hexcut('inspect', file, '--scale', 2, '--translate', '1,0,0');
  expect([status, stderr]).toEqual([0, 'warning: The solid "my wall" is the patch my_wall.\n']);
  expect(stdout).toMatch(/^bounds +x 1 to 13, y 0 to 4, z 0 to 6\n.*\nvolume +40$/m);
});

const holed = soupOf(punctured(trianglesOf(sphere(1)), [0, 0, 1], 0.3));

test.each([
  ['a closed solid', { geometry: cube(), rotate: 'x:20', scale: 3 }],
  ['a duct', { geometry: cylinder(0.2, 2, 16), inside: true, surfaceSize: 0.1 }],
  ['a wide hole', { geometry: holed, surfaceSize: 0.1 }],
  ['a hole out of the domain', { geometry: holed, surfaceSize: 0.1, domain: [-2, -2, -2, 2, 2, 0] }],
])('it foretells the method, domain and sizes for %s', async (_, options) => {
  const { method, methodReason, domain, sizes } = (await mesh(options)).report;
  expect(await inspect(options)).toMatchObject({ method, methodReason, domain, sizes });
});

test('it describes a surface that mesh would refuse, and says why', async () => {
  const report = await inspect({ geometry: cube(), domain: [5, 5, 5, 6, 6, 6] });
  expect(report).toMatchObject({ triangles: 12, refusal: expect.stringMatching(/does not meet the domain/) });
  expect(report.method).toBeUndefined();
});

test('open and non-manifold edges are counted and placed', async () => {
  const lidless = soupOf(trianglesOf(box([0, 0, 0], [1, 1, 1])).filter((corners) => corners.some(([, , z]) => z < 1)));
  const report = await inspect({ geometry: [lidless, box([3, 0, 0], [4, 1, 2]), box([4, 1, 0], [5, 2, 2])] });
  expect(report).toMatchObject({
    openEdges: 4,
    openPlaces: { count: 1, longest: [{ edges: 4, length: 4, bounds: [0, 0, 1, 1, 1, 1] }] },
    nonManifoldEdges: 1,
    nonManifoldPlaces: { count: 1, longest: [{ edges: 1, length: 2, position: [4, 1, 1] }] },
    largestGap: { width: expect.closeTo(1, 1), position: near([0.5, 0.5, 1], 1) },
  });
});

const half = (side, by) =>
  trianglesOf(sphere(1))
    .filter((corners) => corners.every(([, , z]) => side * z > -1e-9))
    .map((corners) => corners.map(([x, y, z]) => [x, y, z + by]));

test.each([
  ['a crack between two halves', soupOf([...half(1, 0.01), ...half(-1, -0.01)]), 0.02],
  [
    'the end of a tube',
    soupOf(trianglesOf(cylinder(0.25, 3)).filter((corners) => corners.some(([, , z]) => z < 1))),
    0.5,
  ],
  ['a slot between two sheets', [sheet(), moved(sheet(), [1.03, 0, 0])], 0.03],
])('the largest gap of %s', async (_, geometry, width) =>
  expect((await inspect({ geometry })).largestGap.width / width).toBeCloseTo(1, 1),
);

test('a lone sheet has no gap, nor have cracks that weld shut', async () => {
  expect(await inspect({ geometry: sheet() })).toMatchObject({ openEdges: 4, largestGap: null, method: 'project' });
  const cracked = soupOf(jittered(divided(trianglesOf(cube()), 0.3), 1e-8));
  expect(await inspect({ geometry: cracked })).toMatchObject({
    openEdges: cracked.positions.length / 3,
    openEdgesWelded: 0,
    largestGap: null,
  });
});

test.each([
  [binaryStl(cube(4500)), {}, true],
  [binaryStl(cube(4500)), { scale: 0.001 }, false],
  [binaryStl(cube(300)), {}, false],
  [binaryStl(cube(80), 'exported part, UNITS=MM'), {}, true],
  [binaryStl(cube(80)), { inside: true }, true],
])('likely millimetres get a warning (%#)', async (bytes, options, isWarned) => {
  const { warnings } = await inspect({ geometry: scratch('a.stl', bytes), ...options });
  expect(warnings).toEqual(isWarned ? [expect.stringMatching(/millimetres.*--scale 0\.001/)] : []);
});

const far = moved(sphere(5), [5e5, 0, 0]);

test.each([
  ['binary', binaryStl(far), /float32 and reach 500000 from the origin.*steps of 0\.031/],
  ['float32 printed in full', asciiStl(mapped(far, (point) => point.map(Math.fround))), /float32/],
  ['seven digits', asciiStl(mapped(far, (point) => point.map((value) => value.toExponential(6)))), /7 digits/],
  ['doubles', asciiStl(far), undefined],
  ['binary, near the origin', binaryStl(moved(sphere(5), [500, 0, 0])), undefined],
  ['round numbers', asciiStl(moved(cube(), [5e5, 0, 0])), undefined],
])('coordinates too coarse for the cells get a warning: %s', async (_, contents, warning) => {
  const { warnings } = await inspect({ geometry: scratch('a.stl', contents) });
  expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('a section is described, with the mesh that it would get', () => {
  const { elements, bounds, method, sizes } = JSON.parse(hexcut('inspect', 'naca0012', '--scale', 2, '--json').stdout);
  expect(elements).toMatchObject([
    { name: 'naca0012', chord: expect.closeTo(2, 3), area: expect.closeTo(4 * 0.0822, 3) },
  ]);
  expect(bounds).toEqual(near([0, -0.12, 0, 2, 0.12, 0], 3));
  expect([method, sizes.surfaceSize]).toEqual(['cut', expect.closeTo(0.0082, 3)]);
});

test('nothing in a name acts on the terminal', () => {
  const { stdout, stderr } = hexcut('inspect', scratch('a\x1b[2J.stl', asciiStl(cube(1, 'x\x1b]0;title\x9b'))));
  expect(stdout + stderr).toContain('a\\u001b[2J.stl');
  expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});
