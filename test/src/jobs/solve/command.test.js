import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCase } from '../../../../dist/src/case/parse.js';
import { parseSolve } from '../../../../dist/src/case/solve-schema.js';
import { readCaseFile } from '../../../../dist/src/formats/case/case-file.js';
import { batch, FlowError, inspectManifest, solve, view } from '../../../../dist/src/index.js';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { SMALL_FLOW, wedge } from '../../../support/flows.js';
import { hashesIn } from '../../../support/folders.js';
import { checkMesh, hexcut, need, ROOT } from '../../../support/outside.js';
import { expectEveryStageResumes } from '../../../support/resuming.js';
import { scratch } from '../../../support/scratch.js';
import { asciiStl, cube } from '../../../support/shapes.js';

const textIn = (...path) => readFileSync(join(...path), 'utf8');
const rowsIn = (...path) =>
  textIn(...path)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const caseFile = (keys) =>
  scratch(
    'case.json',
    JSON.stringify({ ...SMALL_FLOW, geometry: scratch('ball.stl', asciiStl(SMALL_FLOW.geometry)), ...keys }),
  );

test('the quick example gives a valid mesh, its flow and its tables', (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const { status, stdout } = hexcut(
    'solve',
    join(ROOT, 'examples/rocket-flow.yaml'),
    '-o',
    output,
    '--json',
    '--quiet',
  );
  const report = JSON.parse(stdout);
  expect([status, report.converged]).toEqual([0, true]);
  expect(checkMesh(output)).toMatchObject({ ok: true, cells: report.cells });
  expect(readdirSync(output)).toEqual(
    expect.arrayContaining(['flow.vtu', 'surface.vtu', 'sections.csv', 'report.html']),
  );
  expect(readdirSync(output)).not.toContain('checkpoints');

  const [header, ...faces] = rowsIn(output, 'surface.csv');
  const [columns, ...steps] = rowsIn(output, 'history.csv');
  const walls = report.patches.filter(({ type }) => type === 'wall');
  expect(header).toEqual(['x', 'y', 'z', 'cp', 'cf']);
  expect(faces.length).toBe(walls.reduce((sum, wall) => sum + wall.faces, 0));
  expect([...faces, ...steps].flat().map(Number).every(Number.isFinite)).toBe(true);
  expect(Number(steps.at(-1)[columns.indexOf('cl')])).toBeCloseTo(report.forces.cl, 10);
  expect(report.boundaries.reduce((sum, { forces }) => sum + (forces?.cd ?? 0), 0)).toBeCloseTo(report.forces.cd, 10);
  expect(report.boundaries.reduce((sum, { massFlow = 0 }) => sum + massFlow, 0)).toBeCloseTo(0, 2);
});

test('the files are the same on 1, 2 and 3 threads', async () => {
  const hashes = [];
  for (const threads of [1, 2, 3]) {
    const output = scratch();
    const options = {
      ...SMALL_FLOW,
      maxSize: 0.125,
      flow: { mach: 0.5, reynolds: 1e6 },
      solver: { iterations: 8 },
      adapt: { cycles: 1 },
    };
    await expect(solveHere({ ...options, threads, output, page: false })).rejects.toThrow(FlowError);
    expect(JSON.parse(textIn(output, 'failed/report.json')).cells).toBeGreaterThan(2 * 4096);
    hashes.push(hashesIn(join(output, 'failed')));
  }
  expect(hashes.slice(1)).toEqual([hashes[0], hashes[0]]);
});

test('a solve goes on from each of its checkpoints to the same files', async () => {
  const options = {
    ...wedge(2, 10, 1 / 4),
    flow: { mach: 2, liftAxis: 'y', reynolds: 1e6 },
    solver: { residualDrop: 1 },
    adapt: { cycles: 1 },
    threads: 1,
  };
  expect(await expectEveryStageResumes(options, solveHere)).toEqual(
    expect.arrayContaining(['start', 'iterate', 'adapt']),
  );
});

