// This interpolates the flow from one mesh to the next.
import { Donor, DonorBvhNode } from '../../../components/adapt.js';
import { Flow, Turbulence } from '../../../components/flow.js';
import { CellLayer } from '../../../components/layers.js';
import { Cell } from '../../../components/mesh.js';
import { columnsOf, type Column } from '../../../components/table.js';
import { NearWall } from '../../../components/wall.js';
import { raised } from '../../../kernels/basic/power.js';
import { vectorAt } from '../../../kernels/basic/vector.js';
import { buildBvh } from '../../../kernels/geometry/bvh.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { System, World } from '../../system.js';
import { discard } from '../../tables.js';

/** A new cell keeps at least this fraction of its donor's density and pressure. */
const MIN_SHARE = 0.5;

/** Sets the flow aside, before its mesh goes. */
export function keepFlow(world: World): void {
  const cells = world.rows(Cell);
  const shapes = world.read(Cell.shape);
  const gradients = world.read(Flow.gradient);
  const limiters = world.read(Flow.limiter);
  world.load(Donor.state, world.read(Flow.state));
  const centres = world.write(Donor.centre);
  const corners = world.write(Donor.corners);
  const slopes = world.write(Donor.slope);
  for (let at = 0; at < 3 * cells; at++) centres[at] = shapes[at + (corners[at] = (at / 3) | 0)];
  for (let at = 0; at < slopes.length; at++) slopes[at] = gradients[at] * limiters[(at / 3) | 0];
  world.write(Donor.turbulence).set(world.write(Turbulence.turbulence));
  world.write(Donor.layer).set(world.write(CellLayer.layer));
  const distances = world.write(Donor.wallDistance);
  if (world.has(NearWall.eddyFactor)) {
    const eddyFactors = world.read(NearWall.eddyFactor);
    world
      .read(NearWall.wallDistance)
      .forEach((distance, cell) => eddyFactors[cell] > 1 && (distances[cell] = distance));
  }
  const { bounds, range, order } = buildBvh(centres, corners);
  world.load(Donor.treeOrder, order);
  world.load(DonorBvhNode.bounds, bounds);
  world.load(DonorBvhNode.range, range);
}

/**
 * A core cell takes the linear state of the nearest old one. A prism takes the state of the nearest in the same layer.
 */
export const takeFromDonors: System<{ readonly topLayer: number }> = {
  module: import.meta.url,
  name: 'takeFromDonors',
  over: Cell,
  reads: [Cell.shape, CellLayer.layer, NearWall.wallDistance, ...columnsOf(Donor, DonorBvhNode)],
  writes: [Flow.state, Turbulence.turbulence],
  prepare(access, { topLayer }) {
    const shapes = access.read(Cell.shape);
    const layers = access.read(CellLayer.layer);
    const centres = access.read(Donor.centre);
    const oldLayers = access.read(Donor.layer);
    const oldStates = access.read(Donor.state);
    const slopes = access.read(Donor.slope);
    const states = access.write(Flow.state);
    const turbulence = access.write(Turbulence.turbulence);
    const oldTurbulence = access.read(Donor.turbulence);
    const distances = access.read(NearWall.wallDistance);
    const oldDistances = access.read(Donor.wallDistance);
    const bvh = {
      bounds: access.read(DonorBvhNode.bounds),
      range: access.read(DonorBvhNode.range),
      order: access.read(Donor.treeOrder),
    };
    const donors = new TriangleQueries(centres, access.read(Donor.corners), bvh);

    /** Near a wall ν̃ goes as the distance, and the speed about as its seventh root. */
    function followWall(cell: number, donor: number, share: number): void {
      turbulence[2 * cell] *= share;
      for (let at = 1; at < 4 && share < 1; at++)
        states[5 * cell + at] = oldStates[5 * donor + at] * raised(share, 1 / 7);
    }

    function take(cell: number): void {
      const centre = vectorAt(shapes.subarray(4 * cell), 0);
      const layer = Math.min(topLayer, layers[cell] ?? 0);
      const donor = (donors.nearest(centre, Infinity, { accepts: (other) => oldLayers[other] === layer }) ??
        donors.nearest(centre))!.triangle;
      for (let variable = 0; variable < 5; variable++) {
        const old = oldStates[5 * donor + variable];
        let value = old;
        for (let axis = 0; axis < 3 && layer === 0; axis++)
          value += slopes[15 * donor + 3 * variable + axis] * (centre[axis] - centres[3 * donor + axis]);
        states[5 * cell + variable] = variable % 4 === 0 ? Math.max(value, MIN_SHARE * old) : value;
      }
      for (let variable = 0; variable < 2; variable++)
        turbulence[2 * cell + variable] = oldTurbulence[2 * donor + variable];
      if (oldDistances[donor] > 0) followWall(cell, donor, distances[cell] / oldDistances[donor]);
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) take(cell);
    };
  },
};

/** Gives a new mesh the flow that `keepFlow` set aside. */
export async function carryFlow(world: World): Promise<void> {
  // Another model has no wall distances, nor have the donors in a checkpoint of an earlier release.
  for (const column of [CellLayer.layer, NearWall.wallDistance, Donor.wallDistance] as Column[]) world.write(column);
  await world.run(takeFromDonors, { topLayer: world.read(Donor.layer).reduce((a, b) => Math.max(a, b), 0) });
  discard(world, Donor, DonorBvhNode);
}
