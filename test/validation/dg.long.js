import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Element } from '../../dist/components/dg.js';
import { solve } from '../../dist/src/index.js';
import { withWorld } from '../../dist/src/runtime/scheduler.js';
import { cutCases, pointsOf, quadratureErrors } from '../support/cut-triangles.js';
import { MODELS, observedOrder } from '../support/dg-manufactured.js';
import { exactHeat } from '../support/flow-theory.js';
import { paperRule } from '../support/paper-rule.js';
import { example } from '../support/sections.js';

const COUNT = 1e-4;
const EULER = 'naca0012-dg-euler';
const LAMINAR = 'naca0012-dg-laminar';
const HEAT = 'joukowski-heat';
const runs = new Map();

/** An example with some keys changed. Each is solved once. */
function adapted(name, order, { flow, adapt, ...rest } = {}) {
  const key = `${name} p=${order} ${JSON.stringify({ flow, adapt, ...rest })}`;
  async function run() {
    const given = await example(name);
    const output = process.env.HEXCUT_KEEP && join(process.env.HEXCUT_KEEP, key.replace(/\W+/g, '-'));
    const changed = {
      flow: { ...given.flow, ...flow },
      adapt: { ...given.adapt, ...adapt },
      solver: { method: 'dg', order },
    };
    const { report } = await solve({ ...given, ...rest, ...changed, output, force: true });
    const { dof, cycles, errorEstimate, maxStretch, seconds, output: found } = report;
    console.log(
      key,
      JSON.stringify({ dof, meshes: cycles.length, ...found, errorEstimate, maxStretch, seconds: seconds.total }),
    );
    expect([report.converged, report.quality.valid]).toEqual([true, true]);
    expect(errorEstimate).toBeLessThanOrEqual(found.tolerance);
    return report;
  }
  return runs.get(key) ?? runs.set(key, run()).get(key);
}

function expectSoundEstimates(reports, truth) {
  const judged = reports
    .flatMap(({ cycles }) => cycles)
    .filter(({ output }) => Math.abs(truth - output.value) > 0.3 * output.tolerance);
  const signed = judged.map(({ output }) => output.correction / (truth - output.value));
  const sums = judged.map(({ output, errorSum }) => errorSum / Math.abs(truth - output.value));
  console.log(
    `  on ${judged.length} meshes: signed ${Math.min(...signed)} to ${Math.max(...signed)}; sum at least ${Math.min(...sums)}`,
  );
  expect(judged.length).toBeGreaterThan(2);
  expect(Math.min(...signed)).toBeGreaterThan(1 / 3);
  expect(Math.max(...signed)).toBeLessThan(3);
  expect(Math.min(...sums)).toBeGreaterThan(0.5);
}

test('quadrature, over splines and stretched meshes', () =>
  withWorld(1, async (world) => {
    const worst = { area: 0, moment: 0 };
    const holds = async (cut, order) => {
      const errors = await quadratureErrors(world, cut, order);
      for (const key of Object.keys(worst)) worst[key] = Math.max(worst[key], errors[key]);
      expect(Math.max(errors.area, errors.moment)).toBeLessThan(1e-10);
      expect(errors.leastWeight).toBeGreaterThan(0);
    };
    await fc.assert(fc.asyncProperty(cutCases, fc.integer({ min: 0, max: 4 }), holds), { numRuns: 1000 });
    console.log(worst);
  }));

test("quadrature, beside the paper's rule at p = 2", () =>
  withWorld(1, async (world) => {
    const own = [];
    const paper = [];
    for (const cut of fc.sample(cutCases, { numRuns: 30, seed: 1 })) {
      await quadratureErrors(world, cut, 2);
      world.read(Element.isWhole).forEach((isWhole, element) => {
        if (isWhole) return;
        own.push(pointsOf(world, element));
        paper.push(paperRule(world, cut.contour, element, 5));
      });
    }
    const [ours, theirs] = [own, paper].map((rules) => ({
      cells: rules.length,
      points: rules.flat().length / rules.length,
      negative: rules.filter((rule) => rule.some(([, , weight]) => weight < 0)).length,
    }));
    console.log({ ours, theirs });
    expect(ours.points).toBeLessThan(theirs.points / 3);
    expect([ours.negative, theirs.negative > 0]).toEqual([0, true]);
  }));

