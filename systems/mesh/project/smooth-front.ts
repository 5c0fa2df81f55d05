import { Stack } from '../../../components/layers.js';
import { Facet, Ray } from '../../../components/projection.js';
import { add, dot, mix, scale, setVector, subtract, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import { intoDomain } from '../paint/leaves.js';
import { Geometry, GEOMETRY, type Scene } from '../paint/scene.js';
import { Front, FRONT } from './front.js';

/** Wang & Chen 2002, eq. 3: w. */
const RELAXATION = 0.5;
/** In cells: the front is held this far from the geometry, by steps no longer than the second. */
const LEAST_CLEARANCE = 0.55;
const LONGEST_PUSH = 0.15;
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
    const front = new Front(access);
    const geometry = new Geometry(access, scene);
    const centres = access.read(Facet.topCentre);
    const tops = access.read(Ray.top);
    const next = access.write(Ray.smoothTop);

    /** Where the smoother would take a top, or the top itself if that would make a short edge shorter. */
    function shrunk(ray: number, top: Vector, size: number): Vector {
      const first = front.firstSpoke[ray];
      const end = front.firstSpoke[ray] + front.spokeCount[ray];
      let x = 0;
      let y = 0;
      let z = 0;
      let count = 0;
      for (let spoke = first; spoke < end; spoke++) {
        const facet = front.facetOf[spoke];
        if (!front.isFacet(facet)) continue;
        x += centres[3 * facet];
        y += centres[3 * facet + 1];
        z += centres[3 * facet + 2];
        count++;
      }
      const goal = front.slid(ray, top, mix(top, [x / count, y / count, z / count], RELAXATION));
      for (let at = 2 * first; at < 2 * end; at++) {
        if (!front.isFacet(front.facetOf[at >> 1])) continue;
        const other = 3 * (at & 1 ? front.to : front.from)[at >> 1];
        let before = 0;
        let after = 0;
        for (let axis = 0; axis < 3; axis++) {
          before += (top[axis] - tops[other + axis]) ** 2;
          after += (goal[axis] - tops[other + axis]) ** 2;
        }
        if (after < before && after < (SHORTEST_EDGE * size) ** 2) return top;
      }
      return goal;
    }

    function smoothed(ray: number, top: Vector, size: number): Vector {
      const goal = shrunk(ray, top, size);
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
