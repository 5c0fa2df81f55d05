import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCase } from '../../../dist/src/case/parse.js';
import { batch, check, mesh, ship, solve, view } from '../../../dist/src/index.js';
import { summaryOf } from '../../support/batches.js';
import { hexcut } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, cube } from '../../support/shapes.js';

/** Cells of two sizes. They keep the stock rules, and the faces between the sizes have a volume ratio of 1/8. */
const BOXES = { geometry: cube(), domain: [-2, -2, -2, 2, 2, 2], maxSize: 0.5, surfaceSize: 0.25, bufferCells: 1 };
const FLAGS = ['--domain=-2,-2,-2,2,2,2', '--max-size', 0.5, '--surface-size', 0.25, '--buffer-cells', 1];
const TIGHT = { minVolRatio: 0.2 };
const surface = () => scratch('cube.stl', asciiStl(cube()));
const limitsOf = (quality) => parseCase({ geometry: 'a.stl', quality }).quality;
const breachOf = ({ quality }, rule) => quality.breaches.find((breach) => breach.rule === rule);

test('limits are an object, text, or a list of both, and the later one wins', () => {
  const wanted = { maxNonOrtho: 60, minTwist: 0.05 };
  for (const form of [
    wanted,
    ['maxNonOrtho=50', { minTwist: '0.05' }, 'maxNonOrtho = 60'],
    'maxNonOrtho=60,minTwist=0.05',
    'maxNonOrtho=60; minTwist=0,05',
    'maxNonOrtho=60 minTwist=5e-2',
  ])
    expect(limitsOf(form)).toEqual(wanted);
});

test.for([
  ['maxNonOrth=60', 'unknown-key', 'Did you mean "maxNonOrtho"?'],
  [{ nSmoothScale: 4 }, 'unknown-key', 'Use one of: maxNonOrtho, '],
  ['__proto__=1', 'unknown-key', 'quality.__proto__'],
  ['maxNonOrtho', 'option', 'expected KEY=VALUE'],
  [60, 'option', 'expected KEY=VALUE'],
  ['maxNonOrtho=', 'option', 'quality.maxNonOrtho: expected a number'],
  ['maxNonOrtho=steep', 'option', 'quality.maxNonOrtho: expected a number, found "steep"'],
  ['maxNonOrtho=200', 'option', 'at most 180 degrees'],
  ['minFaceWeight=5', 'option', 'expected at most 0.5'],
])('a wrong limit is refused: %j', ([quality, code, text]) => {
  expect(() => limitsOf(quality)).toThrow(expect.objectContaining({ code, message: expect.stringContaining(text) }));
});

test('a flag or --set adds to the limits of a case file', () => {
  const file = scratch('a.yaml', `geometry: ${surface()}\nquality: minTwist=0.03; maxConcave=60\n`);
  const flags = ['--quality', 'maxConcave=70', '--quality', 'minArea=1e-9', '--set', 'quality.maxNonOrtho=60'];
  const { stdout, stderr } = hexcut('mesh', file, ...FLAGS, ...flags, '--json', '--no-page', '-o', scratch());
  expect(JSON.parse(stdout).quality.rules, stderr).toMatchObject({
    minTwist: 0.03,
    maxConcave: 70,
    minArea: 1e-9,
    maxNonOrtho: 60,
    minFaceWeight: 0.05,
  });
});

