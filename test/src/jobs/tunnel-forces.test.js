import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { forces, loadCase, tunnel } from '../../../dist/src/index.js';
import { runControls } from '../../../dist/src/jobs/foam-case/index.js';
import { checkMesh, hexcut, need, ROOT } from '../../support/outside.js';
import { runCase } from '../../support/run-case.js';
import { scratch } from '../../support/scratch.js';
import { box } from '../../support/shapes.js';
import { CART, COARSE, hill, residualsOf } from '../../support/tunnels.js';

/** The last row of the function object `forces`: the total's x, y and z. */
const lastOf = (folder, file) =>
  readFileSync(join(folder, 'postProcessing/forces/0', file), 'utf8')
    .trim()
    .split('\n')
    .at(-1)
    .split(/\s+/)
    .slice(1, 4)
    .map(Number);

test('simpleFoam runs 20 iterations on half the Ahmed body, and its residuals fall', async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const ahmed = await loadCase(join(ROOT, 'examples/ahmed.yaml'));
  await tunnel({ ...ahmed, half: true, fineness: 0.25, iterations: 20, output });
  expect(checkMesh(output).ok).toBe(true);
  runCase(output, '1');
  const { Ux, p } = residualsOf(output);
  expect([Ux.length, Ux.at(-1) < 0.05 * Ux[0], p.at(-1) < 0.05 * p[0]]).toEqual([20, true, true]);
  const result = JSON.parse(hexcut('forces', output, '--json', '--last', 0.05).stdout);
  expect(result).toMatchObject({ from: 20, to: 20, cs: 0, settled: false });
  expect(result.drag).toBeCloseTo(2 * lastOf(output, 'force.dat')[0], 5);
  expect(result.cd).toBeGreaterThan(0.2);
  expect(result.cd).toBeLessThan(0.6);
});

test("the coefficients of a yawed cart on rolling wheels are the solver's forces and moments", async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const { report } = await tunnel({ ...COARSE, ...CART, yaw: 20, iterations: 20, output });
  runCase(output, '1');
  const { drag, side, lift, cRoll, cm, cYaw, bodyAxes } = await forces(output, { last: 0.05 });
  const near = (values) => values.map((value) => expect.closeTo(value, 4));
  expect([drag, side, lift]).toEqual(near(lastOf(output, 'force.dat')));
  const unitMoment = 0.5 * 1.205 * 10 ** 2 * report.tunnel.frontalArea * 3;
  expect([cRoll, cm, cYaw].map((part) => part * unitMoment)).toEqual(near(lastOf(output, 'moment.dat')));
  // With its nose to the right, the cart has the wind on its left.
  expect(bodyAxes.cy).toBeGreaterThan(0.3);
});

test('simpleFoam runs a wind over a rough terrain', async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const geometry = [hill(), box([-10, -10, 5], [10, 10, 60], 'tower')];
  await tunnel({ ...COARSE, geometry, speed: 10, roughness: 0.1, iterations: 30, output });
  runCase(output, '1');
  const { cd } = await forces(output);
  expect(cd).toBeGreaterThan(0.5);
  expect(cd).toBeLessThan(3);
});

const HEADER = '# Force coefficients\n# Time\tCd\tCs\tCl\tCmRoll\tCmPitch\tCmYaw\tCd(f)\n';

/** Writes the rows from iteration `from` on, as a case that `tunnel` did not write might have them. */
function history(cdAt, { folder = scratch(), from = 0, to = 400, cl = () => 0.1, tail = '' } = {}) {
  const place = join(folder, 'postProcessing/coefficients1', String(from));
  mkdirSync(place, { recursive: true });
  const rows = Array.from({ length: to - from }, (_, row) => from + row + 1).map(
    (time) => `${[time, cdAt(time), 0.2, cl(time), 0.4, 0.5, 0.6, 9].join('\t')}\n`,
  );
  writeFileSync(join(place, 'coefficient.dat'), HEADER + rows.join('') + tail);
  return folder;
}

test('columns are found by their names, a restart replaces what it repeats, and a half-written row is left out', async () => {
  const folder = history(() => 5);
  history(() => 0.3, { folder, from: 300, to: 400, tail: '401\t0.' });
  const near = (figures) =>
    Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, expect.closeTo(value, 9)]));
  expect(await forces(folder)).toMatchObject({
    ...near({ cd: 0.3, cl: 0.1, cs: 0.2, cRoll: 0.4, cm: 0.5, cYaw: 0.6, from: 301, to: 400 }),
    settled: true,
    warnings: [],
  });
});

test.for([
  ['a small ripple', true, (time) => 0.3 + 0.003 * Math.sin(time)],
  ['a wide swing', false, (time) => 0.3 + 0.03 * Math.sin(time)],
  ['a drift', false, (time) => 0.3 + time / 1e4],
  ['a drift in the lift', false, () => 0.3, { cl: (time) => time / 1e3 }],
  ['a few iterations', false, () => 0.3, { to: 8 }],
  ['a thrust', false, () => -0.3],
])('with %s, settled is %s', async ([, settled, cdAt, options]) =>
  expect(await forces(history(cdAt, options))).toMatchObject({ settled, warnings: { length: settled ? 0 : 1 } }),
);

test("a tunnel's forces have not settled while its start lasts, and the warning says what is amiss", async () => {
  const folder = scratch();
  await tunnel({ ...COARSE, ...CART, page: false, output: folder });
  const warningsOf = async (options) => (await forces(history(() => 0.3, { folder, ...options }))).warnings;
  expect(await warningsOf({ to: 120 })).toEqual([expect.stringContaining('its start lasts')]);
  expect(await warningsOf({ cl: (time) => time / 1e3 })).toEqual([expect.stringContaining('CL still moves')]);
  expect(await warningsOf({})).toEqual([]);
});

test.each([
  [7, 7],
  [101, 101],
  [120, 60],
  [400, 100],
  [585, 65],
])('a run of %i steps is written at every %i, so its last is too', (steps, writeInterval) =>
  expect(runControls({ steps, step: 1 }, {})).toMatchObject({ endTime: steps, writeInterval }),
);

test('a case that has not run, has lost its header or has diverged is refused', async () => {
  await expect(forces(scratch())).rejects.toMatchObject({ code: 'no-forces' });
  const headless = history(() => 1);
  writeFileSync(join(headless, 'postProcessing/coefficients1/0/coefficient.dat'), '1 0.3 0.1\n');
  await expect(forces(headless)).rejects.toThrow(/expected a header/);
  await expect(forces(history((time) => (time < 9 ? 1 : 'nan')))).rejects.toThrow(/line 11.*log\.simpleFoam/s);
});
