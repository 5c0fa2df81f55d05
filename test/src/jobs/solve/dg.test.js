import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseSolve } from '../../../../dist/src/case/solve-schema.js';
import { batch } from '../../../../dist/src/index.js';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { isForDg } from '../../../../dist/src/setup/dg/choice.js';
import { readWalls } from '../../../../dist/src/setup/dg/walls.js';
import { checkedEstimate } from '../../../../dist/systems/dg/adapt.js';
import { exactHeat } from '../../../support/flow-theory.js';
import { hashesIn } from '../../../support/folders.js';
import { COMMAND } from '../../../support/outside.js';
import { scratch } from '../../../support/scratch.js';
import { example } from '../../../support/sections.js';
import { cube } from '../../../support/shapes.js';

const SMALL = {
  geometry: 'naca0012-sharp',
  domain: [-20, -20, -1, 20, 20, 1],
  surfaceSize: 1,
  flow: { mach: 0.5, alpha: 2 },
  solver: { order: 1 },
  adapt: { tolerance: 4e-3 },
};
const square = (name, x) => ({
  name,
  smooth: false,
  curve: [
    [x, 0],
    [x + 1, 0],
    [x + 1, 1],
    [x, 1],
  ],
});

test('a section with a tolerance gets its drag, an estimate that covers the error, and its files', async () => {
  const output = scratch();
  const { report, surface, mesh, fields } = await solveHere({ ...SMALL, output, threads: 1 });
  expect(report).toMatchObject({ solver: 'dg', converged: true, dof: 3 * mesh.cells, quality: { valid: true } });
  expect(report.quality.volume).toBeCloseTo(1600 - 0.0817, 3);
  // The true drag is nil.
  expect(report.errorEstimate).toBeGreaterThan(report.forces.cd / 2);
  expect(report.errorEstimate).toBeLessThan(4e-3);
  expect(Math.abs(report.output.corrected)).toBeLessThan(report.forces.cd / 2);
  expect(report.output.value).toBeCloseTo(report.forces.cd, 12);
  expect(report.forces.cl / 0.286).toBeCloseTo(1, 0.5);
  expect(Math.max(...surface.cp)).toBeCloseTo(1.06, 0.5);
  expect([surface.cp.length, fields.error.length]).toEqual([mesh.patches[0].faces, mesh.cells]);
  expect(readdirSync(output).join(' ')).toBe(
    'flow.vtu history.csv report.html report.json sections.csv surface.csv surface.vtu',
  );
  expect(readFileSync(join(output, 'report.html'), 'utf8')).toMatch(
    /tolerance was reached[^]*degrees of freedom, as a power/,
  );
  expect(Object.keys(await solveHere({ ...SMALL, output, resume: true }))).not.toContain('history');
});

test('out of cycles the best result is kept, and a resumed run on two threads ends as a whole one does', async () => {
  const output = scratch();
  const whole = scratch();
  const options = { ...SMALL, page: false };
  await expect(
    solveHere({ ...options, output, threads: 1, adapt: { ...SMALL.adapt, cycles: 0 } }),
  ).rejects.toMatchObject({
    exitCode: 3,
    message: expect.stringMatching(/not reached in 0 cycles\. The best cd is .* ± .*--resume/),
  });
  expect(JSON.parse(readFileSync(join(output, 'failed/report.json')))).toMatchObject({
    converged: false,
    dof: expect.any(Number),
  });
  expect((await solveHere({ ...options, output, threads: 2, resume: true })).report.resumedFrom).toBe('remesh');
  await solveHere({ ...options, output: whole, threads: 1 });
  expect(hashesIn(output)).toEqual(hashesIn(whole));
});

// Blocks of 12 and 24 unknowns fill the SIMD lanes, and those of 3 to 15 leave rows and columns over.
test.for([
  ['a laminar flow', { ...SMALL, flow: { mach: 0.3, alpha: 5, reynolds: 500 }, adapt: { tolerance: 1e-9, cycles: 1 } }],
  ...[1, 3].map((order) => [
    `heat at order ${order}`,
    { geometry: 'joukowski', flow: { peclet: 1e3 }, solver: { order }, adapt: { tolerance: 1e-12, cycles: 1 } },
  ]),
])('%s has the same bytes compiled on three threads as in JavaScript on one', ([, job]) => {
  const file = scratch('case.json', JSON.stringify(job));
  const [compiled, plain] = Object.entries({ compiled: 3, javascript: 1 }).map(([kernels, threads]) => {
    const output = scratch();
    const env = { ...process.env, HEXCUT_KERNELS: kernels };
    spawnSync(process.execPath, [COMMAND, 'solve', file, `--threads=${threads}`, '--no-page', '-o', output], { env });
    const report = JSON.parse(readFileSync(join(output, 'failed/report.json')));
    expect([report.kernels, report.cycles.map(({ converged }) => converged)]).toEqual([kernels, [true, true]]);
    return { cycles: report.cycles, hashes: hashesIn(join(output, 'failed')) };
  });
  expect(compiled).toEqual(plain);
});

