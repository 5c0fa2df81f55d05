import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mesh } from '../../../dist/src/index.js';
import { solidVolume } from '../../support/invariants.js';
import { hexcut, measured, need, ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, cube, sphere } from '../../support/shapes.js';
import { expectGoodEstimate, SIZED_CASES } from '../../support/sized-cases.js';

test.for(['a tiny fine box', 'flat cells in a slab', 'aorta, inside', 'sliced duct, projected'])(
  'the dry run of %s is within 1.5 of its cells and memory',
  (name, context) => {
    need(context, 'the data folder');
    expectGoodEstimate(SIZED_CASES[name]);
  },
);

test('a dry run writes nothing, and needs no folder', async () => {
  const output = scratch();
  const { report } = await mesh({ geometry: cube(), surfaceSize: 0.002, dryRun: true, output });
  expect(report).toMatchObject({ dryRun: true, method: 'cut', sizes: { surfaceSize: 0.002 } });
  expect(report.cells).toBeGreaterThan(6 / 0.002 ** 2);
  expect(existsSync(output)).toBe(false);
  expect(hexcut('ship', join(ROOT, 'examples/wigley.yaml'), '--dry-run').stdout).toMatch(
    /^The mesh would have about [\d,]+ cells/,
  );
});

const parts = () => scratch('a.stl', asciiStl(sphere(0.5, 24), box([1, 0, 0], [1.1, 0.1, 0.1], 'pod')));

test.each([
  ['--surface-size 1e-5', /over this machine's .*\. Use a larger --surface-size, or check the geometry's units/],
  ['--surface-size 1e-5 --method project', /Use a larger --surface-size/],
  ['--surface-size 1e-5 --inside', /Use a larger --surface-size/],
  ['--surface-size 1e-12', /the least that these base cells can be halved to\. Use a larger --surface-size/],
  ['--max-size 1e-4', /Use a larger --max-size/],
  ['--max-size 1e-300', /Use a larger --max-size/],
  ['--max-size 0.1 --domain=-1e4,-1e4,-1e4,1e4,1e4,1e4', /Use a larger --max-size or a smaller --domain/],
  ['--patch-size pod:1e-5', /Use a larger size in --patch-size/],
  ['--refine-box 2,2,2,2.01,2.01,2.01:2e-6', /Use a larger size in --refine-box/],
  ['--refine-distance 0.5:0.001', /Use a larger size in --refine-distance/],
  ['--refine-source 2,0,0:0.5:0.001', /Use a larger size in --refine-source/],
  ['--normal-size 1e-5', /Use a larger --normal-size/],
  ['--layers 3 --first-layer 1e-7', /a larger --first-layer/],
  ['--surface-size 0.002 --buffer-cells 500', /fewer --buffer-cells/],
  ['--min-size 1e-5 --max-cells 1e6', /over --max-cells 1000000\. Use a larger --min-size/],
  ['--surface-size 0.005 --layers 40 --growth 1 --max-cells 3e6', /over --max-cells 3000000\. Use fewer --layers/],
  ['--surface-size 0.002 --max-cells 1e6 --dry-run', /about [\d,]+ cells and need .* over --max-cells 1000000/],
])('%s is refused by name, before anything large is allocated', (flags, message) => {
  const output = scratch();
  const { status, stderr, peak } = measured('mesh', parts(), '-o', output, ...flags.split(' '));
  expect(stderr).toMatch(message);
  expect([status, existsSync(output)]).toEqual([2, false]);
  expect(peak).toBeLessThan(250e6);
});

test("a ship's refusal names a ship's setting", () => {
  const refusal = (...flags) => hexcut('ship', join(ROOT, 'examples/wigley.yaml'), '-o', scratch(), ...flags).stderr;
  expect(refusal('--fineness', 30)).toMatch(/Use a smaller --fineness/);
  expect(refusal('--refine-box=-1,0,-1,1,1,0:0.0005')).toMatch(/Use a larger size in --refine-box/);
});

test('--max-cells is exact', async () => {
  const options = { geometry: sphere(1), surfaceSize: 0.1 };
  const { cells } = (await mesh(options)).report;
  expect((await mesh({ ...options, maxCells: cells })).report.cells).toBe(cells);
  await expect(mesh({ ...options, maxCells: cells - 1 })).rejects.toMatchObject({ code: 'too-many-cells' });
});

const METHODS = ['cut', 'project'];

test.each(METHODS)(
  'a point to keep that is outside the domain or on the wall has its own message (%s)',
  async (method) => {
    // The wall is at 0.3 only to a float32's precision, and touching parts are grown a little.
    const geometry = [box([0, 0, 0], [1, 1, Math.fround(0.3)]), box([1, 0, 0], [2, 1, 1])];
    const keeping = (keep, domain) => expect(mesh({ geometry, method, keep, domain })).rejects;
    await keeping([50, 0, 0]).toThrow(/outside the domain at \(50, 0, 0\)/);
    await keeping([3.5, 0, 0], [-3, -3, -3, 3, 3, 3]).toThrow(/outside the domain at \(3\.5, 0, 0\)/);
    for (const keep of [
      [0.5, 0.5, 0.3],
      [0, 0, 0],
      [1, 0.5, 0.1],
    ])
      await keeping(keep).toThrow(/on the wall/);
  },
);

test.each(
  METHODS.flatMap((method) =>
    [
      [0, 0, 0],
      [0.25, 0.25, 0.25],
      [1, 1, 1],
      [2, 0, 0],
      [-2, -2, -2],
      [2, 2, 2],
    ].map((keep) => [method, keep]),
  ),
)('the %s keeps the region of the grid point %j', async (method, keep) => {
  const { report } = await mesh({
    geometry: cube(),
    method,
    keep,
    domain: [-2, -2, -2, 2, 2, 2],
    maxSize: 1,
    surfaceSize: 0.125,
  });
  expect(Math.abs(keep[0]) < 0.5 ? report.quality.volume : solidVolume(report)).toBeCloseTo(1, 2);
});
