import { expect, test } from 'vitest';
import { Flow, FlowFace } from '../../../dist/components/flow.js';
import { advanceByLuSgs, startIteration } from '../../../dist/systems/fv/lu-sgs/iterate.js';
import { findResidual } from '../../../dist/systems/fv/residual/index.js';
import { ballInBox } from '../../support/flows.js';
import { manufacturedErrors, ordersBetween, withOpenMesh } from '../../support/manufactured.js';

const SECOND_ORDER = { mode: 'free', ceiling: 1 };
const MESHES = {
  cut: ballInBox(0),
  projected: { ...ballInBox(0), method: 'project' },
  layered: { ...ballInBox(0), layers: 4, firstLayer: 1e-3 },
};
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

test.for(Object.keys(MESHES))('a uniform flow stays uniform on a %s mesh', async (name) => {
  for (const keys of [{}, { model: 'laminar', viscosity: 1e-3 }])
    await withOpenMesh(MESHES[name], keys, async (world, physics) => {
      expect((await findResidual(world, physics, SECOND_ORDER)).flow).toBeLessThan(1e-14);
      const marching = { physics, order: 2, firstCfl: 100, mostCfl: 100, sweeps: 3, orders: 4, pivot: [0, 0, 0] };
      const start = await startIteration(world, marching);
      // The march would stop at once, as it has converged.
      expect(await advanceByLuSgs(world, marching, { ...start, lowOrderSteps: 10 }, 20, () => {})).toMatchObject({
        iteration: 11,
        ending: 'converged',
      });
      expect(largest(world.read(Flow.state).map((value, at) => value - physics.freeStream[at % 5]))).toBeLessThan(
        1e-13,
      );
    });
});

test.for(Object.keys(MESHES))('the cells of a %s mesh lose only what crosses its boundary', (name) =>
  withOpenMesh(MESHES[name], { model: 'laminar', viscosity: 1e-3 }, async (world, physics, mesh) => {
    world.write(Flow.state).forEach((value, at, states) => (states[at] = value * (1 + 0.2 * Math.sin(at))));
    await findResidual(world, physics, SECOND_ORDER);
    const crossing = world.read(FlowFace.flux).subarray(5 * mesh.neighbour.length);
    for (let variable = 0; variable < 5; variable++) {
      const total = (values) => values.reduce((sum, value, at) => (at % 5 === variable ? sum + value : sum), 0);
      expect(Math.abs(total(crossing))).toBeGreaterThan(1e-5);
      expect(total(world.read(Flow.residual))).toBeCloseTo(total(crossing), 12);
    }
  }),
);

test.for([
  ['Euler', 0],
  ['laminar', 0.01],
])('a manufactured %s solution is met to second order, on cut cells and hanging faces', async ([name, viscosity]) => {
  const coarse = await manufacturedErrors(ballInBox(0), viscosity);
  const fine = await manufacturedErrors(ballInBox(1), viscosity);
  console.log(
    name,
    'orders',
    ordersBetween(coarse, fine)
      .map((order) => order.toFixed(2))
      .join(' '),
  );
  expect([coarse.ending, fine.ending]).toEqual(['converged', 'converged']);
  expect(Math.min(...ordersBetween(coarse, fine))).toBeGreaterThanOrEqual(1.8);
});
