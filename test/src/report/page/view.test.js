import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sum } from '../../../../dist/kernels/basic/lists.js';
import { mesh, view } from '../../../../dist/src/index.js';
import { hexcut, need } from '../../../support/outside.js';
import { barsOf, caseIn, readPage, sectionsOf } from '../../../support/page-data.js';
import { scratch } from '../../../support/scratch.js';
import { cube, sphere } from '../../../support/shapes.js';
import { meshTutorial } from '../../../support/tutorials.js';

async function caseOf(options) {
  const output = scratch();
  await mesh({ geometry: sphere(1), surfaceSize: 0.15, ...options, output });
  return output;
}

test("a page that is made again keeps what only the run knew, and adds the user's slices", async () => {
  const folder = await caseOf({ layers: 3 });
  const before = readPage(folder);
  expect(hexcut('view', folder, '--slice', 'z:0.33', '--slice=x=99')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('report.html'),
  });
  const after = readPage(folder);
  expect([after.data.wallFields, after.arrays['wall.distance'], caseIn(after)]).toEqual([
    before.data.wallFields,
    before.arrays['wall.distance'],
    caseIn(before),
  ]);
  const { axis, height } = after.data.slices[after.data.firstSlice];
  expect([axis, after.inMetres([0, 0, height])[2]]).toEqual([2, expect.closeTo(0.33, 3)]);
  expect(after.text).toContain('The slice at x = 99 misses the mesh.');
});

test('a run that wrote no page gets its own layers from its report', async () => {
  const withPage = await caseOf({ layers: 3 });
  const without = await caseOf({ layers: 3, page: false });
  await view(without);
  const [known, found] = [withPage, without].map((folder) => readPage(folder).arrays);
  expect([found['wall.layers'], found['slices.kind'].subarray(0, 2000)]).toEqual([
    known['wall.layers'],
    known['slices.kind'].subarray(0, 2000),
  ]);
});

test.each([0, 3])('with only the polyMesh, %i layers are found by their shape', async (layers) => {
  const folder = await caseOf({ layers, page: false });
  rmSync(join(folder, 'report.json'));
  const { patches } = await view(folder);
  const { arrays, text } = readPage(folder);
  const found = [...(arrays['wall.layers']?.subarray(-patches.at(-1).faces) ?? [0])];
  expect(found.filter((count) => count === layers).length / found.length).toBeGreaterThan(0.95);
  expect([text.includes('is valid'), text.includes('Case file')]).toEqual([true, false]);
});

test('cubes on a wall are not taken for layers where they meet larger ones', async () => {
  const folder = await caseOf({
    domain: [-4, -4, -2, 4, 4, 2],
    maxSize: 1,
    refineBox: [{ bounds: [-2, -2, -2, 2, 2, 0], size: 0.25 }],
    geometry: sphere(0.3),
    patch: 'zMin:ground:wall',
    page: false,
  });
  rmSync(join(folder, 'report.json'));
  const { patches, internalFaces } = await view(folder);
  const { startFace, faces } = patches.find(({ name }) => name === 'ground');
  const start = startFace - internalFaces;
  expect(faces).toBeGreaterThan(256);
  expect(sum(readPage(folder).arrays['wall.layers']?.subarray(start, start + faces) ?? [])).toBe(0);
});

test.each([
  ['of another mesh', async () => readFileSync(join(await caseOf({ geometry: cube() }), 'report.json'))],
  ['cut off', (text) => text.slice(0, 900)],
  ['of the wrong shape', (text) => JSON.stringify({ ...JSON.parse(text), warnings: 3 })],
])('a report.json that is %s is left out, with a warning', async (_, spoil) => {
  const folder = await caseOf({});
  const file = join(folder, 'report.json');
  writeFileSync(file, await spoil(readFileSync(file, 'utf8')));
  await view(folder);
  expect(readPage(folder).text).toMatch(/report\.json is not .* of this mesh/);
});

test("another program's report.html is kept unless forced, and a folder with no mesh is refused", async () => {
  const folder = await caseOf({ page: false });
  const file = join(folder, 'report.html');
  const other = scratch('other.html');
  writeFileSync(file, 'mine');
  expect(hexcut('view', folder)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(JSON.parse(hexcut('view', folder, '-o', other, '--json').stdout).page).toBe(other);
  expect([readFileSync(file, 'utf8'), readPage(other, '').data.patches.length]).toEqual(['mine', 7]);
  expect([hexcut('view', folder, '--force').status, readPage(folder).data.patches.length]).toEqual([0, 7]);
  expect(hexcut('view', scratch())).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no constant/polyMesh'),
  });
});

test("snappyHexMesh's mesh gets a page whose slices add up to its volume", async (context) => {
  need(context, 'OpenFOAM', "OpenFOAM's examples");
  const folder = scratch();
  meshTutorial('flange', folder);
  await view(folder);
  const { data, inMetres } = readPage(folder);
  const [low, high] = [data.bounds.slice(0, 3), data.bounds.slice(3)].map((corner) => inMetres(corner)[0]);
  const slice = Array.from({ length: 100 }, (_, index) => ({
    axis: 'x',
    at: low + ((index + 0.5) * (high - low)) / 100,
  }));
  const { quality, faces } = await view(folder, { slice });
  const page = readPage(folder);
  const areas = slice.flatMap((_, index) => sectionsOf(page, index).map(({ area }) => area));
  expect((sum(areas) * (high - low)) / 100 / quality.volume).toBeCloseTo(1, 2);
  expect(sum(barsOf(page, 'Skewness').map((bar) => bar[1]))).toBe(faces);
});
