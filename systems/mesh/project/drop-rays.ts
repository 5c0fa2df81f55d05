import { Stack } from '../../../components/layers.js';
import { FrontFace, Ray } from '../../../components/projection.js';
import { dot, scale, setVector, subtract, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import { intoDomain } from '../paint/leaves.js';
import { Geometry, GEOMETRY, type Scene } from '../paint/scene.js';
import { Front, FRONT } from './front.js';

/** Geometry further to the side of the front's normal than this cosine, or than this many cells, is the rim of a closed hole. */
const LEAST_COSINE = 0.2;
const MOST_ASIDE = 1.8;
/** The depth of the wall under the front where it closes a hole, in cells. */
const OVER_HOLE = 0.7;

/** Projects each point of the front to the nearest point of the geometry (Wang & Chen 2002, II.D). */
export const dropRays: System<Scene> = {
  module: import.meta.url,
  name: 'dropRays',
  over: Stack,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Ray.top, FrontFace.isSeal],
  writes: [Ray.foot, Ray.anchor, Ray.isOverHole],
  prepare(access, scene) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene);
    const tops = access.read(Ray.top);
    const feet = access.write(Ray.foot);
    const anchors = access.write(Ray.anchor);
    const isOverHole = access.write(Ray.isOverHole);

    const isSeal = access.read(FrontFace.isSeal);

    /** Where the wall should be if the ray is over a closed hole. */
    function footOverHole(ray: number, top: Vector, clearance: number): Vector | undefined {
      const facets = front.spokesOf(ray).map((spoke) => front.facetOf[spoke]);
      const size = front.size[ray];
      if (!facets.some((facet) => isSeal[front.faces[facet]])) return undefined;
      const normal = front.normalAt(ray, tops);
      const depth = dot(subtract(top, geometry.foot), normal);
      const misses = depth < LEAST_COSINE * clearance || clearance ** 2 - depth ** 2 > (MOST_ASIDE * size) ** 2;
      return misses ? subtract(top, scale(normal, OVER_HOLE * size)) : undefined;
    }

    function drop(ray: number): void {
      const top = vectorAt(tops, ray);
      const overHole = footOverHole(ray, top, geometry.nearest(top));
      const foot = overHole ?? geometry.foot;
      isOverHole[ray] = overHole ? 1 : 0;
      for (const places of [feet, anchors]) setVector(places, ray, front.slid(ray, top, intoDomain(scene.grid, foot)));
    }

    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) if (front.size[ray] > 0) drop(ray);
    };
  },
};
