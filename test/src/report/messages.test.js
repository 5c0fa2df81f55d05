import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { toArrow } from '../../../dist/src/arrow.js';
import { parseJob } from '../../../dist/src/case/jobs.js';
import { progressLog } from '../../../dist/src/cli/terminal.js';
import { loadCase as loadHere } from '../../../dist/src/formats/case/case-file.js';
import { batch, check, loadCase, mesh, resistance } from '../../../dist/src/index.js';
import { inspect } from '../../../dist/src/jobs/inspect/index.js';
import { inspectManifest } from '../../../dist/src/jobs/inspect/manifest.js';
import { meshHere } from '../../../dist/src/jobs/mesh/index.js';
import { solveHere } from '../../../dist/src/jobs/solve/index.js';
import { summariseSolve } from '../../../dist/src/report/summary.js';
import { graded, writeBlockMesh } from '../../support/block-mesh.js';
import { SMALL_FLOW } from '../../support/flows.js';
import { hexcut, ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl } from '../../support/shapes.js';
import { TINY } from '../../support/small-jobs.js';

const example = (name) => join(ROOT, 'examples', name);

test.each([
  [{ geometry: { type: 'box', box: [0, 0, 0, 1, 1, 1] } }, 'Use one of: type, bounds, name.'],
  [{ refineSource: { type: 'sphere', center: [0, 0, 0] } }, 'Did you mean "centre"?'],
  [{ refineBox: { box: [0, 0, 0, 1, 1, 1] } }, 'Use one of: bounds, size, within.'],
  [{ slice: { axis: 'x', position: 3 } }, 'Use one of: axis, at.'],
  [{ patchLayers: { patch: 'fins', n: 3 } }, 'Use one of: patch, layers, firstLayer, lastLayer, growth.'],
  [{ patchSize: { fins: 0.01 } }, 'Use one of: patch, size.'],
  [{ rotate: { axis: 'x', angle: 3 } }, 'Use one of: axis, degrees.'],
  [{ noPage: true }, 'Did you mean "page: false"?'],
  [{ flow: { mach: 1 }, boundaries: { a: { type: 'outflow', presure: 1 } } }, 'Did you mean "pressure"?'],
  [{ flow: {} }, '--set flow.mach=0.5'],
])('the advice for %j is of that place', (keys, remedy) =>
  expect(() => parseJob({ geometry: 'a', ...keys })).toThrow(remedy),
);

test('a flag or a case of the wrong kind is told where it belongs', async () => {
  expect(hexcut('solve', 'a.stl', '--mach', '0.5').stderr).toMatch(/Did you mean --set flow\.mach=/);
  await expect(async () => meshHere(await loadHere(example('wigley.yaml')))).rejects.toThrow('is for "hexcut ship"');
  await expect(meshHere({ geometry: example('rocket.yaml') })).rejects.toThrow(/is a case file.*loadCase/);
  await expect(meshHere({ geometry: Buffer.from('what') })).rejects.toThrow(/^the geometry given as bytes: is not/);
});

test('a file of the shared data that is absent says how to get it', async () => {
  vi.stubEnv('HEXCUT_DATA', '');
  onTestFinished(() => vi.unstubAllEnvs());
  const options = await loadHere(scratch('a.yaml', 'geometry: $HEXCUT_DATA/absent.stl'));
  await expect(meshHere(options)).rejects.toThrow(/^\$HEXCUT_DATA\/absent\.stl: no such file\. Set HEXCUT_DATA/);
});

test('inspect takes the case of a ship or a solve, and a manifest that names sections', async () => {
  const ship = await inspect(await loadCase(example('wigley.yaml')));
  expect([ship.triangles > 1000, ship.method]).toEqual([true, undefined]);
  expect((await inspect(await loadCase(example('naca0012-euler.yaml')))).elements).toHaveLength(1);
  const { jobs } = await inspectManifest(
    scratch('a.csv', `name,geometry,flow.mach\na,naca0012,0.3\nb,${example('rocket.yaml')},\n`),
  );
  expect(jobs).toMatchObject([
    { command: 'solve', error: undefined },
    { command: 'mesh', error: expect.stringContaining('is a case file') },
  ]);
});

