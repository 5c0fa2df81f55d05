import { Stack } from '../../components/layers.js';
import { Facet, Ray } from '../../components/projection.js';
import {
  add,
  distance,
  dot,
  mean,
  mix,
  scale,
  setVector,
  subtract,
  vectorAt,
  type Vector,
} from '../../kernels/linear/vector.js';
import { intoDomain } from '../paint/leaves.js';
import { Geometry, GEOMETRY, type Scene } from '../paint/scene.js';
import type { System } from '../system.js';
import { Front, FRONT } from './front.js';

/** Wang & Chen 2002, eq. 3: w. */
const RELAXATION = 0.5;
/** In cells: the front is held this far from the geometry, by steps no longer than the second. */
const [LEAST_CLEARANCE, LONGEST_PUSH] = [0.55, 0.15];
/** In cells. Where a thin bridge of removed cells joins two parts, the front would shrink to a line. */
const SHORTEST_EDGE = 0.7;

/** One sweep of the paper's smoother. On its own it would shrink the front onto a wire, and through the rim of a sheet. */
export const smoothFront: System<Scene> = {
  module: import.meta.url,
  name: 'smoothFront',
  over: Stack,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Ray.top],
  writes: [Ray.smoothTop],
  prepare(access, scene) {
    const [front, geometry] = [new Front(access), new Geometry(access, scene)];
    const [centres, tops, next] = [access.read(Facet.topCentre), access.read(Ray.top), access.write(Ray.smoothTop)];

    function smoothed(ray: number, top: Vector, size: number): Vector {
      const middle = mean(front.spokesOf(ray).map((spoke) => vectorAt(centres, front.facetOf[spoke])));
      const shrunk = front.slid(ray, top, mix(top, middle, RELAXATION));
      const shortens = (other: Vector): boolean =>
        distance(shrunk, other) < Math.min(SHORTEST_EDGE * size, distance(top, other));
      const goal = front.neighboursOf(ray).some((other) => shortens(vectorAt(tops, other))) ? top : shrunk;
      const clearance = geometry.nearest(goal, LEAST_CLEARANCE * size);
      if (clearance >= LEAST_CLEARANCE * size) return goal;
      const away = subtract(goal, geometry.foot);
      if (!(dot(away, subtract(top, geometry.foot)) > 0)) return top;
      const lost = Math.max(0, dot(subtract(top, goal), away) / clearance);
      const push = Math.min(LEAST_CLEARANCE * size - clearance, lost + LONGEST_PUSH * size);
      return front.slid(ray, top, intoDomain(scene.grid, add(goal, scale(away, push / clearance))));
    }

    return (begin, end) => {
      for (let ray = begin; ray < end; ray++)
        if (front.size[ray] > 0) setVector(next, ray, smoothed(ray, vectorAt(tops, ray), front.size[ray]));
    };
  },
};