test('a mesh that breaks a rule is written with a warning, and check and view say how it stands', async () => {
  const output = scratch();
  const made = hexcut('mesh', surface(), ...FLAGS, '--quality', 'minVolRatio=0.2', '-o', output);
  const { count } = breachOf(JSON.parse(readFileSync(join(output, 'report.json'), 'utf8')), 'minVolRatio');
  expect(made).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`a valid mesh with ${count} poor faces`),
    stderr: expect.stringContaining(`warning: ${count} faces break minVolRatio 0.2, at (`),
  });
  expect(hexcut('check', output, '--strict')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('every face keeps the quality rules'),
  });
  const poor = expect.stringContaining(`The mesh is valid. It has ${count} poor faces.`);
  expect(hexcut('check', output, '--quality', 'minVolRatio=0.2')).toMatchObject({ status: 0, stdout: poor });
  expect(hexcut('check', output, '--quality', 'minVolRatio=0.2', '--strict')).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(`^The mesh FAILS --strict: .* has ${count} poor faces`),
  });
  await expect(check(output, { quality: TIGHT, strict: true })).rejects.toMatchObject({ code: 'poor-quality' });
  expect((await view(output)).quality.poorFaces).toBe(count);
  const page = readFileSync(join(output, 'report.html'), 'utf8');
  expect(page).toContain(`is valid, but ${count} faces break the quality rules.`);
  expect(page).toMatch(new RegExp(`minVolRatio</th><td>0.2</td>\\s*<td>✗ ${count} faces`));
  expect(page).toMatch(/Poor faces: minVolRatio 0.2<\/h3><ul class="notes"><li><button type="button" data-place=/);
});

