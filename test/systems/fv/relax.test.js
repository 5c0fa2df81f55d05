import { expect, test } from 'vitest';
import { Boundary, Flow } from '../../../dist/components/flow.js';
import { advanceByLuSgs, startIteration } from '../../../dist/systems/fv/lu-sgs/iterate.js';
import { ballInBox } from '../../support/flows.js';
import { withOpenMesh } from '../../support/manufactured.js';

/** The boundary holds a denser stream than the one within. */
const withMarch = (work) =>
  withOpenMesh(ballInBox(0), {}, async (world, physics) => {
    world.write(Boundary.outerState).forEach((_, at, states) => at % 5 === 0 && (states[at] = 1.5));
    const marching = { physics, order: 2, firstCfl: 5, mostCfl: 300, sweeps: 3, orders: 5, pivot: [0, 0, 0] };
    const residuals = [];
    const go = (march, steps) =>
      advanceByLuSgs(world, marching, march, steps, ({ residual }) => residuals.push(residual));
    await work(world, await go(await startIteration(world, marching), 12), go);
    expect(residuals.every(Number.isFinite)).toBe(true);
  });

const expectDenserStream = (world) =>
  expect(world.read(Flow.state).every((value, at) => at % 5 > 0 || Math.abs(value - 1.5) < 1e-4)).toBe(true);

test.for([NaN, 1e6])('a state that is spoilt by %d is given up for the last good one, with shorter steps', (value) =>
  withMarch(async (world, march, go) => {
    world.write(Flow.state)[504] = value;
    const end = await go(march, 1000);
    expect(end).toMatchObject({ ending: 'converged', backOffs: 1 });
    expect(end.mostCfl).toBeLessThan(march.cfl);
    expectDenserStream(world);
  }),
);

test('an iteration that cannot go on ends as diverged, with a good state', () =>
  withMarch(async (world, march, go) => {
    world.write(Boundary.outerState)[0] = NaN;
    expect((await go(march, 1000)).ending).toBe('diverged');
    expect(world.read(Flow.state).every(Number.isFinite)).toBe(true);
  }));

test('SFD leaves the steady state as it is', () =>
  withMarch(async (world, march, go) => {
    world.write(Flow.meanState).set(world.read(Flow.state));
    expect((await go({ ...march, usesSfd: true }, 1000)).ending).toBe('converged');
    expectDenserStream(world);
  }));
