import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../../../dist/kernels/basic/lists.js';
import { packDeltas, unpackDeltas } from '../../../../dist/kernels/encoding/deltas.js';
import { BitGrader, gradeOf, GRADES, valueAt } from '../../../../dist/kernels/encoding/scale.js';
import { mesh } from '../../../../dist/src/index.js';
import { SCALES } from '../../../../dist/systems/post/picture/grade.js';
import { CAR, oneSolid, PLANE, SLAB, TUNNEL, withYUp } from '../../../support/grounds.js';
import { hexcut, ROOT } from '../../../support/outside.js';
import { barsOf, caseIn, readPage, sectionsOf } from '../../../support/page-data.js';
import { scratch } from '../../../support/scratch.js';
import { cube, minus, moved, sphere, torus, turned } from '../../../support/shapes.js';

async function pageOf(options) {
  const output = scratch();
  return { output, ...(await mesh({ ...options, output })), ...readPage(output) };
}
const BALL = { geometry: sphere(1, 96), domain: [-2, -2, -2, 2, 2, 2], surfaceSize: 0.1 };

test('any integers survive packing', () =>
  fc.assert(
    fc.property(fc.int32Array(), fc.integer({ min: 1, max: 3 }), (values, stride) => {
      expect(unpackDeltas(packDeltas(values, stride), stride)).toEqual(values);
    }),
  ));

test.each(Object.keys(SCALES))('grading %s by bits agrees with arithmetic', (measure) => {
  const scale = SCALES[measure];
  const by = new BitGrader(SCALES[measure]);
  const middles = Array.from({ length: GRADES + 20 }, (_, grade) => valueAt(scale, (grade - 9.5) / GRADES));
  const values = Float32Array.of(...middles, 0, 1e30, Infinity);
  expect(Array.from(new Int32Array(values.buffer), (bits) => by.gradeOf(bits))).toEqual(
    Array.from(values, (value) => gradeOf(scale, value)),
  );
});

test.each([
  ['cut', {}, [0, 0, 0]],
  ['with layers', { layers: 4 }, [0, 0, 0]],
  ['projected', { method: 'project', layers: 2 }, [0, 0, 0]],
  ['far from the origin', {}, [5e5, 5e6, 0]],
])('every slice round a sphere fills the fluid once: %s', async (_, options, centre) => {
  const domain = BALL.domain.map((bound, side) => bound + centre[side % 3]);
  const page = await pageOf({
    ...BALL,
    ...options,
    domain,
    geometry: moved(BALL.geometry, centre),
    slice: `x:${centre[0]}`,
  });
  const { slices, origin, step } = page.data;
  expect(slices.filter(({ place }) => place === undefined).length).toBeGreaterThanOrEqual(27);
  slices.forEach(({ axis, height, place }, slice) => {
    if (place !== undefined) return;
    const hole = Math.PI * (1 - (origin[axis] + step * height - centre[axis]) ** 2);
    const areas = sectionsOf(page, slice).map(({ area }) => area);
    expect(Math.abs(sum(areas) - (16 - hole))).toBeLessThan(0.025);
    expect(sum(areas.map(Math.abs)) - sum(areas)).toBeLessThan(1e-4);
  });
});

test('a slice tells the layers from the cut cells and the boxes', async () => {
  const page = await pageOf({ ...BALL, layers: 3, firstLayer: 0.02, growth: 1, slice: 'z=0.02' });
  const areaOf = (kind) =>
    sum(
      sectionsOf(page, 0).map(({ row, area }) =>
        page.data.sliceFields[0].classes[page.arrays['slices.kind'][row]] === kind ? area : 0,
      ),
    );
  const ring = 2 * Math.PI * 1.03 * 0.02;
  expect([areaOf('odd layer') / ring, areaOf('even layer') / ring]).toEqual([
    expect.closeTo(2, 1),
    expect.closeTo(1, 1),
  ]);
  expect(Math.min(areaOf('box'), areaOf('cut'))).toBeGreaterThan(ring);
});

test("the wall has the mesh's own polygons, their layers and their distances", async () => {
  const geometry = [moved(sphere(0.5), [-1, 0, 0]), moved(cube(1, 'block'), [1, 0, 0])];
  const {
    data,
    arrays,
    inMetres,
    mesh: made,
    report,
  } = await pageOf({ geometry, surfaceSize: 0.1, layers: 2, layersOn: 'block' });
  const first = made.faceOffsets[made.neighbour.length];
  const errors = Array.from(arrays['wall.corners'], (point, corner) => {
    const real = made.points.subarray(3 * made.facePoints[first + corner]).slice(0, 3);
    return Math.hypot(...minus(inMetres(arrays['wall.points'].subarray(3 * point, 3 * point + 3)), real));
  });
  expect([errors.length, errors.every((error) => error < 2e-4)]).toEqual([made.facePoints.length - first, true]);
  const valuesOn = (name, key) => {
    const { startFace, faces } = made.patches.find((patch) => patch.name === name);
    return [...arrays[`wall.${key}`].subarray(startFace - made.neighbour.length).subarray(0, faces)];
  };
  expect([new Set(valuesOn('body', 'layers')), new Set(valuesOn('block', 'layers'))]).toEqual([
    new Set([0]),
    new Set([2]),
  ]);
  const { scale } = data.wallFields.find(({ key }) => key === 'distance');
  expect(Math.max(...valuesOn('body', 'distance'))).toBe(gradeOf(scale, report.fidelity.furthestFace.distance));
  expect([Math.max(...valuesOn('body', 'distance')) > 0, Math.max(...valuesOn('block', 'distance'))]).toEqual([
    true,
    0,
  ]);
});

