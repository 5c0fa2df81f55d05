// This file projects the front onto the geometry. Each ray runs from its top on the front to its foot on the wall.
import { Stack } from '../../../components/layers.js';
import { Facet, FrontFace, Ray } from '../../../components/projection.js';
import { cross, dot, scale, setVector, subtract, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { segmentQueries } from '../../../kernels/geometry/entity.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import { cornersOf } from '../../../kernels/surface/triangles.js';
import { Geometry, GEOMETRY, type Scene } from '../../scene.js';
import type { System, World } from '../../system.js';
import { intoDomain } from '../paint/leaves.js';
import { Front, FRONT } from './front.js';

/** Geometry further to the side of the front's normal than this cosine is the perimeter of a closed hole. */
const MIN_COSINE = 0.2;
/** So is geometry that is more than this many cells to the side. */
const MAX_ASIDE = 1.8;
/** Where the front closes a hole, the wall is this many cells under it. */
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
    const geometry = new Geometry(access, scene.entities);
    const tops = access.read(Ray.top);
    const feet = access.write(Ray.foot);
    const anchors = access.write(Ray.anchor);
    const isOverHole = access.write(Ray.isOverHole);

    const isSeal = access.read(FrontFace.isSeal);

    /** Returns where the wall should be if the ray is over a closed hole. */
    function footOverHole(ray: number, top: Vector, clearance: number): Vector | undefined {
      const facets = front.faceCornersOf(ray).map((faceCorner) => front.facetOf[faceCorner]);
      const size = front.size[ray];
      if (!facets.some((facet) => isSeal[front.faces[facet]])) return undefined;
      const normal = front.normalAt(ray, tops);
      const depth = dot(subtract(top, geometry.foot), normal);
      const misses = depth < MIN_COSINE * clearance || clearance ** 2 - depth ** 2 > (MAX_ASIDE * size) ** 2;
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

/** A feature more than this many cells from the wall is not on it. */
const REACH = 1.2;
/** A foot may be this many cells beyond the end of a segment. */
const PAST_END = 0.3;

/**
 * Gives one of the user's edges the feet that have wall faces on both its sides, and so make a chain (Wang & Srinivasan
 * 2002, fig. 6).
 */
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
      const sides = front.faceCornersOf(ray).map((faceCorner) => {
        const [foot, top] = [footCentres, topCentres].map((centres) => vectorAt(centres, front.facetOf[faceCorner]));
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

/** A wall face must keep this share of its facet's width in every direction. */
const MIN_SHARE = 0.12;
/** It is nudged toward keeping this share. */
const FAIR_SHARE = 0.45;
/** This is the weight of `MIN_SHARE`, where that of a plane of the geometry is 1. */
const MUST = 1.5;
/** This is the weight of `FAIR_SHARE`. */
const NUDGE = 0.0015;
/** This weight keeps a ray parallel to those of each facet. It draws feet into concave corners, and off convex ones. */
const PARALLEL = 0.0006;
/** Every foot moves at once, so each goes only part of the way. */
const DAMPING = 0.55;

/**
 * Moves each foot to its planes, as far as its wall faces can follow without folding. Each bound on a face is linear in
 * the foot, and counts only while it is broken. The loops are long because helpers that take doubles would allocate.
 */
export const relaxFeet: System<Grid> = {
  module: import.meta.url,
  name: 'relaxFeet',
  over: Stack,
  chunkSize: 1024,
  reads: [...FRONT, Ray.top, Ray.foot, Ray.planes, Facet.topCentre, Facet.footCentre],
  writes: [Ray.nextFoot],
  prepare(access, grid) {
    const front = new Front(access);
    const quadric = new Quadric();
    const next = access.write(Ray.nextFoot);
    const tops = access.read(Ray.top);
    const feet = access.read(Ray.foot);
    const planes = access.read(Ray.planes);
    const topCentres = access.read(Facet.topCentre);
    const footCentres = access.read(Facet.footCentre);
    /**
     * Each bound has six numbers. Three are a normal. Two are scaled by its length: the offset at which the face has no
     * width, and its facet's width. The last counts the weights that it has been given.
     */
    const bounds = new Float64Array(6 * 128);
    const alongside = new Float64Array(3);
    let end = 0;

    /** The foot must be ahead of a place, in the direction in which its top is ahead of that place's top. */
    function boundAhead(ray: number, upper: Float64Array, lower: Float64Array, other: number): void {
      const x = tops[3 * ray] - upper[3 * other];
      const y = tops[3 * ray + 1] - upper[3 * other + 1];
      const z = tops[3 * ray + 2] - upper[3 * other + 2];
      bounds[end] = x;
      bounds[end + 1] = y;
      bounds[end + 2] = z;
      bounds[end + 3] = x * lower[3 * other] + y * lower[3 * other + 1] + z * lower[3 * other + 2];
      bounds[end + 4] = x * x + y * y + z * z;
      bounds[end + 5] = 0;
      end += 6;
    }

    /** The triangle of the foot, the next corner and the face's centre must face up the facet's rays. */
    function boundTurn(ray: number, facet: number, other: number, sign: number): void {
      const c = 3 * facet;
      const dx = footCentres[c] - topCentres[c];
      const dy = footCentres[c + 1] - topCentres[c + 1];
      const dz = footCentres[c + 2] - topCentres[c + 2];
      const ux = feet[3 * other] - footCentres[c];
      const uy = feet[3 * other + 1] - footCentres[c + 1];
      const uz = feet[3 * other + 2] - footCentres[c + 2];
      const x = sign * (dy * uz - dz * uy);
      const y = sign * (dz * ux - dx * uz);
      const z = sign * (dx * uy - dy * ux);
      const ax = tops[3 * ray] - topCentres[c];
      const ay = tops[3 * ray + 1] - topCentres[c + 1];
      const az = tops[3 * ray + 2] - topCentres[c + 2];
      const bx = tops[3 * other] - topCentres[c];
      const by = tops[3 * other + 1] - topCentres[c + 1];
      const bz = tops[3 * other + 2] - topCentres[c + 2];
      const along = ax * bx + ay * by + az * bz;
      const squaredWidth = ax * ax + ay * ay + az * az - (along * along) / (bx * bx + by * by + bz * bz);
      bounds[end] = x;
      bounds[end + 1] = y;
      bounds[end + 2] = z;
      bounds[end + 3] = x * footCentres[c] + y * footCentres[c + 1] + z * footCentres[c + 2];
      bounds[end + 4] = Math.sqrt(Math.abs(squaredWidth) * (x * x + y * y + z * z));
      bounds[end + 5] = 0;
      end += 6;
    }

    /** Adds the bounds that a place breaks, and says whether there were any. */
    function addBroken(place: Float64Array, from: number): boolean {
      const { plane } = quadric;
      const px = place[from];
      const py = place[from + 1];
      const pz = place[from + 2];
      let added = false;
      for (let at = 0; at < end; at += 6) {
        const x = bounds[at];
        const y = bounds[at + 1];
        const z = bounds[at + 2];
        const width = x * px + y * py + z * pz - bounds[at + 3];
        if (width >= FAIR_SHARE * bounds[at + 4]) continue;
        const perLength = 1 / Math.sqrt(x * x + y * y + z * z);
        for (let level = bounds[at + 5]; level < 2; level++) {
          const least = (level === 0 ? FAIR_SHARE : MIN_SHARE) * bounds[at + 4];
          if (width >= least) break;
          for (let axis = 0; axis < 3; axis++) plane[axis] = bounds[at + axis] * perLength;
          plane[3] = (bounds[at + 3] + least) * perLength;
          plane[4] = level === 0 ? NUDGE : MUST;
          quadric.addPlane();
          bounds[at + 5] = level + 1;
          added = true;
        }
      }
      return added;
    }

    function relax(ray: number): void {
      end = 0;
      quadric.load(planes, 9 * ray);
      for (
        let faceCorner = front.firstFaceCorner[ray], last = faceCorner + front.faceCornerCount[ray];
        faceCorner < last;
        faceCorner++
      ) {
        const facet = front.facetOf[faceCorner];
        if (!front.isFacet(facet)) continue;
        for (let axis = 0; axis < 3; axis++)
          alongside[axis] = tops[3 * ray + axis] + footCentres[3 * facet + axis] - topCentres[3 * facet + axis];
        quadric.addPoint(alongside, PARALLEL);
        boundAhead(ray, topCentres, footCentres, facet);
        boundAhead(ray, tops, feet, front.to[faceCorner]);
        boundTurn(ray, facet, front.from[faceCorner], 1);
        boundTurn(ray, facet, front.to[faceCorner], -1);
      }
      addBroken(feet, 3 * ray);
      if (addBroken(quadric.solve(), 0)) quadric.solve();
      for (let axis = 0, at = 3 * ray; axis < 3; axis++, at++) {
        const moved = feet[at] + DAMPING * (quadric.least[axis] - feet[at]);
        next[at] =
          front.fixedAxes[ray] & (1 << axis)
            ? tops[at]
            : Math.min(grid.size[axis] / 2, Math.max(-grid.size[axis] / 2, moved));
      }
    }

    return (begin, last) => {
      for (let ray = begin; ray < last; ray++) if (front.size[ray] > 0) relax(ray);
    };
  },
};
