// These give decomposed cases to OpenFOAM, and compare them with scotch's and with the same case in serial.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { forces, loadCase, mesh, resistance, ship, tunnel } from '../../dist/src/index.js';
import { checkInParallel, facesByScotch } from '../support/decomposed.js';
import { DATA, need, ROOT } from '../support/outside.js';
import { runCase } from '../support/run-case.js';
import { scratch } from '../support/scratch.js';
import { CART, COARSE } from '../support/tunnels.js';

beforeEach((context) => need(context, 'OpenFOAM', 'the data folder'));

const example = (name) => loadCase(join(ROOT, `examples/${name}.yaml`));
const MESHES = {
  rocket: () => example('rocket'),
  's-duct': () => example('s-duct'),
  'stirred tank': async () => ({ ...(await example('stirred-tank')), faceZone: 'rotor:swept:sliding' }),
  'periodic cell': () => example('periodic-cell'),
  'heat sink': () => example('heat-sink'),
  airfoil: () => ({ geometry: 'naca0012', layers: 20, firstLayer: 2e-5 }),
  DTC: () => ({ geometry: join(DATA, 'geometry/hulls/dtc_model.stl.gz'), layers: 3 }),
};

test.for(Object.keys(MESHES).flatMap((name) => [4, 31].map((ranks) => [name, ranks])))(
  'the %s in %i subdomains',
  async ([name, decompose]) => {
    const output = scratch();
    const { report } = await mesh({ ...(await MESHES[name]()), decompose, output, page: false });
    const { cells, processorFaces } = report.decomposition;
    const imbalance = Math.max(...cells.map((own) => Math.abs((own * decompose) / report.cells - 1)));
    const ratio = processorFaces / facesByScotch(output, scratch(), decompose);
    console.log(
      `${name}, ${report.cells} cells in ${decompose}: balanced within ${imbalance.toFixed(4)}; ${ratio.toFixed(2)} times scotch's faces; ${report.seconds.decompose.toFixed(2)} s`,
    );
    expect(imbalance).toBeLessThan(0.05);
    expect(ratio).toBeLessThan(1.5);
    if (decompose === 4) expect(checkInParallel(output, decompose)).toMatchObject({ ok: true, cells: report.cells });
  },
);

/** Writes a case whole and decomposed, runs both, and returns what `read` finds in each. */
async function runBoth(write, options, decompose, read) {
  const results = [];
  for (const ranks of [1, decompose]) {
    const output = scratch();
    await write({ ...options, output, page: false, ...(ranks > 1 && { decompose }) });
    runCase(output, String(ranks));
    results.push(await read(output));
  }
  return results;
}

test('simpleFoam gives the serial forces on four subdomains', async () => {
  const options = { ...(await example('ahmed')), fineness: 0.2, iterations: 300 };
  const [serial, parallel] = await runBoth(tunnel, options, 4, forces);
  console.log(`CD ${serial.cd} and ${parallel.cd}; CL ${serial.cl} and ${parallel.cl}`);
  expect(Math.hypot(parallel.cd - serial.cd, parallel.cl - serial.cl)).toBeLessThan(
    0.005 * Math.hypot(serial.cd, serial.cl),
  );
});

test('interFoam runs a free hull on two subdomains as it does in serial', async () => {
  const options = { ...(await example('wigley')), fineness: 0.2, free: true, steps: 30 };
  const [serial, parallel] = await runBoth(ship, options, 2, resistance);
  console.log(`resistance ${serial.resistance} and ${parallel.resistance}`);
  expect(Math.abs(parallel.resistance / serial.resistance - 1)).toBeLessThan(0.01);
});

test('Allrun gives the processors a field that was edited in 0', async () => {
  const output = scratch();
  await tunnel({
    ...CART,
    ...COARSE,
    wheel: undefined,
    roughness: 0.01,
    iterations: 3,
    decompose: 2,
    ascii: true,
    output,
  });
  const field = join(output, '0/p');
  writeFileSync(field, readFileSync(field, 'utf8').replace('internalField uniform 0', 'internalField uniform 7'));
  runCase(output, '2');
  expect(readFileSync(join(output, 'processor1/0/p'), 'utf8')).toMatch(/internalField\s+uniform 7;/);
});