test("the histograms count everything once, and end at the validator's worst", async () => {
  const page = await pageOf({ geometry: turned(torus(3, 1), [40, 10, 0]), surfaceSize: 0.15, layers: 3 });
  const { internalFaces, faces, cells, quality } = page.report;
  for (const [name, count, worst, next] of [
    ['Non-orthogonality', internalFaces, quality.maxNonOrthogonality, (from) => from + 2.5],
    ['Skewness', faces, quality.maxSkewness, (from) => from + 0.125],
    ['Aspect ratio', cells, quality.maxAspectRatio, (from) => from * 1.26],
  ]) {
    const bars = barsOf(page, name);
    expect(sum(bars.map((bar) => bar[1]))).toBe(count);
    expect([bars.at(-1)[0] <= worst, worst < next(bars.at(-1)[0])], name).toEqual([true, true]);
    const listed = new RegExp(`Worst cells: ${name.toLowerCase()}</h3>.*?data-place="(\\d+)">([\\d.]+)`).exec(
      page.text,
    );
    expect(Number(listed[2])).toBe(Number(worst.toPrecision(3)));
    const closeUps = page.data.slices.flatMap(({ place }, slice) => (place === Number(listed[1]) ? slice : []));
    const key = { N: 'nonOrthogonality', S: 'skewness', A: 'aspectRatio' }[name[0]];
    for (const slice of closeUps)
      expect(Math.max(...sectionsOf(page, slice).map(({ row }) => page.arrays[`slices.${key}`][row]))).toBe(
        gradeOf(SCALES[key], worst),
      );
    expect(closeUps.length).toBe(3);
  }
});

test('the picture is the same on any number of threads', async () => {
  const one = await pageOf({ ...BALL, layers: 3, surfaceSize: 0.05, threads: 1 });
  const three = await pageOf({ ...BALL, layers: 3, surfaceSize: 0.05, threads: 3 });
  const pictureIn = ({ text }) => text.slice(text.indexOf('id="data"'));
  expect(pictureIn(one) === pictureIn(three)).toBe(true);
});

test.each([
  ['mesh', 'rocket.yaml', '--layers=2', '--rotate=x:10', '--scale=1.125', '--refine-source=2,0,0:0.1:0.05'],
  ['mesh', 'sign.yaml', '--surface-size=0.07'],
  ['ship', 'wigley.yaml', '--fineness=0.15', '--trim=1'],
])("the page's case file makes the same mesh: %s %s", (command, example, ...flags) => {
  const first = scratch();
  const second = scratch();
  expect(hexcut(command, join(ROOT, 'examples', example), ...flags, '-o', first).status).toBe(0);
  const page = readPage(first);
  expect(page.text).toContain(`hexcut ${command} case.yaml`);
  expect(hexcut(command, scratch('case.yaml', caseIn(page)), '-o', second).status).toBe(0);
  const [a, b] = [first, second].map((folder) => readFileSync(join(folder, 'constant/polyMesh/points')));
  expect(a.equals(b)).toBe(true);
});

test('a large surface in memory is not copied into the case file, which says so', async () => {
  expect(caseIn(await pageOf({ ...BALL, surfaceSize: 0.5 }))).toMatch(
    /^# Part of the case came from a program.*\ngeometry:\n {2}- {"name":"body"}\n/,
  );
});

test('--no-page writes none, and removes an old one; a flag overrules the case file', () => {
  const file = scratch('a.json', JSON.stringify({ geometry: cube(), surfaceSize: 0.5, page: false }));
  const output = scratch();
  const hasPage = (...flags) => [
    hexcut('mesh', file, '-o', output, '--force', ...flags).status,
    existsSync(join(output, 'report.html')),
  ];
  expect([hasPage(), hasPage('--page')]).toEqual([
    [0, false],
    [0, true],
  ]);
  writeFileSync(file, JSON.stringify({ geometry: cube(), surfaceSize: 0.5 }));
  expect(hasPage('--no-page')).toEqual([0, false]);
});

const LIFTED = moved(CAR, [0, 0, 1]);
test.each([
  ['a slab', { geometry: [LIFTED, SLAB] }, 1],
  ['a plane', { geometry: [LIFTED, PLANE] }, 1],
  ['a slab in the same solid', { geometry: oneSolid(LIFTED, SLAB) }, 1],
  ['y up', { geometry: [LIFTED, SLAB].map(withYUp), domain: [-6, -0.5, -4, 10, 3.5, 4], keep: [-5, 3, 0] }, 2],
])('with a ground, the page opens on the body and an upright slice through it: %s', async (_, options, axis) => {
  const { data, inMetres } = await pageOf({ ...TUNNEL, ...options });
  const low = inMetres(data.focus.slice(0, 3));
  const high = inMetres(data.focus.slice(3));
  expect(minus(high, low)).toEqual((axis === 1 ? [4, 2, 1] : [4, 1, 2]).map((side) => expect.closeTo(side, 1)));
  const slice = data.slices[data.firstSlice];
  expect([data.isInternal, slice.axis]).toEqual([false, axis]);
  expect(Math.abs(data.origin[axis] + data.step * slice.height)).toBeLessThan(0.25);
});

test('the first slice passes through a cell zone that is off the middle', async () => {
  const { data } = await pageOf({
    ...BALL,
    geometry: [sphere(0.5), { type: 'sphere', name: 'swept', centre: [0, 1.3, 0], radius: 0.4 }],
    cellZone: 'rotor:swept',
    surfaceSize: 0.2,
  });
  const [{ axis, height }] = data.slices;
  expect([axis, Math.abs(data.origin[axis] + data.step * height - 1.3) < 0.2]).toEqual([1, true]);
});