test('a finished folder is said to hold the result, and --json prints the report of a failure', async () => {
  const geometry = scratch('a.stl', asciiStl(TINY.geometry));
  const output = scratch();
  await meshHere({ geometry, surfaceSize: 0.25, page: false, output, checkpointEvery: '10m' });
  const run = (...flags) => hexcut('mesh', geometry, '--surface-size', '0.25', '--no-page', '-o', output, ...flags);
  expect(run('--resume').stdout).toMatch(/^\S+ already holds this result/);
  const { status, stdout } = run('--translate', '1e16,0,0', '--force', '--json');
  expect([status, stdout]).toEqual([3, readFileSync(join(output, 'failed/report.json'), 'utf8')]);
});

test("a solve's summary has the mass flow, and its remedy no --resume without a folder", async () => {
  const lines = graded(0, 1, 4);
  const patchAt = (side) => (side[0] === 'y' ? ['walls', 'wall'] : [side, 'patch']);
  const duct = {
    mesh: writeBlockMesh(scratch(), lines, lines, patchAt),
    flow: { mach: 0.5 },
    boundaries: { xMin: 'inflow', xMax: { type: 'outflow', pressure: 0.99 } },
  };
  const heard = [];
  const { report } = await solveHere(duct, { onProgress: (progress) => heard.push(progress) });
  expect(summariseSolve(report, { folder: 'a' })).toMatch(/mass flow.*: 1\.0\d* in by xMin, 1\.0\d* out by xMax/);
  expect(heard.at(-1)).toEqual({ stage: 'end', done: 1 });
  await expect(solveHere({ ...duct, solver: { iterations: 1 } })).rejects.toThrow(
    'Raise solver.iterations, or start again with',
  );
});

test("a solve's dry run estimates its first mesh", async () => {
  const { report } = await solveHere({ ...SMALL_FLOW, dryRun: true });
  const made = await solveHere({ ...SMALL_FLOW, solver: { residualDrop: 0.1 }, adapt: { cycles: 0 } });
  expect(Math.abs(Math.log(report.cells / made.report.cells))).toBeLessThan(Math.log(1.5));
  await expect(
    solveHere({ geometry: 'naca0012', flow: { mach: 0.5 }, solver: { method: 'dg' }, dryRun: true }),
  ).rejects.toThrow('nothing to estimate');
});

test('progress ends at 1, for a job and for a batch; and a timeout may have a unit', async () => {
  const heard = [];
  const onProgress = (progress) => heard.push(progress);
  await mesh(TINY, { onProgress, timeout: '10m' });
  expect(heard.at(-1)).toEqual({ stage: 'end', done: 1 });
  await batch({ jobs: [{ name: 'a' }], output: scratch() }, { onProgress });
  expect(heard.at(-1)).toMatchObject({ done: 1, jobCount: 1, doneCount: 0, failedCount: 1 });
});

test('a refinement box that misses the domain is named', async () => {
  const refineBox = ['50,50,50,51,51,51:0.1', '0,0,0,60,0.1,0.1:1'];
  const { warnings } = (await meshHere({ ...TINY, refineBox })).report;
  expect(warnings).toEqual(['The refinement box at (50.5, 50.5, 50.5) misses the domain.']);
});

test('a function that is given no path, or no mesh, says so', async () => {
  for (const job of [check, resistance]) await expect(job()).rejects.toThrow(/^(check|resistance) was given no path/);
  expect(() => toArrow({ report: {} })).toThrow('toArrow was given no mesh');
});

test('a log gets a line for slow iterations too', () => {
  const lines = [];
  let iteration = 0;
  const log = progressLog(
    (line) => lines.push(Number(/iteration (\d+)/.exec(line)[1])),
    () => 1000 * iteration,
  );
  while (++iteration <= 30) log.update({ step: { iteration, cycle: 0, cells: 1, residual: 1, cl: 0, cd: 0 } });
  expect(lines).toEqual([10, 20, 25]);
});

test('library.md lists every error code', () => {
  const codes = readFileSync(join(ROOT, 'src/base/errors.ts'), 'utf8').match(/(?<=')[a-z-]+(?=')/g);
  const page = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
  expect([codes.length > 50, codes.filter((code) => !page.includes(`\`${code}\``))]).toEqual([true, []]);
});
