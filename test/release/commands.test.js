import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { flagsByCommand } from './commands.js';
import { FIXTURES, hexcut, lacking, pinned, readJson } from './package.js';
import { BOX, FLOW } from './reports.js';

const CASE = join(FIXTURES, 'case.yaml');

test('every command keeps its flags', () => expect(lacking(pinned('flags'), flagsByCommand(hexcut))).toEqual([]));

test('flags keep the forms of their values, a mesh exits 0, and --json prints report.json', () => {
  const output = scratch();
  const flags = `--domain=-2,-2,-2,2,2,2 --keep 1.9,1.9,1.9 --max-size 1 --surface-size 0.5 --patch-size box:0.5
    --refine-box=1,1,1,2,2,2:0.5,0.5,1 --refine-distance 0.1:0.5 --refine-source 1,1,1:1.5,1,1:0.1:0.5
    --layers-on box --patch-layers box:2,0.02,1.3 --scale 2 --rotate z:90 --translate 0,0,0.1 --slice x:0.2
    --format foam,vtu --ascii --no-page --threads 1 --set featureAngle=40 --json`;
  const { status, stdout, stderr } = hexcut.run('mesh', BOX.geometry, ...flags.split(/\s+/), '-o', output);
  expect(status, stderr).toBe(0);
  const report = JSON.parse(stdout);
  expect(report).toEqual(readJson(output, 'report.json'));
  expect(report.case).toMatchObject({
    patchSize: [{ patch: 'box', size: 0.5 }],
    refineBox: [{ bounds: [1, 1, 1, 2, 2, 2], size: [0.5, 0.5, 1] }],
    featureAngle: 40,
    refineDistance: [{ distance: 0.1, size: 0.5 }],
    refineSource: [{ type: 'polyline', distance: 0.1, size: 0.5 }],
    patchLayers: [{ patch: 'box', layers: 2, firstLayer: 0.02, growth: 1.3 }],
    rotate: [{ axis: 'z', degrees: 90 }],
    slice: [{ axis: 'x', at: 0.2 }],
  });
  expect(report.files).toEqual(expect.arrayContaining(['constant/polyMesh/points', 'case.foam', 'mesh.vtu']));
});

test.each([
  ['an unknown flag', ['mesh', CASE, '--colour']],
  ['an unknown command', ['paint']],
  ['a bad value', ['mesh', CASE, '--dry-run', '--layers', 'many']],
  ['a folder with no mesh', ['check', join(FIXTURES, 'batch')]],
])('%s exits 2', (_, flags) =>
  expect(hexcut.run(...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(/^error: /) }),
);

test('an invalid mesh exits 3', () => {
  const folder = scratch();
  cpSync(join(FIXTURES, 'batch/bare'), folder, { recursive: true });
  // The file is binary, and this moves a point far outside the domain.
  const file = join(folder, 'constant/polyMesh/points');
  const points = readFileSync(file);
  points.writeDoubleLE(50, points.indexOf('(') + 1);
  writeFileSync(file, points);
  const { status, stdout } = hexcut.run('check', folder, '--json');
  expect([status, JSON.parse(stdout).quality.valid]).toEqual([3, false]);
});

test('a flow that does not converge exits 3', () => {
  const file = scratch('flow.json', JSON.stringify({ ...FLOW, solver: { iterations: 1 }, page: false, threads: 1 }));
  expect(hexcut.run('solve', file, '-o', scratch())).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('solver.iterations'),
  });
});
