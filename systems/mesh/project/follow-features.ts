import { Stack } from '../../../components/layers.js';
import { Facet, Ray } from '../../../components/projection.js';
import { cross, dot, setVector, subtract, unit, vectorAt } from '../../../kernels/basic/vector.js';
import { segmentQueries } from '../../../kernels/geometry/shapes.js';
import { cornersOf } from '../../../kernels/surface/triangles.js';
import type { System, World } from '../../system.js';
import type { Scene } from '../paint/scene.js';
import { Front, FRONT } from './front.js';

/** In cells: a feature further than this from the wall is not on it. */
const REACH = 1.2;
/** In cells: how far beyond the end of a segment a foot may be. */
const PAST_END = 0.3;

/** Gives one of the user's edges the feet that have wall faces on both its sides, and so make a chain (Wang & Srinivasan 2002, fig. 6). */
export const followEdges: System<Scene> = {
  module: import.meta.url,
  name: 'followEdges',
  over: Stack,
  reads: [...FRONT, Ray.foot, Facet.topCentre, Facet.footCentre],
  writes: [Ray.feature, Ray.tangent, Ray.isOnFeature],
  prepare(access, { edges }) {
    const front = new Front(access);
    const segments = segmentQueries(edges);
    const feet = access.read(Ray.foot);
    const features = access.write(Ray.feature);
    const tangents = access.write(Ray.tangent);
    const isOnFeature = access.write(Ray.isOnFeature);
    const topCentres = access.read(Facet.topCentre);
    const footCentres = access.read(Facet.footCentre);

    function follow(ray: number): boolean {
      const hit = segments.nearest(vectorAt(feet, ray), REACH * front.size[ray]);
      if (!hit) return false;
      const [from, to] = cornersOf(segments, hit.triangle);
      const feature = vectorAt(segments.foot, 0);
      const tangent = unit(subtract(to, from));
      if (Math.abs(dot(subtract(vectorAt(feet, ray), feature), tangent)) > PAST_END * front.size[ray]) return false;
      setVector(features, ray, feature);
      setVector(tangents, ray, tangent);
      const sides = front.spokesOf(ray).map((spoke) => {
        const [foot, top] = [footCentres, topCentres].map((centres) => vectorAt(centres, front.facetOf[spoke]));
        return dot(cross(tangent, subtract(top, foot)), subtract(foot, feature)) > 0;
      });
      return sides.includes(true) && sides.includes(false);
    }

    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) isOnFeature[ray] = front.size[ray] > 0 && follow(ray) ? 1 : 0;
    };
  },
};

/** Gives each of the user's corners the nearest foot. */
export function pinCorners(world: World, { corners }: Scene): void {
  const feet = world.read(Ray.foot);
  const size = world.read(Ray.size);
  const features = world.write(Ray.feature);
  const tangents = world.write(Ray.tangent);
  const isOnFeature = world.write(Ray.isOnFeature);
  if (corners.length === 0) return;
  const rays = [...size.keys()].filter((ray) => size[ray] > 0);
  const points = segmentQueries(rays.map((ray) => [vectorAt(feet, ray)]));
  for (const corner of corners) {
    const { triangle, distance: away } = points.nearest(corner)!;
    if (away > REACH * size[rays[triangle]]) continue;
    setVector(features, rays[triangle], corner);
    setVector(tangents, rays[triangle], [0, 0, 0]);
    isOnFeature[rays[triangle]] = 1;
  }
}
