import { Stack } from '../../components/layers.js';
import { Ray } from '../../components/projection.js';
import { add, dot, scale, setVector, subtract, unit, vectorAt } from '../../kernels/linear/vector.js';
import { intoDomain } from '../paint/leaves.js';
import { Geometry, GEOMETRY, type Scene } from '../paint/scene.js';
import type { System } from '../system.js';
import { Front, FRONT } from './front.js';

/** Geometry further to the side of the front's normal than this cosine, or than this many cells, is the rim of a closed hole. */
const [LEAST_COSINE, MOST_ASIDE] = [0.2, 1.8];
/** The depth of the wall under the front where it closes a hole, in cells. */
const OVER_HOLE = 0.7;

/** Projects each point of the front to the nearest point of the geometry (Wang & Chen 2002, II.D). */
export const dropRays: System<Scene> = {
  module: import.meta.url,
  name: 'dropRays',
  over: Stack,
  chunkSize: 2048,
  reads: [...FRONT, ...GEOMETRY, Ray.top],
  writes: [Ray.foot, Ray.anchor, Ray.isOverHole],
  prepare(access, scene) {
    const [front, geometry, tops] = [new Front(access), new Geometry(access, scene), access.read(Ray.top)];
    const [feet, anchors, isOverHole] = [access.write(Ray.foot), access.write(Ray.anchor), access.write(Ray.isOverHole)];

    function drop(ray: number, size: number): void {
      const top = vectorAt(tops, ray);
      const areas = front.spokesOf(ray).map((spoke) => unit(front.areaOf(front.facetOf[spoke], tops)));
      const normal = unit(front.slid(ray, [0, 0, 0], areas.reduce(add)));
      const clearance = geometry.nearest(top);
      const depth = dot(subtract(top, geometry.foot), normal);
      const width = Math.max(size, ...front.spokesOf(ray).map((spoke) => Math.sqrt(Math.hypot(...front.areaOf(front.facetOf[spoke], tops)) / 2)));
      const misses = depth < LEAST_COSINE * clearance || clearance ** 2 - depth ** 2 > (MOST_ASIDE * width) ** 2;
      const foot = misses ? subtract(top, scale(normal, OVER_HOLE * size)) : geometry.foot;
      isOverHole[ray] = misses ? 1 : 0;
      for (const places of [feet, anchors]) setVector(places, ray, front.slid(ray, top, intoDomain(scene.grid, foot)));
    }

    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) if (front.size[ray] > 0) drop(ray, front.size[ray]);
    };
  },
};
