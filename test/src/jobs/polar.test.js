import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parsePolar } from '../../../dist/src/case/polar-schema.js';
import { polar, solve } from '../../../dist/src/index.js';
import { hexcut } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

const AIRFOIL = { geometry: 'naca2412', surfaceSize: 0.04, flow: { mach: 0.2 }, adapt: { cycles: 0 } };
const alone = async (options, alpha) => (await solve({ ...options, flow: { ...options.flow, alpha } })).report;

test.each([
  ['-4:4:2', [-4, -2, 0, 2, 4]],
  ['0.3:0:0.1', [0.3, 0.2, 0.1, 0]],
  ['0:5:2', [0, 2, 4]],
  ['1,7', [1, 7]],
])('the angles %s are %j', (alpha, angles) => expect(parsePolar({ ...AIRFOIL, alpha }).alpha).toEqual(angles));

test.each(['0:4', '0:4:0', 'a:b:c', '0:200:50', undefined])('the angles %s are refused', (alpha) =>
  expect(() => parsePolar({ ...AIRFOIL, alpha })).toThrow(/^alpha: expected/),
);

test('the command writes each point as its own solve finds it, in fewer steps', async () => {
  const output = scratch();
  const run = hexcut('polar', scratch('case.json', JSON.stringify(AIRFOIL)), '--alpha=-2:2:2', '-o', output, '--json');
  const { points, isContinued } = JSON.parse(run.stdout);
  const own = await alone(AIRFOIL, 2);
  expect([run.status, isContinued]).toEqual([0, true]);
  for (const key of ['cl', 'cd', 'cm']) expect(Math.abs(points[2][key] / own.forces[key] - 1)).toBeLessThan(0.005);
  expect(points[2].iterations).toBeLessThan(own.iterations);
  expect(readFileSync(join(output, 'polar.csv'), 'utf8').trim().split('\n')).toEqual([
    'alpha,cl,cd,cm,converged',
    ...points.map(({ alpha, cl, cd, cm }) => [alpha, cl, cd, cm, true].join()),
  ]);
  expect(readFileSync(join(output, 'report.html'), 'utf8').match(/<figure>/g)).toHaveLength(4);
});

test('a point that does not converge is marked, and the next starts from the last that did', async () => {
  const { report } = await polar({ ...AIRFOIL, solver: { iterations: 20 }, alpha: [0, 90, 1] });
  expect(report.points.map(({ converged }) => converged)).toEqual([true, false, true]);
  expect(report.warnings.join()).toContain('did not converge at 90°');
});

test('a mesh that adapts is adapted to each angle', async () => {
  const options = { ...AIRFOIL, surfaceSize: 0.08, adapt: { cycles: 1 } };
  const { report } = await polar({ ...options, alpha: [0, 3] });
  expect([report.isContinued, report.points[1].cl]).toEqual([false, (await alone(options, 3)).forces.cl]);
});

test('a turbulent airfoil starts on a coarse mesh, and its points then share the fine one', async () => {
  const options = {
    geometry: 'naca0012',
    surfaceSize: 0.002,
    flow: { mach: 0.2, reynolds: 1e6 },
    solver: { residualDrop: 1 },
  };
  const cells = new Set();
  const { report } = await polar(
    { ...options, alpha: [0, 1] },
    { onProgress: ({ step }) => step && cells.add(step.cells) },
  );
  expect([report.isContinued, cells.size]).toEqual([true, 2]);
  expect(report.points.map((point) => point.cells)).toEqual([0, 1].map(() => Math.max(...cells)));
});
