import { Boundary } from '../../../components/flow.js';
import { AlongWall, Forcing, NearWall } from '../../../components/wall.js';
import { sum } from '../../../kernels/basic/lists.js';
import { byAxis, distance, dot, subtract } from '../../../kernels/basic/vector.js';
import { invert } from '../../../kernels/linear/invert.js';
import type { System } from '../../system.js';
import type { Physics } from '../residual/physics.js';
import { SURROUNDINGS, surroundingsOf } from './surroundings.js';

/**
 * The fit reaches this many forcing heights: the first in 3D, where the faces within it are many, and the second in 2D.
 */
const REACH = [3, 8];
/** Faces count if their normals are within 45°. */
const LEAST_COSINE = Math.SQRT1_2;
/**
 * This fraction of the reach squared regularises the fit. It leaves no gradient along a direction in which there are no
 * faces.
 */
const RIDGE = 1e-4;

/**
 * Fits least-squares gradients along the wall, over the forcing points of the faces nearby. A cell's own gradient will
 * not serve the wall ODE: its error from the profile across the wall is as large as the terms that it feeds.
 */
export const fitAlongWall: System<Physics> = {
  module: import.meta.url,
  name: 'fitAlongWall',
  over: Boundary,
  reads: [...SURROUNDINGS, Forcing.forcingHeight, NearWall.wallDistance],
  writes: [Forcing.alongSize],
  appends: [AlongWall.row, AlongWall.weight],
  prepare(access, physics) {
    const { isWall, wallsOf, wallAt, centreOf, spread } = surroundingsOf(access, physics);
    const heights = access.read(Forcing.forcingHeight);
    const distances = access.read(NearWall.wallDistance);
    const counts = access.write(Forcing.alongSize);
    const rows = access.append(AlongWall.row);
    const weights = access.append(AlongWall.weight);
    const moments = new Float64Array(9);
    const pivots = new Int32Array(3);

    function fit(row: number): void {
      const { cell, centre, inward } = wallAt(row);
      const beside = spread(cell, (_, steps) => steps === 1).map((other) => distance(centreOf(other), centre));
      const reach = Math.max(REACH[Number(physics.flatAxis !== undefined)] * heights[row], 1.5 * Math.max(...beside));
      const members = spread(
        cell,
        (other) => distances[other] < heights[row] && distance(centreOf(other), centre) < reach,
      )
        .flatMap(wallsOf)
        .map((other) => ({ other, ...wallAt(other) }))
        .filter((wall) => dot(wall.inward, inward) > LEAST_COSINE)
        .map((wall) => ({
          ...wall,
          weight: wall.area * Math.max(0, 1 - (distance(wall.centre, centre) / reach) ** 2),
        }));
      const total = sum(members.map(({ weight }) => weight));
      const middle = byAxis((axis) => sum(members.map((wall) => wall.weight * wall.centre[axis])) / total);
      const offsets = members.map((wall) => subtract(wall.centre, middle));
      moments.forEach((_, at) => {
        const i = at % 3;
        const j = Math.floor(at / 3);
        const spreadOf = sum(offsets.map((offset, member) => members[member].weight * offset[i] * offset[j]));
        moments[at] = spreadOf + total * reach * reach * (inward[i] * inward[j] + (i === j ? RIDGE : 0));
      });
      invert(moments, pivots);
      counts[row] = members.length;
      members.forEach(({ other, weight }, member) => {
        rows.push(other);
        for (let at = 0; at < 9; at += 3)
          weights.push(weight * dot([moments[at], moments[at + 1], moments[at + 2]], offsets[member]));
      });
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (isWall(row)) fit(row);
    };
  },
};