test.for(MODELS.flatMap((model) => [1, 2, 3].map((order) => [model, order])))(
  'manufactured: %s at p = %i',
  ([model, order]) =>
    withWorld(2, async (world) => {
      const observed = await observedOrder(world, model, order, [0.4, 0.15]);
      console.log(`  ${model} ${order}: ${observed.map((each) => each.toFixed(2)).join(' ')}`);
      expect(Math.min(...observed)).toBeGreaterThan(order + 0.8);
    }),
);

// With equal orders for velocity and pressure, theory gives the pressure of a creeping flow only order p.
test.for([1, 2, 3])('manufactured: a creeping flow on a no-slip wall at p = %i', (order) =>
  withWorld(2, async (world) => {
    const observed = await observedOrder(world, 'creeping', order, [0.4, 0.15]);
    console.log(`  creeping ${order}: ${observed.map((each) => each.toFixed(2)).join(' ')}`);
    expect(Math.min(observed[1], observed[2])).toBeGreaterThan(order + 0.8);
    expect(Math.min(observed[0], observed[3])).toBeGreaterThan(order);
  }),
);

test('inviscid NACA 0012: fewer unknowns as the order rises, and no drag', async () => {
  const reports = [await adapted(EULER, 1), await adapted(EULER, 2), await adapted(EULER, 3)];
  expect(reports.map(({ dof }) => dof)).toEqual(reports.map(({ dof }) => dof).toSorted((a, b) => b - a));
  for (const { forces } of reports) expect(Math.abs(forces.cd)).toBeLessThan(0.1 * COUNT);
  expectSoundEstimates(reports, 0);
});

test("laminar NACA 0012: the paper's drag, on fewer unknowns", async () => {
  const second = await adapted(LAMINAR, 2);
  const third = await adapted(LAMINAR, 3);
  for (const { forces } of [second, third]) expect(Math.abs(forces.cd / (568.84 * COUNT) - 1)).toBeLessThan(0.01);
  expect(Math.abs(second.forces.cd - third.forces.cd)).toBeLessThan(0.2 * COUNT);
  expect(second.dof).toBeLessThanOrEqual(33_000);
  expect(third.dof).toBeLessThanOrEqual(23_000);
  expectSoundEstimates(
    [second, third],
    (await adapted(LAMINAR, 3, { adapt: { tolerance: 0.01 * COUNT } })).output.corrected,
  );
});

test("laminar NACA 0012: Sutherland's law comes closer than a constant viscosity", async () => {
  const missOf = ({ output }) => Math.abs(output.corrected - 568.84 * COUNT);
  expect(missOf(await adapted(LAMINAR, 3))).toBeLessThan(
    missOf(await adapted(LAMINAR, 3, { flow: { viscosityLaw: 'constant' } })),
  );
});

test('laminar NACA 4412 at 8°: a long wake does not swell the estimate', async () => {
  const flow = { mach: 0.2, alpha: 8, reynolds: 1000 };
  const { dof } = await adapted(LAMINAR, 2, {
    geometry: 'naca4412',
    domain: undefined,
    flow,
    adapt: { tolerance: COUNT, cycles: 7 },
  });
  expect(dof).toBeLessThan(12_000);
});

test.for([EULER, LAMINAR])('%s: three first meshes end within a quarter in size', async (name) => {
  const sizes = [(await adapted(name, 2)).dof];
  for (const surfaceSize of [1, 0.01]) sizes.push((await adapted(name, 2, { surfaceSize })).dof);
  expect(Math.max(...sizes) / Math.min(...sizes)).toBeLessThan(1.25);
});

test.for([4e6, 4e8, 4e10])('Joukowski: the heat flux at a Péclet number of %d', async (peclet) => {
  const reports = [await adapted(HEAT, 2, { flow: { peclet } }), await adapted(HEAT, 3, { flow: { peclet } })];
  for (const { output } of reports) expect(Math.abs(output.value / exactHeat(peclet) - 1)).toBeLessThan(0.01);
  expectSoundEstimates(reports, exactHeat(peclet));
});

test.for([4e6, 4e8, 4e10])('Joukowski: every mesh is valid at p = 1 and a Péclet number of %d', async (peclet) => {
  const { output } = await adapted(HEAT, 1, { flow: { peclet } });
  expect(Math.abs(output.value / exactHeat(peclet) - 1)).toBeLessThan(0.01);
});
