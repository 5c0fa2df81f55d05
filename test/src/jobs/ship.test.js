import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { resistance, ship } from '../../../dist/src/index.js';
import { divided, flipped, jittered, punctured, soupOf } from '../../support/dirt.js';
import { shellBox, shellsOf } from '../../support/invariants.js';
import { checkMesh, hexcut, need, ROOT } from '../../support/outside.js';
import { runCase } from '../../support/run-case.js';
import { scratch } from '../../support/scratch.js';
import { loft, moved, prism, trianglesOf } from '../../support/shapes.js';
import { appendedShip } from '../../support/ships.js';

const WIGLEY = { geometry: join(ROOT, 'examples/wigley.obj'), lpp: 4, waterline: 0, speed: 1.98, fineness: 0.2 };
const COARSE = {
  lpp: 4,
  waterline: 0.25,
  speed: 2,
  fineness: 0.2,
  hullLevels: [4, 4],
  bandLevel: 4,
  wedgeLevel: 2,
  layers: 2,
};
/** Upright sides, a square stern at x = 0 and a pointed bow at x = 4. Its waterplane is 2.8 m². */
const barge = prism(
  [
    [0, -0.4],
    [3, -0.4],
    [4, 0],
    [3, 0.4],
    [0, 0.4],
  ],
  0,
  0.6,
  'hull',
);
const typeOf = ({ patches }, name) => patches.find((patch) => patch.name === name).type;

test('the Wigley hull gets the domain, the sizes and the layers of the recipe, and displaces 4/9 LBT', async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const { report, mesh } = await ship({ ...WIGLEY, fineness: 0.3, output });
  expect(checkMesh(output).ok).toBe(true);
  expect([0, 1, 2].map((axis) => Number((report.domain[axis + 3] - report.domain[axis]).toFixed(9)))).toEqual([
    14, 8, 5.2,
  ]);
  expect([report.domain[0], report.domain[1], typeOf(report, 'yMin')]).toEqual([-8, 0, 'symmetryPlane']);
  expect(report.layers.patches).toMatchObject([{ name: 'hull', layers: 5, growth: 1.3 }]);
  expect(report.ship.mesh.displacedVolume / ((4 / 9) * 4 * 0.4 * 0.25)).toBeCloseTo(1, 2);
  expect(report.ship.mesh.wettedArea / report.ship.surface.wettedArea).toBeCloseTo(1, 2);

  const boxes = shellsOf(mesh).map((shell) => shellBox(mesh, shell));
  const base = [14 / 11, 8 / 6, 5.2 / 4];
  const levelsAt = (point) =>
    boxes
      .find(({ low, high }) => point.every((value, axis) => value > low[axis] && value < high[axis]))
      .size.map((size, axis) => Math.round(Math.log2(base[axis] / size)) + 0);
  expect([levelsAt([-6.01, 2.01, 0.03]), levelsAt([5.01, 7.01, -0.03]), levelsAt([5.01, 7.01, -3.5])]).toEqual([
    [4, 4, 6],
    [0, 0, 6],
    [0, 0, 0],
  ]);
});

test.each([
  { firstLayer: 0.012, full: false, least: 0.97 },
  { firstLayer: 0.012, full: true, least: 0.97 },
  { firstLayer: 0.05, full: false, least: 0.1 },
])('layers far thicker than the cells at a sharp keel leave the wall alone: %j', async ({ least, ...options }) => {
  const { report } = await ship({ ...WIGLEY, fineness: 0.3, ...options });
  expect(report.fidelity.furthestFace.distance).toBeLessThan(0.005);
  expect(report.ship.mesh.wettedArea / report.ship.surface.wettedArea).toBeCloseTo(1, 2);
  expect(report.layers.patches[0].coverage).toBeGreaterThan(least);
});

test('a hull with a dome, a skeg and a rudder is valid, layered and true to its displacement', async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const { report } = await ship({ ...appendedShip('dome', 'skeg', 'spade'), fineness: 0.3, output });
  expect(checkMesh(output).ok).toBe(true);
  expect(report.layers.patches.map(({ name }) => name)).toEqual(['hull', 'dome', 'skeg', 'spade']);
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.99);
  expect(report.fidelity.concessions).toBe(0);
  expect(report.ship.mesh.displacedVolume / report.ship.surface.displacedVolume).toBeCloseTo(1, 2);
});

