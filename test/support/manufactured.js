// A smooth flow that the equations are made to have, by a source that is found here by differences.
import { Boundary, Flow, FlowFace } from '../../dist/components/flow.js';
import { Cell } from '../../dist/components/mesh.js';
import { meshHere } from '../../dist/src/jobs/mesh/index.js';
import { checkPipeline } from '../../dist/src/pipelines/check.js';
import { withWorld } from '../../dist/src/runtime/scheduler.js';
import { advanceByLuSgs, startIteration } from '../../dist/systems/fv/lu-sgs/iterate.js';
import { measureMesh, startFlow } from '../../dist/systems/fv/residual/index.js';

const SUTHERLAND = 0.37;
const FREE_STREAM = [1, 0.5, 0.3, 0.2, 1 / 1.4];

const exact = ([x, y, z]) => [
  1 + 0.1 * Math.sin(1.3 * x + 0.4) * Math.cos(1.1 * y - z),
  0.5 + 0.08 * Math.cos(1.2 * x - y) + 0.04 * Math.sin(1.5 * z),
  0.3 + 0.06 * Math.sin(1.4 * y + z) * Math.cos(x),
  0.2 + 0.05 * Math.cos(x + 1.3 * z + 0.5 * y),
  (1 + 0.12 * Math.cos(1.1 * x + 0.3) * Math.sin(y + 0.9 * z + 0.2)) / 1.4,
];

const AXES = [0, 1, 2];
function derivative(of, point, axis) {
  const [ahead, behind] = [1e-4, -1e-4].map((step) => of(point.with(axis, point[axis] + step)));
  return ahead.map((value, index) => (value - behind[index]) / 2e-4);
}

function velocityAndTemperature(point) {
  const [density, u, v, w, pressure] = exact(point);
  return [u, v, w, (1.4 * pressure) / density];
}

function flux(point, axis, viscosity) {
  const [density, u, v, w, pressure] = exact(point);
  const velocity = [u, v, w];
  const temperature = (1.4 * pressure) / density;
  const slopes = AXES.map((along) => (viscosity ? derivative(velocityAndTemperature, point, along) : [0, 0, 0, 0]));
  const mu = (viscosity * temperature ** 1.5 * (1 + SUTHERLAND)) / (temperature + SUTHERLAND);
  const divergence = slopes[0][0] + slopes[1][1] + slopes[2][2];
  const stress = AXES.map(
    (i) => mu * (slopes[axis][i] + slopes[i][axis]) - (i === axis ? pressure + (2 / 3) * mu * divergence : 0),
  );
  const mass = density * velocity[axis];
  const work = stress[0] * u + stress[1] * v + stress[2] * w;
  const energy =
    velocity[axis] * (pressure / 0.4 + (density * (u * u + v * v + w * w)) / 2) -
    work -
    (mu / (0.72 * 0.4)) * slopes[axis][3];
  return [mass, ...AXES.map((i) => mass * velocity[i] - stress[i]), energy];
}

/** Meshes, and gives `work` the world with every boundary held at the free stream. */
export async function withOpenMesh(options, physicsKeys, work) {
  const { mesh } = await meshHere({ ...options, threads: 1 });
  const physics = {
    model: 'euler',
    freeStream: FREE_STREAM,
    viscosity: 0,
    sutherland: SUTHERLAND,
    ambient: [1e-4, 1e-4],
    conditions: mesh.patches.map(() => ({ type: 'fixed' })),
    limiterThreshold: 0.05,
    waveFloor: 0.05,
    shockFloor: 0,
    ...physicsKeys,
  };
  return withFreeStream(1, mesh, physics, (world) => work(world, physics, mesh));
}

/** Gives `work` a world in which the mesh is ready for its first residual. */
export function withFreeStream(threads, mesh, physics, work) {
  return withWorld(threads, async (world) => {
    await checkPipeline(world, mesh);
    startFlow(
      world,
      physics,
      mesh.patches.map(({ faces }) => faces),
    );
    await measureMesh(world, physics);
    return work(world);
  });
}

/** The root mean square, by volume, of each variable's error; with the default limiter. */
export const manufacturedErrors = (options, viscosity = 0, order = 2) =>
  withOpenMesh(
    options,
    { model: viscosity ? 'laminar' : 'euler', viscosity, hasSource: true },
    async (world, physics, mesh) => {
      const shapes = world.read(Cell.shape);
      const frames = world.read(FlowFace.frame);
      const centreOf = (cell) => [...shapes.subarray(4 * cell, 4 * cell + 3)];
      const sources = world.write(Flow.source);
      const outerStates = world.write(Boundary.outerState);
      for (let cell = 0; cell < mesh.cells; cell++)
        for (const axis of AXES)
          derivative((point) => flux(point, axis, viscosity), centreOf(cell), axis).forEach(
            (value, at) => (sources[5 * cell + at] += shapes[4 * cell + 3] * value),
          );
      for (let face = mesh.neighbour.length; face < mesh.owner.length; face++)
        outerStates.set(exact([...frames.subarray(7 * face + 4, 7 * face + 7)]), 5 * (face - mesh.neighbour.length));

      const marching = { physics, order, firstCfl: 20, mostCfl: 1000, sweeps: 3, orders: 5, pivot: [0, 0, 0] };
      const march = await advanceByLuSgs(world, marching, await startIteration(world, marching), 1000, () => {});
      const states = world.read(Flow.state);
      const squares = [0, 0, 0, 0, 0];
      let volume = 0;
      for (let cell = 0; cell < mesh.cells; volume += shapes[4 * cell++ + 3])
        exact(centreOf(cell)).forEach(
          (value, at) => (squares[at] += shapes[4 * cell + 3] * (states[5 * cell + at] - value) ** 2),
        );
      return { ...march, cells: mesh.cells, errors: squares.map((sum) => Math.sqrt(sum / volume)) };
    },
  );

export const ordersBetween = (coarse, fine) => coarse.errors.map((error, at) => Math.log2(error / fine.errors[at]));
