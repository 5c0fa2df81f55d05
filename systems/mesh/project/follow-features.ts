// This file draws feet to the edges and corners that the user gave.
import { Stack } from '../../../components/layers.js';
import {
  CornerRay,
  Facet,
  FeatureBvhNode,
  FeatureSegment,
  FeatureVertex,
  Ray,
} from '../../../components/projection.js';
import { columnsOf } from '../../../components/table.js';
import { compiled } from '../../../kernels/basic/subset.js';
import {
  cross,
  distance,
  dot,
  setVector,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { trianglesNear, type Bvh } from '../../../kernels/geometry/bvh.js';
import { segmentQueries } from '../../../kernels/geometry/entity.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Scene } from '../../scene.js';
import type { CompiledSystem, Reader, World } from '../../system.js';
import { discard } from '../../tables.js';
import { FRONT, Front } from './front.js';

/** A feature more than this many cells from the wall is not on it. */
const REACH = 1.2;
/** A foot may be this many cells beyond the end of a segment. */
const PAST_END = 0.3;

const FEATURE_TABLES = [FeatureVertex, FeatureSegment, FeatureBvhNode];

function loadFeatures(world: World, lines: readonly (readonly Vector[])[]): void {
  const { xyz, triangles, bvh } = segmentQueries(lines);
  world.load(FeatureVertex.position, xyz);
  world.load(FeatureSegment.vertices, triangles);
  world.load(FeatureSegment.treeOrder, bvh.order);
  world.load(FeatureBvhNode.bounds, bvh.bounds);
  world.load(FeatureBvhNode.range, bvh.range);
}

function featureQueries(world: Reader): TriangleQueries {
  const bvh: Bvh = {
    bounds: world.read(FeatureBvhNode.bounds),
    range: world.read(FeatureBvhNode.range),
    order: world.read(FeatureSegment.treeOrder),
  };
  return new TriangleQueries(world.read(FeatureVertex.position), world.read(FeatureSegment.vertices), bvh);
}

export async function drawToEdges(world: World, { edges }: Scene): Promise<void> {
  if (edges.length === 0) return;
  loadFeatures(world, edges);
  await world.run(followEdges);
  discard(world, ...FEATURE_TABLES);
}

/**
 * Gives one of the user's edges the feet that have wall faces on both its sides, and so make a chain (Wang & Srinivasan
 * 2002, fig. 6).
 */
export const followEdges: CompiledSystem = {
  module: import.meta.url,
  name: 'followEdges',
  over: Stack,
  reads: [...FRONT, ...columnsOf(...FEATURE_TABLES), Ray.foot, Facet.topCentre, Facet.footCentre],
  writes: [Ray.feature, Ray.tangent, Ray.isOnFeature],
  run(access, begin, end) {
    const front = new Front(access);
    const segments = featureQueries(access);
    const { xyz, triangles } = segments;
    const feet = access.read(Ray.foot);
    const features = access.write(Ray.feature);
    const tangents = access.write(Ray.tangent);
    const isOnFeature = access.write(Ray.isOnFeature);
    const topCentres = access.read(Facet.topCentre);
    const footCentres = access.read(Facet.footCentre);
    for (let ray = begin; ray < end; ray++) {
      isOnFeature[ray] = 0;
      const hit = front.size[ray] > 0 ? segments.nearest(vectorAt(feet, ray), REACH * front.size[ray]) : undefined;
      if (!hit) continue;
      const feature = vectorAt(segments.foot, 0);
      const tangent = unit(
        subtract(vectorAt(xyz, triangles[3 * hit.triangle + 1]), vectorAt(xyz, triangles[3 * hit.triangle])),
      );
      if (Math.abs(dot(subtract(vectorAt(feet, ray), feature), tangent)) > PAST_END * front.size[ray]) continue;
      setVector(features, ray, feature);
      setVector(tangents, ray, tangent);
      let sides = 0;
      for (const facet of front.facetsOf(ray)) {
        const foot = vectorAt(footCentres, facet);
        sides |= dot(cross(tangent, subtract(vectorAt(topCentres, facet), foot)), subtract(foot, feature)) > 0 ? 1 : 2;
      }
      if (sides === 3) isOnFeature[ray] = 1;
    }
  },
};

/** Gives each of the user's corners the nearest foot that can reach it. */
export async function pinCorners(world: World, { corners }: Scene): Promise<void> {
  world.write(Ray.feature);
  world.write(Ray.tangent);
  world.write(Ray.isOnFeature);
  if (corners.length === 0) return;
  loadFeatures(
    world,
    corners.map((corner) => [corner]),
  );
  await world.run(listCornerRays);
  pinNearestRays(world);
  discard(world, ...FEATURE_TABLES, CornerRay);
}

export const listCornerRays: CompiledSystem = {
  module: import.meta.url,
  name: 'listCornerRays',
  over: Stack,
  reads: [...columnsOf(...FEATURE_TABLES), Ray.foot, Ray.size],
  appends: columnsOf(CornerRay),
  run(access, begin, end) {
    const { xyz, bvh } = featureQueries(access);
    const feet = access.read(Ray.foot);
    const size = access.read(Ray.size);
    const box = new Float64Array(6);
    for (let ray = begin; ray < end; ray++) {
      if (size[ray] === 0) continue;
      const reach = REACH * size[ray];
      for (let axis = 0; axis < 3; axis++) {
        box[axis] = feet[3 * ray + axis] - reach;
        box[axis + 3] = feet[3 * ray + axis] + reach;
      }
      for (const corner of trianglesNear(bvh, box)) {
        const away = distance(vectorAt(xyz, corner), vectorAt(feet, ray));
        if (away > reach) continue;
        access.append(CornerRay.corner).push(corner);
        access.append(CornerRay.ray).push(ray);
        access.append(CornerRay.distance).push(away);
      }
    }
  },
};

const pinNearestRays = compiled('pinNearestRays', (world: World): void => {
  const places = world.read(FeatureVertex.position);
  const corners = world.read(CornerRay.corner);
  const rays = world.read(CornerRay.ray);
  const distances = world.read(CornerRay.distance);
  const features = world.write(Ray.feature);
  const tangents = world.write(Ray.tangent);
  const isOnFeature = world.write(Ray.isOnFeature);
  const nearest = new Int32Array(world.rows(FeatureVertex)).fill(-1);
  for (let row = 0; row < corners.length; row++)
    if (nearest[corners[row]] < 0 || distances[row] < distances[nearest[corners[row]]]) nearest[corners[row]] = row;
  for (let corner = 0; corner < nearest.length; corner++) {
    if (nearest[corner] < 0) continue;
    const ray = rays[nearest[corner]];
    setVector(features, ray, vectorAt(places, corner));
    setVector(tangents, ray, [0, 0, 0]);
    isOnFeature[ray] = 1;
  }
});
