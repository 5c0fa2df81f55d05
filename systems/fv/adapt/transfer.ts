// This interpolates the flow from one mesh to the next.
import { Donor, DonorBvhNode } from '../../../components/adapt.js';
import { Flow, Turbulence } from '../../../components/flow.js';
import { CellLayer } from '../../../components/layers.js';
import { Cell } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import { NearWall } from '../../../components/wall.js';
import type { int } from '../../../kernels/basic/subset.js';
import { vectorFrom } from '../../../kernels/basic/vector.js';
import { buildBvh, type Bvh } from '../../../kernels/geometry/bvh.js';
import { TriangleFilter, TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { CompiledSystem, World } from '../../system.js';
import { discard } from '../../tables.js';
import { FLOW_CHUNK } from '../physics.js';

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

class InLayer extends TriangleFilter {
  layer: int = 0;

  constructor(private readonly layers: Uint8Array) {
    super();
  }

  accepts(donor: int): boolean {
    return this.layers[donor] === this.layer;
  }
}

/**
 * A core cell takes the linear state of the nearest old one. A prism takes the state of the nearest in the same layer.
 */
export const takeFromDonors: CompiledSystem<{ readonly topLayer: int }> = {
  module: import.meta.url,
  name: 'takeFromDonors',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Cell.shape, CellLayer.layer, NearWall.wallDistance, ...columnsOf(Donor, DonorBvhNode)],
  writes: [Flow.state, Turbulence.turbulence],
  run(access, begin, end, { topLayer }) {
    const shapes = access.read(Cell.shape);
    const layers = access.read(CellLayer.layer);
    const centres = access.read(Donor.centre);
    const oldStates = access.read(Donor.state);
    const slopes = access.read(Donor.slope);
    const states = access.write(Flow.state);
    const turbulence = access.write(Turbulence.turbulence);
    const oldTurbulence = access.read(Donor.turbulence);
    const distances = access.read(NearWall.wallDistance);
    const oldDistances = access.read(Donor.wallDistance);
    const bvh: Bvh = {
      bounds: access.read(DonorBvhNode.bounds),
      range: access.read(DonorBvhNode.range),
      order: access.read(Donor.treeOrder),
    };
    const donors = new TriangleQueries(centres, access.read(Donor.corners), bvh);
    donors.followsOn = true;
    const filter = new InLayer(access.read(Donor.layer));
    for (let cell = begin; cell < end; cell++) {
      const centre = vectorFrom(shapes, 4 * cell);
      filter.layer = Math.min(topLayer, layers[cell]);
      const hit = donors.nearest(centre, Infinity, filter);
      const donor = hit ? hit.triangle : donors.nearest(centre)!.triangle;
      for (let variable = 0; variable < 5; variable++) {
        const old = oldStates[5 * donor + variable];
        let value = old;
        for (let axis = 0; axis < 3 && filter.layer === 0; axis++)
          value += slopes[15 * donor + 3 * variable + axis] * (centre[axis] - centres[3 * donor + axis]);
        states[5 * cell + variable] = variable % 4 === 0 ? Math.max(value, MIN_SHARE * old) : value;
      }
      // Near a wall ν̃ goes as the distance, and the speed about as its eighth root.
      const share = oldDistances[donor] > 0 ? distances[cell] / oldDistances[donor] : 1.0;
      turbulence[2 * cell] = share * oldTurbulence[2 * donor];
      turbulence[2 * cell + 1] = oldTurbulence[2 * donor + 1];
      for (let at = 1; at < 4 && share < 1; at++)
        states[5 * cell + at] = oldStates[5 * donor + at] * Math.sqrt(Math.sqrt(Math.sqrt(share)));
    }
  },
};

/** Gives a new mesh the flow that `keepFlow` set aside. */
export async function carryFlow(world: World): Promise<void> {
  // A mesh may have no layers, and a model no wall distances.
  world.write(CellLayer.layer);
  world.write(NearWall.wallDistance);
  await world.run(takeFromDonors, { topLayer: world.read(Donor.layer).reduce((a, b) => Math.max(a, b), 0) });
  discard(world, Donor, DonorBvhNode);
}
