// These give hexcut's exports to the programs that they are for.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadCase, mesh } from '../../dist/src/index.js';
import { measureSu2, readByFluent3DMeshToFoam, readSu2 } from '../support/exports.js';
import { need, ROOT } from '../support/outside.js';
import { scratch } from '../support/scratch.js';

const example = (name) => loadCase(join(ROOT, `examples/${name}.yaml`));

async function write(options, format) {
  const output = scratch();
  return { output, ...(await mesh({ ...options, format, output, page: false })) };
}

test.for(['rocket', 's-duct', 'stirred-tank', 'periodic-cell', 'heat-sink'])(
  'the %s in each format',
  async (name, context) => {
    need(context, 'OpenFOAM', 'cgnscheck');
    const { output, report } = await write(await example(name), 'foam,fluent,cgns,su2');
    const back = readByFluent3DMeshToFoam(output, scratch());
    const sizes = ({ patches }) => patches.map((patch) => [patch.name, patch.faces]);
    expect([back.ok, sizes(back.mesh)]).toEqual([true, sizes(report)]);
    expect(back.volume / report.quality.volume).toBeCloseTo(1, 9);

    const { status, stdout } = spawnSync('cgnscheck', [join(output, 'mesh.cgns')], { encoding: 'utf8' });
    expect([status, stdout.match(/^ERROR.*/gm), stdout.includes('checking complete')]).toEqual([0, null, true]);

    const zones = readSu2(join(output, 'mesh.su2'));
    const total = (values) => values.reduce((a, b) => a + b);
    const measures = zones.map(measureSu2);
    const volume = total(measures.map((each) => each.volume)) / report.quality.volume;
    console.log(
      `${name}: ${report.cells} cells are ${total(zones.map(({ elements }) => elements.length))} elements of SU2, with ${volume} of the volume; cgnscheck warns ${stdout.match(/^WARNING/gm)?.length ?? 0} times`,
    );
    expect(measures).toMatchObject(zones.map(() => ({ inverted: 0, unmatched: 0 })));
    expect(volume).toBeCloseTo(1, 4);
  },
);

/** Returns the orders by which SU2's residual of density fell, and its last coefficients. */
function runSu2({ output, report }, settings) {
  const named = (type) => report.patches.filter((patch) => patch.type === type).map(({ name }) => name);
  const isViscous = settings.SOLVER !== 'EULER';
  const all = {
    MESH_FILENAME: 'mesh.su2',
    MARKER_FAR: `(${named('patch').join()})`,
    MARKER_MONITORING: `(${named('wall').join()})`,
    ...(isViscous
      ? { MARKER_HEATFLUX: `(${named('wall').join(',0,')},0)` }
      : { MARKER_EULER: `(${named('wall').join()})` }),
    NUM_METHOD_GRAD: 'GREEN_GAUSS',
    CONV_NUM_METHOD_FLOW: 'ROE',
    MUSCL_FLOW: 'YES',
    SLOPE_LIMITER_FLOW: 'VENKATAKRISHNAN_WANG',
    TIME_DISCRE_FLOW: 'EULER_IMPLICIT',
    LINEAR_SOLVER_PREC: 'ILU',
    LINEAR_SOLVER_ERROR: 0.05,
    CFL_NUMBER: 50,
    CONV_FIELD: 'REL_RMS_DENSITY',
    CONV_RESIDUAL_MINVAL: -6,
    HISTORY_OUTPUT: '(ITER,RMS_RES,AERO_COEFF)',
    OUTPUT_FILES: '(SURFACE_CSV)',
    ...settings,
  };
  writeFileSync(
    join(output, 'flow.cfg'),
    Object.entries(all)
      .map(([key, value]) => `${key}= ${value}\n`)
      .join(''),
  );
  const { status, stdout } = spawnSync('SU2_CFD', ['flow.cfg'], {
    cwd: output,
    encoding: 'utf8',
    maxBuffer: 1e9,
    env: { ...process.env, OMP_NUM_THREADS: '1' },
  });
  expect(status, stdout.slice(-2000)).toBe(0);
  const [header, ...rows] = readFileSync(join(output, 'history.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const column = (name) => rows.map((row) => Number(row[header.findIndex((key) => key.includes(`"${name}"`))]));
  const residuals = column('rms[Rho]');
  const result = {
    steps: rows.length,
    orders: Math.max(...residuals) - residuals.at(-1),
    cl: column('CL').at(-1),
    cd: column('CD').at(-1),
  };
  console.log(`${report.cells} cells: ${JSON.stringify(result)}`);
  return result;
}

const BALL = {
  geometry: { type: 'sphere', name: 'ball', centre: [0, 0, 0], radius: 0.5 },
  domain: [-4, -4, -4, 4, 4, 4],
  maxSize: 1,
  surfaceSize: 0.125,
  minSize: 0.125,
};

test('SU2 converges an Euler flow on a cut mesh', async (context) => {
  need(context, 'SU2_CFD');
  const { orders } = runSu2(await write(BALL, 'su2'), { SOLVER: 'EULER', MACH_NUMBER: 0.4, ITER: 600 });
  expect(orders).toBeGreaterThan(5.9);
});

test("SU2 gives an airfoil's lift on a 2D mesh", async (context) => {
  need(context, 'SU2_CFD');
  const flow = { SOLVER: 'EULER', MACH_NUMBER: 0.8, AOA: 1.25, ITER: 2000 };
  const { orders, cl } = runSu2(await write({ geometry: 'naca0012-sharp' }, 'su2'), flow);
  expect(orders).toBeGreaterThan(5.9);
  // hexcut's own solver has 0.353, with its far field 25 times as far away.
  expect(Math.abs(cl / 0.353 - 1)).toBeLessThan(0.1);
});

test("SU2 gives a sphere's drag at a Reynolds number of 100 on a layered mesh", async (context) => {
  need(context, 'SU2_CFD');
  const flow = { SOLVER: 'NAVIER_STOKES', MACH_NUMBER: 0.2, REYNOLDS_NUMBER: 100, REF_AREA: Math.PI / 4, ITER: 600 };
  const { orders, cd } = runSu2(await write({ ...BALL, layers: 5, firstLayer: 0.015 }, 'su2'), flow);
  expect(orders).toBeGreaterThan(4);
  // This is Schiller and Naumann's fit to measurements.
  expect(Math.abs(cd / (0.24 * (1 + 0.15 * 100 ** 0.687)) - 1)).toBeLessThan(0.15);
});