test('no mesh has more unknowns than the budget', async () => {
  const dofs = [];
  const run = solveHere(
    { ...SMALL, threads: 1, solver: { order: 0 }, adapt: { tolerance: 1e-6, maxDof: 250 } },
    { onProgress: ({ step }) => step && dofs.push(step.dof) },
  );
  await expect(run).rejects.toThrow(/within the 250 cells that adapt.maxDof allows/);
  expect(Math.max(...dofs)).toBeLessThanOrEqual(250);
});

test('the output of a laminar flow is the moment that its forces have', async () => {
  const flow = { mach: 0.3, alpha: 5, reynolds: 50 };
  const adapt = { output: 'cm', tolerance: 100, cycles: 0 };
  const { report } = await solveHere({
    ...SMALL,
    flow,
    adapt,
    threads: 1,
    reference: { point: [0.5, 0.1, 0], length: 2, area: 3 },
  });
  expect(report.output.value).toBeCloseTo(report.forces.cm, 12);
  expect(report.forces.cdFriction).toBeGreaterThan(report.forces.cdPressure);
});

test("the heat example's corrected flux is that of theory", async () => {
  const given = await example('joukowski-heat');
  const { report } = await solveHere({
    ...given,
    threads: 1,
    flow: { peclet: 1e5 },
    adapt: { relativeTolerance: 0.5, cycles: 0 },
  });
  expect(report.output.corrected / exactHeat(1e5)).toBeCloseTo(1, 1);
});

test('an estimate is no less than the gap to a better mesh', () => {
  const past = [{ report: { converged: true, errorEstimate: 1, output: { corrected: 10 } } }];
  expect([0.5, 2].map((sum) => checkedEstimate(past, { value: 15, correction: -0.8 }, sum))).toEqual([1, 5]);
});

test('a batch takes a section by its name', async () => {
  const { done } = await batch({
    jobs: [{ ...SMALL, name: 'a', adapt: { tolerance: 1, cycles: 0 }, page: false }],
    output: scratch(),
  });
  expect(done).toBe(1);
});

test('a blunt edge is drawn to a point only for an inviscid flow', async () => {
  const reach = async (flow) =>
    Math.max(...(await readWalls(parseSolve({ geometry: 'naca0012', flow }))).contour.cubics.map(({ to }) => to[0]));
  expect(await reach({ mach: 0.5 })).toBeCloseTo(1.009, 3);
  expect(await reach({ mach: 0.5, reynolds: 100 })).toBeCloseTo(1, 9);
});

test.for([
  [{ adapt: {} }],
  [{ flow: { mach: 0.8 } }],
  [{ flow: { mach: 0.3, reynolds: 1e6 } }],
  [{ solver: { method: 'newton' } }],
  [{ boundaries: { yMin: 'slip' } }],
  [{ geometry: cube() }],
  [{ domain: [-20, 0, 0, 20, 20, 1] }],
  [{ geometry: ['naca0012', 'naca2412'] }],
])('finite volumes keep case %#', async ([keys]) =>
  expect(await isForDg(parseSolve({ ...SMALL, ...keys }))).toBe(false),
);

test.each([
  [{ geometry: cube() }, /only 2D sections/],
  [{ layers: 3 }, /takes no layers/],
  [{ flow: { mach: 0.2, reynolds: 1e6 } }, /takes no turbulent flow/],
  [{ solver: { method: 'newton', order: 3 } }, /order 3 is for the DG method/],
  [{ flow: { peclet: 100 } }, /only round Joukowski/],
  [{ adapt: { output: 'heat' } }, /not an output of this flow/],
  [{ domain: [0.5, -1, -1, 5, 1, 1] }, /clear of the bodies/],
  [{ geometry: [square('a', 0), square('b', 0.5)] }, /meets another body/],
  [{ surfaceSize: 1e-7 }, /first mesh has about/],
])('DG refuses case %#', (keys, pattern) =>
  expect(solveHere({ ...SMALL, threads: 1, solver: { method: 'dg' }, ...keys })).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(pattern),
  }),
);
