// This file projects the front onto the geometry. Each ray runs from its top on the front to its foot on the wall.
import { Stack } from '../../../components/layers.js';
import { FrontFace, Ray } from '../../../components/projection.js';
import type { int } from '../../../kernels/basic/subset.js';
import { dot, scale, setVector, subtract, vectorAt } from '../../../kernels/basic/vector.js';
import { Geometry, GEOMETRY, type Scene } from '../../scene.js';
import type { CompiledSystem } from '../../system.js';
import { intoDomain } from '../paint/leaves.js';
import { Front, FRONT } from './front.js';

/** Geometry further to the side of the front's normal than this cosine is the perimeter of a closed hole. */
const MIN_COSINE = 0.2;
/** So is geometry that is more than this many cells to the side. */
const MAX_ASIDE = 1.8;
/** Where the front closes a hole, the wall is this many cells under it. */
const OVER_HOLE = 0.7;

/** Projects each point of the front to the nearest point of the geometry (Wang & Chen 2002, II.D). */
export const dropRays: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'dropRays',
  over: Stack,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Ray.top, FrontFace.isSeal],
  writes: [Ray.foot, Ray.anchor, Ray.isOverHole],
  run(access, begin, end, { grid, entities }) {
    const front = new Front(access);
    const geometry = new Geometry(access, entities);
    const tops = access.read(Ray.top);
    const feet = access.write(Ray.foot);
    const anchors = access.write(Ray.anchor);
    const isOverHole = access.write(Ray.isOverHole);
    const isSeal = access.read(FrontFace.isSeal);
    for (let ray = begin; ray < end; ray++) {
      const size = front.size[ray];
      if (size === 0) continue;
      const top = vectorAt(tops, ray);
      const clearance = geometry.nearest(top);
      let foot = geometry.foot;
      if (isAtSeal(front, ray, isSeal)) {
        const normal = front.normalAt(ray, tops);
        const depth = dot(subtract(top, foot), normal);
        const misses = depth < MIN_COSINE * clearance || clearance ** 2 - depth ** 2 > (MAX_ASIDE * size) ** 2;
        if (misses) foot = subtract(top, scale(normal, OVER_HOLE * size));
        isOverHole[ray] = misses ? 1 : 0;
      }
      foot = front.slid(ray, top, intoDomain(grid, foot));
      setVector(feet, ray, foot);
      setVector(anchors, ray, foot);
    }
  },
};

function isAtSeal(front: Front, ray: int, isSeal: Uint8Array): boolean {
  for (const facet of front.facetsOf(ray)) if (isSeal[front.faces[facet]]) return true;
  return false;
}
