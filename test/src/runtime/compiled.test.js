import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { buildBvh } from '../../../dist/kernels/geometry/bvh.js';
import { meshHere } from '../../../dist/src/jobs/mesh/index.js';
import { host, setHost } from '../../../dist/src/runtime/host.js';
import { withWorld } from '../../../dist/src/runtime/scheduler.js';
import { ThreadResources } from '../../../dist/src/runtime/worker-pool.js';
import { hashesIn, hashOfMesh, timeless } from '../../support/folders.js';
import { COMMAND, ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, sphere, torus, turned } from '../../support/shapes.js';

/** A ring through a thin plate has creases, narrow gaps and layers that end, so every kind of repair has work. */
const PARTS = [torus(0.5, 0.16), box([-0.3, -0.8, -0.02], [0.75, 0.1, 0.02], 'plate')].map((part) =>
  turned(part, [17, 31, 8]),
);
const SIZES = { domain: [-2, -2, -2, 2, 2, 2], maxSize: 0.5, surfaceSize: 0.1, layers: 3 };
const JOBS = {
  cut: { ...SIZES, method: 'cut' },
  project: { ...SIZES, method: 'project', geometry: [{ type: 'sphere', centre: [-0.5, 0.3, 0.3], radius: 0.25 }] },
};

/** Writes a job's files, and returns its case file. */
function caseFile(job) {
  const files = PARTS.map((part, index) => scratch(`part${index}.stl`, asciiStl(part)));
  return scratch('case.json', JSON.stringify({ ...job, geometry: [...files, ...(job.geometry ?? [])] }));
}

function run(file, { threads = 1, env = {}, prefix = '', nodeFlags = '', command = 'mesh' } = {}) {
  const output = scratch();
  const line = `${prefix} exec "$0" ${nodeFlags} "$@"`;
  const flags = [command, file, `--threads=${threads}`, '--no-page', '--json', '--quiet', '-o', output];
  const { status, stdout, stderr } = spawnSync('sh', ['-c', line, process.execPath, COMMAND, ...flags], {
    encoding: 'utf8',
    env: { ...process.env, HEXCUT_KERNELS: '', ...env },
  });
  if (status !== 0) return { status, stderr };
  const report = JSON.parse(stdout);
  return { kernels: report.kernels, result: { hashes: hashesIn(output), report: timeless(report) } };
}

test.each(Object.keys(JOBS))(
  'a %s has the same bytes compiled or not, on any number of threads, and when the memory runs out midway',
  (method) => {
    const file = caseFile(JOBS[method]);
    const { kernels, result } = run(file);
    expect([kernels, result.report.method, result.report.quality.valid]).toEqual(['compiled', method, true]);
    expect(result.report.repairs.smoothed).toBeGreaterThan(0);
    const others = [
      ['compiled', { threads: 2 }],
      ['compiled', { threads: 3 }],
      ['checked', { threads: 2, env: { HEXCUT_KERNELS: 'checked' } }],
      ['javascript', { threads: 3, env: { HEXCUT_KERNELS: 'javascript' } }],
      ['mixed', { threads: 1, env: { HEXCUT_COMPILED_MB: '4' } }],
      ['mixed', { threads: 2, env: { HEXCUT_COMPILED_MB: '12' } }],
    ];
    for (const [ran, how] of others) expect(run(file, how), JSON.stringify(how)).toEqual({ kernels: ran, result });
  },
);

test.runIf(process.platform === 'linux')(
  'a process that cannot have WebAssembly or its memory goes on in JavaScript',
  () => {
    const job = caseFile({ ...JOBS.cut, surfaceSize: 0.125 });
    const expected = { kernels: 'javascript', result: run(job).result };
    expect(run(job, { prefix: 'ulimit -v 3000000;' })).toEqual(expected);
    expect(run(job, { nodeFlags: '--jitless' })).toEqual(expected);
    expect(run(job, { nodeFlags: '--wasm-max-mem-pages=100' })).toEqual(expected);
  },
);

test('an unknown choice of kernels is refused', () => {
  const { status, stderr } = run(caseFile(JOBS.cut), { env: { HEXCUT_KERNELS: 'fast' } });
  expect(status).toBe(2);
  expect(stderr).toContain('HEXCUT_KERNELS is "fast", and must be one of compiled, checked, javascript');
});

test('the checked kernels refuse an index that is out of range', async () => {
  const xyz = Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0);
  await withWorld(1, async (world) => {
    expect(world.kernels).toBe('checked');
    expect([...buildBvh(xyz, Int32Array.of(0, 1, 2)).bounds]).toEqual([0, 0, 0, 1, 1, 0]);
    expect(() => buildBvh(xyz, Int32Array.of(0, 1, 3))).toThrow('a compiled kernel used index 9 of an array of 9');
  });
});

test('columns and scratch past 2 GiB, whose addresses are negative as integers, give the same mesh', async () => {
  const job = { ...SIZES, geometry: [...PARTS, sphere(0.3)], surfaceSize: 0.125, threads: 2 };
  const low = await meshHere(job);
  const resources = new ThreadResources();
  const before = host();
  onTestFinished(() => (setHost(before), resources.close()));
  resources.kept.compiled.shared.pagesTaken[0] = 2 ** 15 + 1;
  setHost({ ...before, resources });
  const high = await meshHere(job);
  expect([high.report.kernels, hashOfMesh(high.mesh)]).toEqual(['checked', hashOfMesh(low.mesh)]);
});

test("the command loads the build's machine code, and does without it if V8's flags differ", () => {
  const script = `
    import { readFileSync } from 'node:fs';
    import { moduleFromMachineCode } from './dist/src/runtime/compiled/machine-code.js';
    console.log(moduleFromMachineCode(readFileSync('dist/wasm/compiled.wasm')) instanceof WebAssembly.Module);`;
  const loads = (...flags) =>
    spawnSync(process.execPath, [...flags, '--input-type=module', '-e', script], { cwd: ROOT, encoding: 'utf8' })
      .stdout;
  expect([loads(), loads('--no-wasm-loop-unrolling')]).toEqual(['true\n', 'false\n']);
  const job = caseFile({ ...JOBS.cut, surfaceSize: 0.125 });
  expect(run(job, { nodeFlags: '--no-wasm-loop-unrolling' })).toEqual(run(job));
});

const STEPS = { adapt: { cycles: 0 }, format: 'vtu' };
test.each([
  [
    "Newton's method",
    { geometry: 'naca0012', surfaceSize: 0.008, flow: { mach: 0.1, reynolds: 1e6 }, solver: { residualDrop: 2 } },
  ],
  [
    'LU-SGS',
    {
      geometry: { type: 'sphere', centre: [0, 0, 0], radius: 0.5 },
      ...SIZES,
      surfaceSize: 0.25,
      flow: { mach: 0.1, reynolds: 2e5 },
      solver: { residualDrop: 0.5 },
    },
  ],
])('a turbulent flow by %s has the same bytes compiled on two threads as in JavaScript on one', (_, job) => {
  const file = scratch('case.json', JSON.stringify({ ...job, ...STEPS }));
  const [compiled, plain] = [{ threads: 2 }, { env: { HEXCUT_KERNELS: 'javascript' } }].map((how) =>
    run(file, { ...how, command: 'solve' }),
  );
  expect([compiled.kernels, plain.kernels]).toEqual(['compiled', 'javascript']);
  expect(compiled.result).toEqual(plain.result);
});