test('a strict run that breaks a rule exits 3, and leaves only failed/', async () => {
  const output = scratch();
  const flags = ['--quality', 'minVolRatio=0.2', '--strict', '--checkpoint', '-o', output];
  expect(hexcut('mesh', surface(), ...FLAGS, ...flags)).toMatchObject({
    status: 3,
    stdout: '',
    stderr: expect.stringMatching(/error: \d+ faces break the quality rules \(\d+ × minVolRatio 0.2\), one at \(/),
  });
  expect(readdirSync(output)).toEqual(['failed']);
  expect(readFileSync(join(output, 'failed', 'report.html'), 'utf8')).toContain('The mesh was refused');
  const refusal = { name: 'MeshError', code: 'poor-quality', exitCode: 3 };
  await expect(mesh({ ...BOXES, quality: TIGHT, strict: true })).rejects.toMatchObject(refusal);
  expect((await mesh({ ...BOXES, strict: true })).report.warnings).toEqual([]);
});

test('a finished result whose report has no rules, as an earlier release wrote it, is still reused', () => {
  const output = scratch();
  const command = ['mesh', surface(), ...FLAGS, '--resume', '--no-page', '-o', output];
  const report = JSON.parse(hexcut(...command, '--json').stdout);
  for (const key of ['rules', 'poorFaces', 'breaches']) delete report.quality[key];
  writeFileSync(join(output, 'report.json'), JSON.stringify(report));
  const { status, stdout } = hexcut(...command);
  expect([status, stdout.includes('already holds this result'), stdout.includes('rules')]).toEqual([0, true, false]);
});

test("the validation after a user's system keeps the job's limits", async () => {
  const shrink = scratch(
    'shrink.mjs',
    `import { Point } from '${new URL('../../../dist/src/ecs.js', import.meta.url)}';
    export const shrink = { over: Point, reads: [], writes: [Point.position], prepare: (access) => (begin, end) => {
      const position = access.write(Point.position);
      for (let at = 3 * begin; at < 3 * end; at++) position[at] /= 100;
    } };`,
  );
  const options = { ...BOXES, quality: 'minVol=1e-7', strict: true };
  await mesh(options);
  await expect(mesh({ ...options, systems: { module: shrink, name: 'shrink' } })).rejects.toThrow('minVol 1e-7');
});

test('ship, solve and batch take the limits, and strict', async () => {
  const tight = { quality: TIGHT, strict: true };
  const hull = { geometry: box([-0.5, -0.1, -0.1], [0.5, 0.1, 0.1]), lpp: 1, waterline: 0, speed: 1, layers: 0 };
  const coarse = { baseSize: 0.4, hullLevels: [2, 2], bandLevel: 1, wedgeLevel: 0, bufferCells: 1 };
  const refusal = { code: 'poor-quality' };
  await expect(ship({ ...hull, ...coarse, quality: 'minVolRatio=0.6', strict: true })).rejects.toMatchObject(refusal);
  await expect(solve({ ...BOXES, ...tight, flow: { mach: 0.3 } })).rejects.toMatchObject(refusal);

  const output = scratch();
  const file = surface();
  const jobs = [
    { ...BOXES, name: 'graded', geometry: file },
    { ...BOXES, name: 'even', geometry: file, surfaceSize: 0.5, quality: 'maxNonOrtho=50' },
  ];
  await batch({ jobs, output, threads: 1, ...tight });
  expect(summaryOf(output)).toMatchObject([
    { status: 'failed', code: 'poor-quality' },
    { status: 'done', poorFaces: '0' },
  ]);
  expect(existsSync(join(output, 'graded', 'constant'))).toBe(false);
  expect(JSON.parse(readFileSync(join(output, 'even', 'report.json'), 'utf8')).case.quality).toEqual({
    ...TIGHT,
    maxNonOrtho: 50,
  });
  const read = { mesh: join(output, 'graded', 'failed'), flow: { mach: 0.3 } };
  await expect(solve({ ...read, ...tight })).rejects.toMatchObject(refusal);
});

test('a first layer too thin for minDeterminant is named as the cause, and the advice cures it', async () => {
  const thin = { ...BOXES, layers: 2, firstLayer: 0.001 };
  const { report } = await mesh(thin);
  const { count, unavoidable } = breachOf(report, 'minDeterminant');
  expect(unavoidable).toBe(count);
  const advice =
    /first layer on body is 0.001 thick under cells 0.25 wide.* at least ([\d.]+), or a surface size of at most ([\d.]+)\./;
  const [, firstLayer, surfaceSize] = advice.exec(report.warnings.join('\n'));
  for (const cure of [{ firstLayer }, { surfaceSize }])
    expect(breachOf((await mesh({ ...thin, ...cure })).report, 'minDeterminant')).toBeUndefined();
});

test('so are cells that were asked to be very flat; other cells of low determinant are not excused', async () => {
  const refineBox = { bounds: [-2, -2, 1.6, 2, 2, 1.601], size: [0.5, 0.5, 0.002] };
  const { report } = await mesh({ ...BOXES, refineBox });
  const { count, unavoidable } = breachOf(report, 'minDeterminant');
  expect(unavoidable).toBe(count);
  expect(report.warnings.join('\n')).toMatch(/--refine-box asks for cells 0.00195 thick.* at most 0.16\./);

  const flatten = scratch(
    'flatten.mjs',
    `import { Point } from '${new URL('../../../dist/src/ecs.js', import.meta.url)}';
    export const flatten = { over: Point, reads: [], writes: [Point.position], prepare: (access) => (begin, end) => {
      const position = access.write(Point.position);
      for (let at = 3 * begin + 2; at < 3 * end; at += 3) if (position[at] === 8) position[at] = 7.502;
    } };`,
  );
  const both = await mesh({
    ...BOXES,
    domain: [-2, -2, -2, 2, 2, 8],
    layers: 2,
    firstLayer: 0.001,
    systems: { module: flatten, name: 'flatten' },
  });
  const breach = breachOf(both.report, 'minDeterminant');
  // The top 8 × 8 cells have 64 faces above, 64 below and 144 round them.
  expect(breach.count - breach.unavoidable).toBe(272);
});

test('the warning of minVol says that it depends on the units', async () => {
  const sizes = { domain: BOXES.domain.map((bound) => 1e-4 * bound), maxSize: 5e-5, surfaceSize: 2.5e-5 };
  const { report } = await mesh({ ...BOXES, ...sizes, scale: 1e-4 });
  expect(report.quality.breaches.map(({ rule }) => rule)).toEqual(['minVol']);
  expect(report.warnings).toContainEqual(expect.stringMatching(/break minVol 1e-13.* depends on the units/));
});
