import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mesh } from '../../../dist/src/index.js';
import { StageRunner } from '../../../dist/src/runtime/stage-runner.js';
import { DIRT, punctured, sheet, soupOf } from '../../support/dirt.js';
import { wallArea } from '../../support/invariants.js';
import { COMMAND } from '../../support/outside.js';
import { CELL, projected } from '../../support/projection.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, cube, cylinder, moved, sphere, trianglesOf, turned } from '../../support/shapes.js';

const BALL = trianglesOf(sphere(0.5, 96));
const chosen = async (geometry, options) => (await projected(geometry, { method: 'auto', ...options })).report;
const fin = (side) => moved(turned(sheet(side), [0, 80, 10]), [0, 0, 0.3]);

test.each([
  ['a closed surface', soupOf(BALL), 'cut', /closed/],
  ['a pinhole', soupOf(punctured(BALL, [0.5, 0, 0], CELL / 3)), 'cut', /flaws are small/],
  [
    'a hole outside the domain',
    moved(soupOf(punctured(BALL, [0.5, 0, 0], 0.2)), [0.8, 0, 0]),
    'cut',
    /out of the fluid/,
  ],
  ['a sheet inside a solid', [cube(), sheet(0.5)], 'cut', /out of the fluid/],
  ['a wide hole', soupOf(punctured(BALL, [0.5, 0, 0], 0.2)), 'project', /wide hole or a long crack at \(0\.4/],
  [
    'a wide hole in one of two parts that overlap',
    [soupOf(punctured(BALL, [0.5, 0, 0], 0.2)), moved(cube(0.6), [-0.45, 0, 0])],
    'project',
    /wide hole or a long crack at \(0\.4/,
  ],
  [
    'a wide hole that another part buries',
    [soupOf(punctured(BALL, [0.5, 0, 0], 0.2)), moved(cube(0.6), [0.45, 0, 0])],
    'cut',
    /out of the fluid/,
  ],
  ['cracks everywhere', soupOf(DIRT.jittered(BALL, CELL)), 'project', /edges are open/],
  ['a fin with no thickness', [cube(0.6), fin(0.5)], 'project', /no inside stands in the fluid/],
])('%s is meshed by the right method, and the report says why', async (_, geometry, method, reason) =>
  expect(await chosen(geometry)).toMatchObject({ method, methodReason: expect.stringMatching(reason) }),
);

test('a fin that the cut would lose is kept', async () => {
  const bare = await chosen(cube(0.6));
  const finned = await chosen([cube(0.6), fin(0.5)]);
  expect((wallArea(finned) - wallArea(bare)) / (2 * 0.5 * 0.25)).toBeCloseTo(1, 0);
});

test('the cut refuses what only the projection can do', () =>
  expect(mesh({ geometry: cube(), method: 'cut', closeGaps: 0.1 })).rejects.toThrow(/gaps are to be closed.*--method/));

test('a stray triangle far away sets neither the domain nor the method', async () => {
  const stray = [
    [500, 300, 200],
    [500.01, 300, 200],
    [500, 300.01, 200],
  ];
  const run = async (triangles) => (await mesh({ geometry: soupOf(triangles), surfaceSize: 0.2, threads: 1 })).report;
  const clean = await run(BALL);
  const strayed = await run(BALL.toSpliced(7, 0, stray));
  expect(strayed).toMatchObject({ method: 'cut', domain: clean.domain, patches: clean.patches });
  expect(strayed.warnings).toEqual([expect.stringMatching(/^1 stray triangle.*\(500, 300, 200\)/)]);
});

test('a cut that is invalid is given up for the projection, which starts afresh', async () => {
  const time = Reflect.get(StageRunner.prototype, 'time');
  // No known surface makes the cut fail, so its verdict is replaced.
  const spy = vi.spyOn(StageRunner.prototype, 'time').mockImplementation(async function (stage, work) {
    const result = await time.call(this, stage, work);
    if (stage !== 'quality') return result;
    spy.mockRestore();
    return { ...result, valid: false, faults: [{ kind: 'skewed face', count: 1, position: [1, 2, 3] }] };
  });
  onTestFinished(() => spy.mockRestore());
  const second = await projected(soupOf(BALL), { method: 'auto', layers: 2 });
  expect(second.report).toMatchObject({ method: 'project', methodReason: 'the cut was invalid at (1, 2, 3)' });
  const direct = await projected(soupOf(BALL), { layers: 2 });
  expect([second.report.quality, second.report.patches]).toEqual([direct.report.quality, direct.report.patches]);
});

const FINS = Array.from({ length: 14 }, (_, k) =>
  turned(box([0.03 * k - 0.2, -0.25, -0.25], [0.03 * k - 0.185, 0.25, 0.25]), [10, 20, 30]),
);

test.runIf(process.platform === 'linux')('a surface from a pipe is still there when the cut is given up', () => {
  const line =
    'cat "$2" | "$0" "$1" mesh /dev/stdin --domain=-1,-1,-1,1,1,1 --max-size 0.25 --surface-size 0.125 --json -o "$3"';
  const files = [process.execPath, COMMAND, scratch('fins.stl', asciiStl(...FINS)), scratch()];
  const { method, methodReason } = JSON.parse(execFileSync('sh', ['-c', line, ...files], { stdio: 'pipe' }));
  expect([method, methodReason]).toEqual(['project', expect.stringMatching(/far finer than the cells|hard to mend/)]);
});

test('auto projects a closed surface whose slits are far finer than the cells, and a cut of it still ends', async () => {
  const options = { geometry: FINS, domain: [-1, -1, -1, 1, 1, 1], maxSize: 0.25, surfaceSize: 0.125, minSize: 0.125 };
  const { report } = await mesh(options);
  expect([report.method, report.quality.poorFaces]).toEqual(['project', 0]);
  expect(report.methodReason).toMatch(/far finer than the cells|hard to mend/);
  expect((await mesh({ ...options, method: 'cut' })).report.quality).toMatchObject({ valid: true, poorFaces: 0 });
});

test.each([
  [28, 69, 0],
  [24, 48, 0],
  [64, 17, 3],
])('a pipe of %i sides with caps of %i, turned by %i°, is stitched and cut', async (sides, ofCaps, angle) => {
  const isCap = (corners) => corners.every(([, , z]) => z === corners[0][2]);
  const wall = trianglesOf(cylinder(0.4, 1, sides)).filter((corners) => !isCap(corners));
  const caps = trianglesOf(turned(cylinder(0.4, 1, ofCaps), [0, 0, angle])).filter(isCap);
  const geometry = [wall, caps].map((triangles, at) => ({ ...soupOf(triangles), name: ['wall', 'caps'][at] }));
  const { report } = await mesh({ geometry, inside: true, surfaceSize: 0.05 });
  expect([report.method, report.warnings]).toEqual(['cut', []]);
  expect(report.patches.find(({ name }) => name === 'caps').area / (2 * Math.PI * 0.4 ** 2)).toBeCloseTo(1, 1.7);
});

test('a shaft of short tubes whose points differ is stitched, though its end is open', async () => {
  const tube = (at) => moved(turned(cylinder(0.3, 0.2, 40), [0, 0, 3 * at]), [0, 0, 0.2 * at]);
  const isCap = (corners) => corners.every(([, , z]) => Math.abs(z - corners[0][2]) < 1e-9);
  const triangles = [0, 1, 2].flatMap((at) =>
    trianglesOf(tube(at)).filter((corners) => !isCap(corners) || corners[0][2] < -0.05),
  );
  const { report } = await mesh({ geometry: soupOf(triangles), domain: [-1, -1, -1, 1, 1, 0.4], surfaceSize: 0.05 });
  expect([report.method, report.warnings]).toEqual(['cut', []]);
  expect((5.6 - report.quality.volume) / (Math.PI * 0.3 ** 2 * 0.5)).toBeCloseTo(1, 1.5);
});
