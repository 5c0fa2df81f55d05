import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Coefficient, Jacobian } from '../../dist/components/dg.js';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { finish } from '../../dist/kernels/basic/steps.js';
import { gmres } from '../../dist/kernels/linear/gmres.js';
import { multiply } from '../../dist/kernels/linear/block-matrix.js';
import { withWorld } from '../../dist/src/runtime/scheduler.js';
import { adjointOf } from '../../dist/systems/dg/estimate.js';
import { krylovSpace } from '../../dist/systems/dg/krylov.js';
import { outputOf } from '../../dist/systems/dg/loads.js';
import { linearSystemOf, residualNorm } from '../../dist/systems/dg/newton.js';
import { orderElements } from '../../dist/systems/dg/ordering.js';
import { factorise } from '../../dist/systems/dg/preconditioner.js';
import { weakFormOf } from '../../dist/systems/dg/problem.js';
import { assembleJacobian, patternOf } from '../../dist/systems/dg/residual.js';
import { startFrom } from '../../dist/systems/dg/steady.js';
import {
  contourOf,
  cutCases,
  cutInto,
  latticeMesh,
  meshTo,
  NO_AIM,
  quadratureErrors,
  star,
} from '../support/cut-triangles.js';
import { manufactured, MODELS, observedOrder, settled } from '../support/dg-manufactured.js';

const OCTAGON = contourOf(star(Array(8).fill(1)));
const noise = (like, seed) => ((random) => like.map(() => random() - 0.5))(seededRandom(seed));
const dot = (one, other) => one.reduce((total, value, at) => total + value * other[at], 0);

/** To fourth order: of `measure`, as a column moves along a direction. */
async function difference(world, column, direction, step, measure) {
  const base = world.read(column).slice();
  const values = [];
  for (const steps of [1, -1, 2, -2]) {
    world.write(column).set(base.map((value, at) => value + steps * step * direction[at]));
    values.push(await measure());
  }
  world.write(column).set(base);
  return values[0].map((value, at) => (8 * (value - values[1][at]) - values[2][at] + values[3][at]) / (12 * step));
}

test('cut cells fill the fluid, and their rules are positive and exact to degree 2p + 1', () =>
  withWorld(1, (world) =>
    fc.assert(
      fc.asyncProperty(cutCases, fc.integer({ min: 0, max: 4 }), async (cut, order) => {
        const { area, moment, leastWeight } = await quadratureErrors(world, cut, order);
        expect(Math.max(area, moment)).toBeLessThan(1e-10);
        expect(leastWeight).toBeGreaterThan(0);
      }),
      { numRuns: 12, seed: 1 },
    ),
  ));

test('a wall is followed through a node where it crosses no edge', () =>
  withWorld(1, async (world) => {
    const cut = { contour: contourOf(star(Array(8).fill(Math.SQRT2))), mesh: latticeMesh() };
    expect((await quadratureErrors(world, cut, 0)).area).toBeLessThan(1e-10);
  }));

test.for(['euler', 'creeping', 'heat'])('%s: the Jacobian and the adjoint agree with differences', (model) =>
  withWorld(1, async (world) => {
    const { problem } = await manufactured(world, model, 2, 1.1, OCTAGON);
    await world.run(assembleJacobian, weakFormOf(problem));
    const [direction, product] = [1, 2].map((seed) => noise(world.read(Coefficient.state), seed));
    const matrix = { ...patternOf(world), width: 6 * problem.far.length, values: world.read(Jacobian.value) };
    multiply(matrix, direction, product);
    const residuals = () => residualNorm(world, problem).then(() => world.read(Coefficient.residual).slice());
    const misses = (await difference(world, Coefficient.state, direction, 1e-6, residuals)).map(
      (slope, at) => slope - product[at],
    );
    expect(Math.sqrt(dot(misses, misses) / dot(product, product))).toBeLessThan(1e-6);

    const output = () => settled(world, problem, 1e-12).then(() => [outputOf(world, problem.functional)]);
    // This source makes the state steady as it is.
    const left = await residuals();
    world.write(Coefficient.source).set(world.read(Coefficient.source).map((source, at) => source + left[at]));
    const predicted = dot(await adjointOf(world, problem, 1e-10), direction);
    const [found] = await difference(world, Coefficient.source, direction, 1e-6, output);
    expect(Math.abs(found / predicted - 1)).toBeLessThan(1e-6);
  }),
);

// With classical Gram-Schmidt alone, the residual stays at 0.7 of its first value.
test('GMRES does not stall for lack of orthogonality at Mach 0.01', () =>
  withWorld(1, async (world) => {
    const far = [1, 0.01, 0.001, 1 / 0.56];
    const problem = {
      order: 2,
      medium: { kind: 'gas' },
      far,
      contour: OCTAGON,
      functional: { ...NO_AIM, weights: far },
    };
    await cutInto(
      world,
      meshTo(() => [0.5, 0.5, 0]),
      problem,
    );
    const state = world.write(Coefficient.state);
    for (let at = 0; at < state.length; at += 24) state.set(far, at);
    await world.run(assembleJacobian, weakFormOf(problem));
    await orderElements(world);
    const system = linearSystemOf(problem, 0);
    await factorise(world, system);
    const { drop } = await finish(gmres(krylovSpace(world, system, noise(state, 1), state.slice()), 1e-5, 300));
    expect(drop).toBeLessThan(1e-5);
  }));

test.for(MODELS)('%s: a manufactured flow on cut cells is of order p + 1', (model) =>
  withWorld(1, async (world) =>
    expect(Math.min(...(await observedOrder(world, model, 1, [0.7, 0.35])))).toBeGreaterThan(1.8),
  ),
);

test('a cell whose carried state is not physical keeps only its mean', () =>
  withWorld(1, async (world) => {
    const { problem } = await manufactured(world, 'euler', 1, 1.1, OCTAGON);
    const sound = world.read(Coefficient.state).slice();
    expect(await startFrom(world, problem, sound.with(4, 5))).toBe(1);
    expect(world.read(Coefficient.state)).toEqual(sound.fill(0, 4, 12));
  }));
