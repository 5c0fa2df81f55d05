// These systems find the wall distances, and the weights and eddy-viscosity factors that follow from them.
import { Boundary, FlowFace } from '../../../components/flow.js';
import { Cell, Face, Point } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import { EddyFace, Forcing, NearWall, WallBvhNode, WallTriangle } from '../../../components/wall.js';
import { add, vectorFrom, type Vector } from '../../../kernels/basic/vector.js';
import { buildBvh, type Bvh } from '../../../kernels/geometry/bvh.js';
import { shiftsToImages } from '../../../kernels/geometry/periods.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { CompiledSystem, World } from '../../system.js';
import { discard } from '../../tables.js';
import { loopOf, meshView } from '../../views.js';
import { FACE_CHUNK, farFaceOf, firstBoundaryFace, FLOW_CHUNK, type Physics } from '../physics.js';
import type { Scheme } from '../scheme.js';

/** This is the wall distance where there is no wall. */
const FAR = 1e20;
/** A face counts as at least this fraction of its cells' distance from the wall. */
const MIN_SHARE = 0.02;

export const findWallDistances: CompiledSystem<{ readonly shifts: readonly Vector[] }> = {
  module: import.meta.url,
  name: 'findWallDistances',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Cell.shape, Point.position, ...columnsOf(WallTriangle, WallBvhNode)],
  writes: [NearWall.wallDistance, NearWall.away, NearWall.nearestWall],
  run(access, begin, end, { shifts }) {
    const bvh: Bvh = {
      bounds: access.read(WallBvhNode.bounds),
      range: access.read(WallBvhNode.range),
      order: access.read(WallTriangle.treeOrder),
    };
    const wall = new TriangleQueries(access.read(Point.position), access.read(WallTriangle.points), bvh);
    const shapes = access.read(Cell.shape);
    const rows = access.read(WallTriangle.row);
    const distances = access.write(NearWall.wallDistance);
    const aways = access.write(NearWall.away);
    const nearest = access.write(NearWall.nearestWall);
    wall.followsOn = true;
    for (let cell = begin; cell < end; cell++) {
      distances[cell] = FAR;
      nearest[cell] = -1;
      for (const shift of shifts) {
        const centre = add(vectorFrom(shapes, 4 * cell), shift);
        const hit = wall.nearest(centre, nearest[cell] < 0 ? Infinity : distances[cell]);
        if (!hit) continue;
        distances[cell] = hit.distance;
        nearest[cell] = rows[hit.triangle];
        for (let axis = 0; axis < 3; axis++) aways[3 * cell + axis] = (centre[axis] - wall.foot[axis]) / hit.distance;
      }
    }
  },
};

/** Measures the true distance from each cell's centre to the nearest no-slip face, through periodic sides too. */
export async function measureWallDistances(world: World, { conditions, periods = [] }: Physics): Promise<void> {
  const mesh = meshView(world);
  const first = firstBoundaryFace(world);
  const points = [] as number[];
  const rows = [] as number[];
  world.read(Boundary.patch).forEach((patch, row) => {
    const loop = conditions[patch].type === 'wall' ? loopOf(mesh, first + row) : [];
    for (let at = 2; at < loop.length; at++) {
      points.push(loop[0], loop[at - 1], loop[at]);
      rows.push(row);
    }
  });
  world.load(WallTriangle.points, points);
  world.load(WallTriangle.row, rows);
  const { bounds, range, order } = buildBvh(mesh.position, world.read(WallTriangle.points));
  world.load(WallTriangle.treeOrder, order);
  world.load(WallBvhNode.bounds, bounds);
  world.load(WallBvhNode.range, range);
  await world.run(findWallDistances, { shifts: shiftsToImages(periods) });
  discard(world, WallTriangle, WallBvhNode);
}

/**
 * Beneath its forcing point a wall function's profile is too steep for the cells. There the eddy viscosity is held at
 * the forcing point's (Tamaki, Harada & Imamura 2017), so that the same stress gives a straight profile, which the
 * scheme carries exactly.
 */
const eddyFactorAt = (distance: number, height: number): number => Math.max(1, height / distance);

export const findEddyFactors: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'liftCells',
  over: Cell,
  reads: [NearWall.wallDistance, NearWall.nearestWall, Forcing.forcingHeight],
  writes: [NearWall.eddyFactor],
  run(access, begin, end, { isPaper }) {
    const distances = access.read(NearWall.wallDistance);
    const nearest = access.read(NearWall.nearestWall);
    const heights = access.read(Forcing.forcingHeight);
    const eddyFactors = access.write(NearWall.eddyFactor);
    for (let cell = begin; cell < end; cell++)
      eddyFactors[cell] = !isPaper && nearest[cell] >= 0 ? eddyFactorAt(distances[cell], heights[nearest[cell]]) : 1.0;
  },
};

/**
 * A face's ν̃ is its distance times the mean of ν̃/d, which near a wall is constant. That is exact however the cells
 * lie.
 */
export const findEddyWeights: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'weighEddyFaces',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [
    Face.owner,
    FlowFace.farCell,
    Boundary.partner,
    Cell.shape,
    FlowFace.frame,
    FlowFace.conductance,
    NearWall.wallDistance,
    NearWall.away,
    NearWall.nearestWall,
    NearWall.eddyFactor,
    Forcing.forcingHeight,
  ],
  writes: [EddyFace.eddyWeights],
  run(access, begin, end, { isPaper }) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(FlowFace.farCell);
    const shapes = access.read(Cell.shape);
    const frames = access.read(FlowFace.frame);
    const conductances = access.read(FlowFace.conductance);
    const distances = access.read(NearWall.wallDistance);
    const aways = access.read(NearWall.away);
    const nearest = access.read(NearWall.nearestWall);
    const eddyFactors = access.read(NearWall.eddyFactor);
    const heights = access.read(Forcing.forcingHeight);
    const weights = access.write(EddyFace.eddyWeights);
    const partners = access.read(Boundary.partner);
    const first = firstBoundaryFace(access);
    for (let face = begin; face < end; face++) {
      const left = owner[face];
      const right = neighbour[face];
      weights[3 * face] = 1;
      weights[3 * face + 1] = 0;
      weights[3 * face + 2] = eddyFactors[left];
      if (right < 0) continue;
      const farFace = farFaceOf(partners, first, face);
      let depth = 0.0;
      let overLeft = distances[left];
      let overRight = distances[right];
      for (let axis = 0; axis < 3; axis++) {
        const offset = frames[7 * face + 4 + axis] - shapes[4 * left + axis];
        depth += frames[7 * face + axis] * offset;
        overLeft += aways[3 * left + axis] * offset;
        overRight += aways[3 * right + axis] * (frames[7 * farFace + 4 + axis] - shapes[4 * right + axis]);
      }
      const share = Math.max(0, Math.min(1, (depth * conductances[face]) / frames[7 * face + 3]));
      const distance = Math.max(
        (1 - share) * overLeft + share * overRight,
        MIN_SHARE * Math.min(distances[left], distances[right]),
      );
      weights[3 * face] = ((1 - share) * distance) / distances[left];
      weights[3 * face + 1] = (share * distance) / distances[right];
      weights[3 * face + 2] =
        !isPaper && nearest[left] >= 0
          ? eddyFactorAt(distance, (1 - share) * heights[nearest[left]] + share * heights[nearest[right]])
          : 1.0;
    }
  },
};
