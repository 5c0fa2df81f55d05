// What a ship's case assumes about the programs that run it.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { check, loadCase, resistance, ship } from '../../../dist/src/index.js';
import { ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

const original = mkdtempSync(join(tmpdir(), 'hexcut-ship-'));
beforeAll(async () => {
  const wigley = await loadCase(join(ROOT, 'examples/wigley.yaml'));
  await ship({ ...wigley, fineness: 0.1, free: true, page: false, output: original });
});
afterAll(() => rmSync(original, { recursive: true }));

function copyOfCase() {
  const folder = scratch();
  cpSync(original, folder, { recursive: true });
  return folder;
}

const V2412 = 'Using: OpenFOAM-v2412 (2412) - visit www.openfoam.com';

/** Runs Allrun with stand-ins for OpenFOAM and MPI, which log how they were called. */
function runWith(banner, { before = [], ranks = [], env = {}, online } = {}) {
  const folder = copyOfCase();
  const programs = scratch();
  mkdirSync(programs);
  const scripts = {
    interFoam: `if [ "\${1:-}" = -help ]; then echo '${banner}'; else echo serial; fi`,
    mpirun: 'echo "$*"; env | grep _MCA_',
    decomposePar: '',
    reconstructPar: '',
    ...(online && { getconf: `echo ${online}` }),
  };
  for (const [name, script] of Object.entries(scripts))
    writeFileSync(join(programs, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const [command, ...flags] = [...before, join(folder, 'Allrun'), ...ranks];
  const run = spawnSync(command, flags, { encoding: 'utf8', env: { ...env, PATH: `${programs}:/usr/bin:/bin` } });
  const log = join(folder, 'log.interFoam');
  return { status: run.status, stderr: run.stderr, log: existsSync(log) ? readFileSync(log, 'utf8') : undefined };
}

test.each([
  ['Using: OpenFOAM-12 (see https://openfoam.org)', 'is of OpenFOAM-12 (see https://openfoam.org).'],
  ['Using: OpenFOAM-dev (see https://openfoam.org)', 'is of OpenFOAM-dev'],
  ['Using: OpenFOAM-v1812 (1812) (see www.OpenFOAM.com)', 'is of OpenFOAM-v1812'],
  ['Could not find mandatory etc entry', 'etc entry\ninterFoam -help does not give its version'],
])('Allrun refuses an interFoam that says "%s"', (banner, cause) => {
  const { status, stderr, log } = runWith(banner, { env: { WM_PROJECT_VERSION: 'v2412' } });
  expect([status, log]).toEqual([2, undefined]);
  expect(stderr).toContain(cause);
  expect(stderr).toContain('written for OpenFOAM v2412');
});

test.each([
  V2412,
  'Using: OpenFOAM- (1912) - visit www.openfoam.com',
  'Using: OpenFOAM-2512 (2512) - visit www.openfoam.com',
])('Allrun runs an interFoam that says "%s"', (banner) =>
  expect(runWith(banner, { ranks: ['1'] })).toMatchObject({ status: 0, log: 'serial\n' }),
);

test.each(['0', 'two', '-1'])('Allrun refuses %s ranks', (ranks) =>
  expect(runWith(V2412, { ranks: [ranks] })).toMatchObject({ status: 2, stderr: expect.stringContaining('usage') }),
);

test.runIf(process.platform === 'linux')('Allrun keeps to the cores that it is allowed', () => {
  const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  const pinned = { before: ['taskset', '-c', core], online: 64, env: { OMP_NUM_THREADS: '8' } };
  expect(runWith(V2412, pinned).log).toBe('serial\n');
  expect(runWith(V2412, { ...pinned, ranks: ['2'] }).log).toContain('OMPI_MCA_hwloc_base_binding_policy=none');
});

test("Allrun lets Open MPI 4 and 5 oversubscribe, and keeps a user's mapping", () => {
  const { log } = runWith(V2412, { ranks: ['3'] });
  expect(log.split('\n')).toEqual(
    expect.arrayContaining([
      '-n 3 interFoam -parallel',
      'OMPI_MCA_rmaps_base_oversubscribe=1',
      'PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe',
    ]),
  );
  const env = { PRTE_MCA_rmaps_default_mapping_policy: 'numa' };
  expect(runWith(V2412, { ranks: ['3'], env }).log).toContain('mapping_policy=numa\n');
});

test("the case's symmetryPlane is flat", async () => {
  const { patches, quality } = await check(original);
  expect([patches.some(({ type }) => type === 'symmetryPlane'), quality.faults]).toEqual([true, []]);
});

const MOTION =
  '# Angle Units : degrees\n# Time\tcentreOfRotation\tcentreOfMass\trotation\n1\t(0 0 9) (0 0 -0.01) (0 2 0)\n';
const FORCE =
  '# Time\ttotal_x total_y total_z\tpressure_x pressure_y pressure_z\tviscous_x viscous_y viscous_z\n1 -5 7 7 -3 7 7 -2 7 7\n';

async function resistanceFrom(name, forces, motion = MOTION) {
  const folder = copyOfCase();
  for (const [kind, file, text] of [
    ['forces', name, forces],
    ['motion', 'sixDoFRigidBodyState.dat', motion],
  ]) {
    mkdirSync(join(folder, 'postProcessing', kind, '0'), { recursive: true });
    writeFileSync(join(folder, 'postProcessing', kind, '0', file), text);
  }
  return resistance(folder);
}

test.each([
  ['force.dat', FORCE],
  [
    'force.dat',
    '# Time\t(viscous_x viscous_y viscous_z)\t(total_x total_y total_z)\t(pressure_x pressure_y pressure_z)\n1 (-2 7 7) (-5 7 7) (-3 7 7)\n',
  ],
  [
    'forces.dat',
    '# Time\tforces(pressure viscous)\tmoments(pressure viscous)\n1\t((-3 7 7) (-2 7 7)) ((8 8 8) (9 9 9))\n',
  ],
  [
    'forces.dat',
    '# Time forces(pressure viscous porous) moment(pressure viscous porous)\n1 ((-3 7 7) (-2 7 7) (0 0 0)) ((8 8 8) (9 9 9) (0 0 0))\n2 ((-1 7 7) (-1 7 7) (0 0 0))',
  ],
])('the columns of %s are read by their header (%#)', async (name, forces) => {
  expect(await resistanceFrom(name, forces)).toMatchObject({
    resistance: 10,
    pressure: 6,
    friction: 4,
    trim: 2,
    to: 1,
  });
});

test('the motion is read by its header, in either unit of angle', async () => {
  const motion = `# Angle Units : radians\n# Time rotation centreOfMass\n1 (0 ${Math.PI / 90} 0) (0 0 -0.01)\n`;
  const { sinkage, trim } = await resistanceFrom('force.dat', FORCE, motion);
  expect(sinkage).toBeCloseTo(0.01, 9);
  expect(trim).toBeCloseTo(2, 9);
});

test.each([
  ['force.dat', FORCE.replaceAll('viscous', 'shear'), /force\.dat line 1: .* has the column viscous_x/],
  ['force.dat', `${FORCE}2 1 1 1 1 1 1 1 1 1 1\n`, /force\.dat line 3: expected 10 finite numbers/],
  ['forces.dat', '1 ((-3 7 7) (-2 7 7)) ((8 8 8) (9 9 9))\n', /forces\.dat: expected a header/],
])('%s is refused if its header does not explain it (%#)', (name, forces, message) =>
  expect(resistanceFrom(name, forces)).rejects.toThrow(message),
);