test('a solve that runs out of iterations exits 3, and goes on when given more', () => {
  const file = caseFile({});
  const output = scratch();
  const whole = scratch();
  const { status, stderr } = hexcut('solve', file, '-o', output, '--set', 'solver.iterations=20', '--quiet');
  expect([status, stderr]).toEqual([3, expect.stringMatching(/of 4 orders in 20 iterations.* at \(.*--resume/)]);
  expect(readdirSync(output)).toEqual(['checkpoints', 'failed']);
  expect(JSON.parse(textIn(output, 'failed/report.json')).converged).toBe(false);
  expect(JSON.parse(hexcut('solve', file, '-o', output, '--resume', '--json').stdout).resumedFrom).toBe('iterate');
  hexcut('solve', file, '-o', whole);
  expect(textIn(output, 'history.csv')).toBe(textIn(whole, 'history.csv'));
  expect(existsSync(join(output, 'failed'))).toBe(false);
});

test('a flow that diverges exits 3 with its place and its last sound state, and no NaN', () => {
  const output = scratch();
  const { status, stderr } = hexcut(
    'solve',
    caseFile({ boundaries: { xMin: { type: 'inflow', totalPressure: 1e60 } } }),
    '-o',
    output,
    '--quiet',
  );
  expect([status, stderr]).toEqual([3, expect.stringMatching(/diverged in cycle 0.* at \(-1\.75, /)]);
  expect(readdirSync(output)).toEqual(['failed']);
  expect(readdirSync(join(output, 'failed'))).toContain('flow.vtu');
  for (const name of ['report.json', 'surface.csv', 'history.csv'])
    expect(textIn(output, 'failed', name)).not.toMatch(/NaN|Infinity|null/);
});

test('a mesh that was written is solved as it was when made', async () => {
  const output = scratch();
  const made = await solve({ ...SMALL_FLOW, output });
  const read = await solve({ mesh: output, flow: SMALL_FLOW.flow });
  expect(read.report.forces.cd).toBeCloseTo(made.report.forces.cd, 8);
  expect(read.fields.mach.length).toBe(made.mesh.cells);
  await expect(view(output)).rejects.toThrow(/shows a flow/);
});

test('a batch sweeps a solve, and lists its forces', async () => {
  const output = scratch();
  const options = {
    jobs: [caseFile({ threads: undefined, domain: [-2, 0, -2, 2, 2, 2], flow: { mach: 2 } })],
    sweep: { 'flow.alpha': [-10, 10] },
    output,
  };
  const { jobs, done } = await batch(options);
  expect(done).toBe(2);
  expect(jobs[0].cd).toBe(JSON.parse(textIn(output, jobs[0].name, 'report.json')).forces.cd);
  expect(jobs[0].cd / jobs[1].cd).toBeCloseTo(1, 1);
  expect((await batch({ ...options, resume: true })).kept).toBe(2);
});

test.for([
  [{ flow: undefined }, /flow\.mach/],
  [{ flow: { mach: 0.4, alfa: 2 } }, /alfa.*alpha/],
  [{ flow: { mach: -1 } }, /flow\.mach/],
  [{ flow: { mach: 0.4, model: 'laminar' } }, /needs a Reynolds number/],
  [{ flow: { mach: 0.4, model: 'les' } }, /expected euler, laminar/],
  [{ boundaries: { xmin: 'inflow' } }, /no patch "xmin".*xMin/],
  [{ boundaries: { xMin: { type: 'slip', pressure: 2 } } }, /only on an outflow/],
  [{ reference: { area: 1e-320 } }, /reference\.area/],
  [{ mesh: 'elsewhere' }, /a geometry or a mesh, found both/],
  [{ yPlus: 30, firstLayer: 1e-3 }, /both set the first layer/],
  [{ geometry: cube(), domain: undefined, inside: true }, /no way in or out/],
])('bad case %# is refused, and nothing is written', async ([keys, message]) => {
  const output = scratch();
  await expect(solveHere(Object.assign({ ...SMALL_FLOW, output }, keys))).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
  expect(readdirSync(dirname(output))).toEqual([]);
});

test("a manifest's headings and choices may be spelt as people do", async () => {
  const table = 'Geometry;Flow.Mach;flow.lift axis;FLOW.MODEL;flow.reynolds\nball.stl;0,5;Y;K_Epsilon;1e6\n';
  const { jobs } = await inspectManifest(scratch('jobs.csv', table));
  expect(jobs[0].case.flow).toMatchObject({ mach: 0.5, liftAxis: 'y', model: 'k-epsilon' });
});

test.for(['onera-m6', 'onera-m6-turbulent', 'ogive-cylinder'])(
  'examples/%s.yaml is a sound case for solve, and mesh says so',
  async (name) => {
    const { options } = await readCaseFile(join(ROOT, 'examples', `${name}.yaml`));
    expect(parseSolve(options).adapt.cycles).toBe(3);
    expect(() => parseCase(options)).toThrow(/hexcut solve/);
  },
);