test('sinkage and trim move the hull about midship, and the report gives the transform', async () => {
  const { report } = await ship({ ...COARSE, geometry: barge, sinkage: 0.05, trim: 1 });
  const { transform, atRest, surface, mesh } = report.ship;
  const place = (point) =>
    transform.matrix.map((row) => row.reduce((sum, value, index) => sum + value * [...point, 1][index], 0));
  expect(transform.pivot).toEqual([2, 0, 0.25]);
  expect(place([4, 0, 0.25])[2]).toBeCloseTo(0.2 - 2 * Math.sin(Math.PI / 180), 12);
  expect([atRest.displacedVolume, atRest.waterplaneArea].map((value) => value.toFixed(6))).toEqual([
    '0.700000',
    '2.800000',
  ]);
  // The waterplane's centre is 5/21 behind midship, so the trim lifts it.
  expect(surface.displacedVolume).toBeCloseTo(2.8 * (0.3 - (5 / 21) * Math.tan(Math.PI / 180)), 3);
  expect(mesh.displacedVolume).toBeCloseTo(surface.displacedVolume, 3);
});

test('a hull stays where it is given, with its bow either way, whole or as a half', async () => {
  const half = prism(
    [
      [0, -0.4],
      [3, -0.4],
      [4, 0],
      [0, 0],
    ],
    0,
    0.6,
    'hull',
  );
  const open = {
    name: 'hull',
    positions: trianglesOf(half)
      .filter((corners) => corners.some(([, y]) => y < 0))
      .flat(2),
  };
  const runs = [
    { options: { geometry: moved(barge, [10, 3, 0]) }, bounds: [4, 3, 18, 11] },
    { options: { geometry: barge, rotate: 'z:180', bow: '-x' }, bounds: [-8, 0, 6, 8] },
    { options: { geometry: half }, bounds: [-6, -8, 8, 0] },
    { options: { geometry: open, full: true }, bounds: [-6, -8, 8, 8] },
  ];
  for (const { options, bounds } of runs) {
    const { report } = await ship({ ...COARSE, ...options });
    expect([0, 1, 3, 4].map((index) => Number(report.domain[index].toFixed(9)) + 0)).toEqual(bounds);
    expect(report.ship.mesh.displacedVolume).toBeCloseTo(0.7, 3);
    expect(report.ship.surface.wettedArea).toBeCloseTo(2.8 + 0.25 * (6.8 + 2 * Math.hypot(1, 0.4)), 4);
  }
});

test.each([
  [{ lpp: 230 }, /does not suit an Lpp of 230/],
  [{ waterline: -1 }, /misses the hull/],
  [{ speed: undefined }, /Give speed \(--speed\)/],
  [{ bow: 'x' }, /expected \+x or -x/],
  [{ hullLevels: '6,4' }, /least level first/],
  [{ reach: [0.1, 2, 2, 1, 0.3] }, /reaches out of the domain/],
  [{ sinkge: 0.01 }, /Did you mean "sinkage"/],
])('%j is refused', (options, message) =>
  expect(ship({ ...COARSE, geometry: barge, ...options })).rejects.toThrow(message),
);

const PLATING = divided(trianglesOf(barge), 0.2);
/** The barge in plates that share their corners. */
const OUTLINE = [[0, -0.4], [3, -0.4], [4, 0], [3, 0.4], ...Array.from({ length: 30 }, (_, k) => [2.9 - k / 10, 0.4])];
const PLATED = loft(Array.from({ length: 7 }, (_, k) => OUTLINE.map(([x, y]) => [x, y, k / 10])));
const UNDECKED = PLATING.filter((corners) => corners.some(([, , z]) => z < 0.6));

test.each([
  ['cracked', flipped(jittered(PLATING, 0.002)), 'project', false],
  ['cracked and open above', flipped(jittered(UNDECKED, 0.002)), 'project', true],
  ['holed', punctured(trianglesOf(PLATED), [2, 0.4, 0.15], 0.14), 'cut', false],
])('a hull that is %s displaces what it should, and has its layers', async (_, triangles, method, isGivenDeck) => {
  const { report } = await ship({ ...COARSE, fineness: 0.4, geometry: soupOf(triangles) });
  expect(report.method).toBe(method);
  expect(report.ship.mesh.displacedVolume / (2.8 * 0.25)).toBeCloseTo(1, 2);
  expect(report.layers.patches[0].coverage).toBeGreaterThan(0.95);
  expect(report.warnings.join().includes('given a deck')).toBe(isGivenDeck);
});

