import { expect, test } from 'vitest';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { wedgePressure } from '../../../support/flow-theory.js';
import { meanOf, plateOnCutCells, pressuresOf, SMALL_FLOW, wallFaces, wedge } from '../../../support/flows.js';
import { pointsOf } from '../../../support/shapes.js';

const adapted = (adapt) =>
  solveHere({ ...wedge(2, 10, 1 / 8), threads: 1, adapt: { cycles: 3, variables: 'pressure', ...adapt } });

const errorOf = (result) =>
  meanOf(
    pressuresOf(
      wallFaces(result).filter(({ x }) => x > 0.1 && x < 0.5),
      2,
    ).map((pressure) => Math.abs(pressure / wedgePressure(2, 10) - 1)),
  );

test('a plane shock is refined in its own plane alone, with far fewer cells than an octree', async () => {
  const plain = await adapted({ cycles: 0 });
  const directional = await adapted({});
  const octree = await adapted({ tree: 'octree' });
  for (const { adaptation } of directional.report.cycles.slice(0, -1))
    expect(adaptation.refined.map(Math.sign)).toEqual([1, 1, 0]);
  expect(errorOf(directional)).toBeLessThan(0.25 * errorOf(plain));
  expect(errorOf(octree)).toBeLessThan(0.25 * errorOf(plain));
  expect(directional.report.cells).toBeLessThan(0.3 * octree.report.cells);
});

test.for([{ indicator: 'second' }, { indicator: 'both', variables: 'density' }, { variables: 'mach,totalPressure' }])(
  '%j finds the shock too',
  async (keys) => expect(errorOf(await adapted(keys))).toBeLessThan(0.5 * errorOf(await adapted({ cycles: 0 }))),
);

test('cells that a smeared shock has left are coarsened, unless adapt.coarsen is 0', async () => {
  async function pointsLost(coarsen) {
    const [before, after] = [await adapted({ cycles: 3, coarsen }), await adapted({ cycles: 4, coarsen })].map(
      ({ mesh }) => pointsOf({ positions: mesh.points }).map(String),
    );
    const kept = new Set(after);
    return before.filter((point) => !kept.has(point)).length;
  }
  expect(await pointsLost(0)).toBe(0);
  expect(await pointsLost(0.3)).toBeGreaterThan(20);
});

test('each cycle starts from the last flow', async () => {
  const { history } = await adapted({});
  const first = history.findIndex(({ cycle }) => cycle === 3);
  expect(history[0].cl).not.toBeCloseTo(history.at(-1).cl, 3);
  expect(history[first].cl / history[first - 1].cl).toBeCloseTo(1, 1);
});

test('a tolerance ends the cycles, and a limit on cells holds them back', async () => {
  const { report: met } = await adapted({ cycles: 8, output: 'cl', relativeTolerance: 0.02 });
  const [before, last] = met.cycles.slice(-2).map(({ forces }) => forces.cl);
  expect(met.cycles.length).toBeLessThan(5);
  expect(Math.abs(last / before - 1)).toBeLessThan(0.02);
  expect(met.residualDrop).toBeGreaterThanOrEqual(4);
  expect(met.warnings.join()).not.toMatch(/tolerance/);

  const { report: held } = await adapted({ cycles: 4, maxCells: 400, tolerance: 1e-12 });
  expect(held.cells).toBeLessThan(600);
  expect(held.warnings.join()).toMatch(/held back.*tolerance was not reached: the last cycle changed cd by/);
});

test('no cell is halved below adapt.minSize', async () => {
  const { report } = await solveHere({ ...SMALL_FLOW, adapt: { cycles: 1, minSize: 0.5 } });
  expect(report.cycles[0].adaptation.refined).toEqual([0, 0, 0]);
});

test('the first layer is retuned to the y+ that was asked for', async () => {
  const { report } = await solveHere({
    ...plateOnCutCells({ reynolds: 5e6 }, 0.125),
    yPlus: 80,
    adapt: { cycles: 2, refine: 100 },
    threads: 1,
  });
  const misses = report.cycles.map(({ yPlus }) => Math.abs(yPlus / 80 - 1));
  expect(misses.at(-1)).toBeLessThan(Math.min(0.02, misses[0] / 2));
});
