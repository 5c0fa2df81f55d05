import { expect, test } from 'vitest';
import { Boundary, Flow, FlowFace, Turbulence } from '../../../dist/components/flow.js';
import { Cell } from '../../../dist/components/mesh.js';
import { Forcing, FORCING_LENGTH, NearWall, OdeLevel, PRESSURE, WallOde } from '../../../dist/components/wall.js';
import { meshHere } from '../../../dist/src/jobs/mesh/index.js';
import { fromConserved, toConserved } from '../../../dist/systems/fv/newton/unknowns.js';
import { findResidual } from '../../../dist/systems/fv/residual/index.js';
import { countOdeLevels } from '../../../dist/systems/fv/wall/index.js';
import { solveOdes } from '../../../dist/systems/fv/wall/odes.js';
import { withFreeStream } from '../../support/manufactured.js';
import { box } from '../../support/shapes.js';

const SA = { unit: 1e-3, wall: 'ode', wallChi: 0, isPaper: false, hasMomentumSource: true };
const HELD = { mode: 'free', ceiling: 1 };

async function withWalls(options, keys, work) {
  const { mesh } = await meshHere({ ...options, threads: 1 });
  const conditions = mesh.patches.map(({ type }) => ({ type: type === 'patch' ? 'farfield' : type }));
  const physics = {
    model: 'sa',
    sa: SA,
    freeStream: [1, 0.2, 0, 0, 1 / 1.4],
    viscosity: 1e-5,
    sutherland: 0.37,
    ambient: [0.03, 0],
    conditions,
    limiterThreshold: 0.05,
    limitsByAxis: true,
    waveFloor: 0.02,
    shockFloor: 0,
    ...keys,
  };
  return withFreeStream(1, mesh, physics, (world) => {
    const centres = Array.from({ length: mesh.cells }, (_, cell) => [
      ...world.read(Cell.shape).subarray(4 * cell, 4 * cell + 3),
    ]);
    const walls = [...world.read(Boundary.patch).keys()].filter(
      (row) => conditions[world.read(Boundary.patch)[row]].type === 'wall',
    );
    return work({ world, physics, centres, walls, first: mesh.neighbour.length });
  });
}

/** The floor y = 0.3 x. */
const SLOPE = {
  geometry: {
    curve: [
      [-2, -0.6],
      [2, 0.6],
      [2, -3],
      [-2, -3],
    ],
  },
  domain: [-1, -0.5, 0, 1, 1, 1],
  maxSize: 0.0625,
  surfaceSize: 0.0625,
};
const [ALONG, UP] = [
  [1, 0.3, 0],
  [-0.3, 1, 0],
].map((vector) => vector.map((part) => part / Math.hypot(1, 0.3)));
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

test("the wall distance is the true one, round a box's faces, edges and corners", () =>
  withWalls(
    {
      geometry: box([-0.3, -0.2, -0.4], [0.3, 0.2, 0.4]),
      domain: [-1, -1, -1, 1, 1, 1],
      maxSize: 0.5,
      surfaceSize: 0.125,
    },
    {},
    ({ world, centres }) => {
      const errors = centres.map((centre, cell) =>
        Math.abs(
          world.read(NearWall.wallDistance)[cell] -
            Math.hypot(...centre.map((at, axis) => Math.max(0, Math.abs(at) - [0.3, 0.2, 0.4][axis]))),
        ),
      );
      expect(Math.max(...errors)).toBeLessThan(1e-9);
    },
  ));

test('forcing points are a cell and a half up, and read a linear field exactly', () =>
  withWalls(SLOPE, { flatAxis: 2 }, async ({ world, physics, centres, walls, first }) => {
    const pressureAt = (point) => 0.7 + 0.02 * point[0] - 0.03 * point[1];
    centres.forEach((centre, cell) => (world.write(Flow.state)[5 * cell + 4] = pressureAt(centre)));
    await findResidual(world, physics, HELD);
    for (const row of walls) {
      const point = UP.map(
        (part, axis) => world.read(FlowFace.frame)[7 * (first + row) + 4 + axis] + 1.5 * 0.0625 * part,
      );
      expect(world.read(Forcing.forcingHeight)[row]).toBeCloseTo(1.5 * 0.0625, 9);
      expect(world.read(Forcing.forcing)[FORCING_LENGTH * row + PRESSURE]).toBeCloseTo(pressureAt(point), 8);
    }
  }));