test('a hull that floods is refused, with the value that seals it', async () => {
  const geometry = soupOf(jittered(punctured(PLATING, [2, 0.4, 0.25], 0.3), 0.002));
  const options = { ...COARSE, fineness: 0.5, geometry };
  const error = await ship(options).catch((thrown) => thrown);
  expect(error).toMatchObject({ exitCode: 3, message: expect.stringMatching(/^the hull floods through a hole/) });
  const { report } = await ship({ ...options, closeGaps: error.leaks[0].closeGaps });
  expect(report.ship.mesh.displacedVolume / (2.8 * 0.25)).toBeCloseTo(1, 1);
});

test('the forces are read back across restarts, doubled for a half model, and made a coefficient', async () => {
  const output = scratch();
  const { report } = await ship({ ...COARSE, geometry: barge, density: 1000, output });
  await expect(resistance(output)).rejects.toThrow(/Run the case's Allrun first/);
  const write = (start, rows, end = '') => {
    mkdirSync(join(output, 'postProcessing/forces', start), { recursive: true });
    const lines = rows.map(([time, x]) => `${time}\t(${-x} 0 9)\t(${1 - x} 0 9)\t(-1 0 0)\n`);
    writeFileSync(join(output, 'postProcessing/forces', start, 'force.dat'), `# Force\n${lines.join('')}${end}`);
  };
  write('0', [
    [1, 99],
    [2, 99],
    [3, 99],
  ]);
  write(
    '2',
    [
      [3, 10],
      [4, 12],
    ],
    '5\t(-7',
  );
  const { ct, warnings, ...rest } = await resistance(output, { last: 0.5 });
  expect(rest).toEqual({ resistance: 22, pressure: 20, friction: 2, from: 3, to: 4, scatter: 2, drift: 4 });
  expect(ct).toBeCloseTo(22 / (0.5 * 1000 * 4 * report.ship.atRest.wettedArea), 12);
  expect(warnings).toEqual([expect.stringContaining('has not settled')]);
  expect(hexcut('resistance', output, '--last', 0.5)).toMatchObject({
    stdout: expect.stringContaining('22 N'),
    stderr: expect.stringContaining('has not settled'),
  });
  write('4', [], '5 (-7 0 9) (-6 0 9) (-1 0 0)');
  expect(await resistance(output, { last: 0.1 })).toMatchObject({ resistance: 14, warnings: [] });
  write('4', [], '5 (-7 0 9) (-8 0 9) (1 0 0)');
  expect((await resistance(output, { last: 0.1 })).warnings).toEqual([expect.stringContaining('diverged')]);
  write('4', [[5, NaN]]);
  expect(hexcut('resistance', output)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('force.dat line 2'),
  });
});

test.for([
  { name: 'fixed', flags: [], ranks: '2' },
  { name: 'free', flags: ['--free'], ranks: '1' },
])('interFoam runs 20 steps of a coarse Wigley case, $name', async ({ name, flags, ranks }, context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  expect(
    hexcut('ship', join(ROOT, 'examples/wigley.yaml'), '--fineness', 0.2, '--steps', 20, ...flags, '-o', output).status,
  ).toBe(0);
  runCase(output, ranks);
  expect(readFileSync(join(output, 'log.interFoam'), 'utf8').match(/^Time = /gm).length).toBe(20);
  // The flow has only just started, so this asks for the right size and no more. The friction line gives 15 N.
  const result = await resistance(output);
  expect(result.friction).toBeGreaterThan(7);
  expect(result.resistance).toBeLessThan(100);
  expect(Math.abs(result.sinkage ?? 0) > 1e-5).toBe(name === 'free');
});

test('results are not carried over to another flow', async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const write = async (options) =>
    (await ship({ ...WIGLEY, fineness: 0.1, steps: 1, output, force: true, ...options })).report.warnings.join();
  expect(await write()).not.toContain('earlier run');
  runCase(output, '1');
  expect(await write({ steps: 2 })).toContain('earlier run');
  runCase(output, '1');
  expect((await resistance(output)).to).toBe(2);
  await write({ speed: 1.5 });
  expect(spawnSync(join(output, 'Allrun'), ['1'], { encoding: 'utf8' })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Move them away first: 1 2 postProcessing/),
  });
});