test("an ODE's shear falls in a rising pressure, unless its source is off; and one that fails goes down the ladder, and climbs back", async () => {
  const shears = [];
  for (const hasMomentumSource of [true, false])
    await withWalls(
      SLOPE,
      { flatAxis: 2, sa: { ...SA, hasMomentumSource } },
      async ({ world, physics, centres, walls }) => {
        async function solveWith(gradient) {
          centres.forEach((centre, cell) => {
            world
              .write(Flow.state)
              .set([1, ...ALONG.map((part) => 0.2 * part), 1 / 1.4 + 1e-3 * dot(centre, ALONG)], 5 * cell);
            world.write(Turbulence.turbulence)[2 * cell] = (0.41 * 0.012 * dot(centre, UP)) / SA.unit;
          });
          await findResidual(world, physics, HELD);
          world.write(Forcing.forcing)[FORCING_LENGTH * walls[0] + PRESSURE] += gradient;
          await world.run(solveOdes, { physics, tolerance: 1e-4 });
          return countOdeLevels(world);
        }
        expect(await solveWith(0)).toMatchObject({
          [hasMomentumSource ? 'whole' : 'noSource']: walls.length,
          failures: 0,
        });
        await findResidual(world, physics, HELD);
        shears.push(dot(world.read(Boundary.shear).subarray(3 * walls[walls.length >> 1]), ALONG));
        if (!hasMomentumSource) return;
        const spoilt = await solveWith(NaN);
        expect([world.read(WallOde.odeLevel)[walls[0]], spoilt.failures]).toEqual([OdeLevel.noSource, spoilt.noSource]);
        expect(await solveWith(0)).toMatchObject({ whole: walls.length, failures: spoilt.failures });
      },
    );
  // The gradient times the height is 9e-5, and a part of that reaches the wall.
  expect((shears[1] - shears[0]) / 9.4e-5).toBeGreaterThan(0.1);
  expect((shears[1] - shears[0]) / 9.4e-5).toBeLessThan(0.5);
});

test('the LP limiter cuts a gradient across a shock, and keeps its part along the shock', () =>
  withWalls(SLOPE, { flatAxis: 2, limiterThreshold: 1e-4 }, async ({ world, physics, centres }) => {
    centres.forEach(([x, y], cell) => (world.write(Flow.state)[5 * cell + 4] = (x > 0 ? 2 : 1) + 0.1 * y));
    await findResidual(world, physics, HELD);
    const cell = centres.findIndex(([x, y]) => x > 0 && x < 0.0625 && y > 0.5 && y < 0.9);
    expect([...world.read(Flow.axisLimiter).subarray(15 * cell + 12, 15 * cell + 14)]).toEqual([
      expect.closeTo(0, 3),
      1,
    ]);
  }));

test('the matrix of eq. 15 is the derivative of the conserved variables, and is undone', () => {
  const conserved = ([density, u, v, w, pressure, eddy]) => [
    density,
    density * u,
    density * v,
    density * w,
    pressure / 0.4 + (density * (u * u + v * v + w * w)) / 2,
    density * eddy,
  ];
  const state = Float64Array.of(1.2, 0.3, -0.2, 0.1, 0.8, 0.05);
  const change = [0.3, -1, 0.5, 2, 0.7, -0.4];
  const [ahead, behind] = [1e-5, -1e-5].map((step) => conserved(state.map((value, at) => value + step * change[at])));
  const turned = Float64Array.from(change);
  toConserved(state, turned, 1);
  expect([...turned]).toEqual(ahead.map((value, at) => expect.closeTo((value - behind[at]) / 2e-5, 8)));
  fromConserved(state, turned, 1);
  toConserved(state, turned, 0.1);
  fromConserved(state, turned, 0.1);
  expect([...turned]).toEqual(change.map((value) => expect.closeTo(value, 12)));
});
