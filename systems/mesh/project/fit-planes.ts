// This file gives each foot the tangent planes that it should lie in, and so recovers sharp edges.
import { Stack } from '../../../components/layers.js';
import { CORNER, CREASE, SMOOTH } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet, Ray } from '../../../components/projection.js';
import {
  add,
  distance,
  dot,
  length,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { extendBasis } from '../../../kernels/geometry/layer-stack.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import { Geometry, GEOMETRY, type Scene } from '../../scene.js';
import type { System } from '../../system.js';
import { Front, FRONT } from './front.js';

// Nearest points pile up on convex edges and skip concave ones. So each wall face takes the tangent plane under it, and
// a point whose faces have different planes goes to where those meet. This needs no edge of the input, which may have
// none.

export interface Fit {
  readonly scene: Scene;
  /** A point samples the geometry from this many cells up its ray. That keeps it to its own side of a thin part. */
  readonly sampleHeight: number;
  readonly findsFeatures: boolean;
}

/** A plane that is turned further than this from a ray does not face it. */
const FACING = 0.3;
/** Planes make a feature only if they meet within this many cells of the geometry. */
const ON_GEOMETRY = 0.12;
/** They must also meet within this many cells of the point. */
const WITHIN_REACH = 1.3;
/** This weight holds a foot to where it was first projected. A plane's weight is 1. */
const ANCHOR = 0.0004;
/** This weight holds it there instead if it is over a hole. */
const OVER_HOLE = 0.2;
/** This weight chooses the point nearest the foot, where planes meet in a line. */
const TIE_BREAK = 0.003;
/** This weight holds a foot to an edge or a corner that the user gave. */
const USERS_FEATURE = 4;
/** This weight holds a foot to a side of the domain. */
const ON_SIDE = 1e4;

/** Returns the unit normal of the geometry at its last nearest point, on the side of `up`. */
function normalAt(geometry: Geometry, from: Vector, up: Vector): Vector {
  const normal = geometry.normal ?? unit(subtract(from, geometry.foot));
  return dot(normal, up) < 0 ? scale(normal, -1) : normal;
}

export const fitFacets: System<Fit> = {
  module: import.meta.url,
  name: 'fitFacets',
  over: BoundaryFace,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Facet.footCentre],
  writes: [Facet.plane],
  prepare(access, { scene, sampleHeight }) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene.entities);
    const planes = access.write(Facet.plane);
    const tops = access.read(Facet.topCentre);
    const feet = access.read(Facet.footCentre);

    function fit(facet: number, size: number): void {
      const foot = vectorAt(feet, facet);
      const top = vectorAt(tops, facet);
      const up = unit(subtract(top, foot));
      const from = add(foot, scale(up, sampleHeight * size));
      const normal = geometry.nearest(from, 2 * size) < 2 * size ? normalAt(geometry, from, up) : up;
      const isFound = normal !== up && dot(normal, up) > FACING;
      for (let axis = 0; axis < 3; axis++) planes[4 * facet + axis] = isFound ? normal[axis] : 0;
      planes[4 * facet + 3] = dot(normal, geometry.foot);
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (front.isFacet(row)) fit(row, front.size[front.rayAt(row, 0)]);
    };
  },
};

/** Gives each foot the planes that it should lie in. */
export const fitRays: System<Fit> = {
  module: import.meta.url,
  name: 'fitRays',
  over: Stack,
  chunkSize: 512,
  reads: [
    ...FRONT,
    ...GEOMETRY,
    Facet.plane,
    Ray.top,
    Ray.foot,
    Ray.anchor,
    Ray.isOverHole,
    Ray.feature,
    Ray.tangent,
    Ray.isOnFeature,
  ],
  writes: [Ray.planes, Ray.sharpness],
  prepare(access, { scene, sampleHeight, findsFeatures }) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene.entities);
    const quadric = new Quadric();
    const planes = access.read(Facet.plane);
    const tops = access.read(Ray.top);
    const feet = access.read(Ray.foot);
    const anchors = access.read(Ray.anchor);
    const features = access.read(Ray.feature);
    const tangents = access.read(Ray.tangent);
    const isOverHole = access.read(Ray.isOverHole);
    const isOnFeature = access.read(Ray.isOnFeature);
    const sums = access.write(Ray.planes);
    const sharpness = access.write(Ray.sharpness);
    const planeNormal = (facet: number): Vector => [planes[4 * facet], planes[4 * facet + 1], planes[4 * facet + 2]];

    /**
     * Returns the number of planes that meet at the foot, or 0 with the quadric empty if they do not meet on the
     * geometry.
     */
    function addFeature(ray: number, foot: Vector, size: number): number {
      const facets = front
        .faceCornersOf(ray)
        .map((faceCorner) => front.facetOf[faceCorner])
        .filter((facet) => length(planeNormal(facet)) > 0);
      const normals = facets.map(planeNormal);
      const distinct = normals.filter((normal, index) =>
        normals.every((other, at) => at >= index || dot(normal, other) < scene.featureCosine),
      );
      if (distinct.length < 2) return 0;
      facets.forEach((facet, index) =>
        quadric.add(normals[index], scale(normals[index], planes[4 * facet + 3]), 2 / facets.length),
      );
      quadric.addPoint(foot, TIE_BREAK);
      const meeting = vectorAt(quadric.solve(), 0);
      const reach = WITHIN_REACH * Math.max(size, distance(foot, vectorAt(tops, ray)));
      if (distance(meeting, foot) < reach && geometry.nearest(meeting, ON_GEOMETRY * size) < ON_GEOMETRY * size)
        return distinct.length;
      quadric.sums.fill(0);
      return 0;
    }

    function addSurface(ray: number, foot: Vector, size: number): void {
      const up = unit(subtract(vectorAt(tops, ray), foot));
      const from = add(foot, scale(up, sampleHeight * size));
      geometry.nearest(from);
      const normal = normalAt(geometry, from, up);
      const away = subtract(from, geometry.foot);
      const isFacing = dot(normal, up) > FACING;
      if (isFacing) quadric.add(normal, geometry.foot, 1);
      // Past an edge of the triangle, the foot is also held back; and on the edge of a sheet, it is held out.
      const beyond = subtract(away, scale(normal, dot(away, normal)));
      if (!isFacing) quadric.add(length(beyond) > 0.1 * length(away) ? unit(away) : up, geometry.foot, 1);
      else if (dot(beyond, subtract(foot, geometry.foot)) > 1e-6 * size * size)
        quadric.add(unit(beyond), geometry.foot, 0.3);
    }

    function addUsersFeature(ray: number): number {
      const basis = [vectorAt(tangents, ray)].filter((tangent) => length(tangent) > 0);
      const free = basis.length;
      for (const axis of [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ] as const)
        extendBasis(basis, axis, 0.1);
      for (const across of basis.slice(free)) quadric.add(across, vectorAt(features, ray), USERS_FEATURE);
      return 3 - free;
    }

    function fit(ray: number, size: number): void {
      const foot = vectorAt(feet, ray);
      quadric.sums.fill(0);
      const meeting = isOnFeature[ray]
        ? addUsersFeature(ray)
        : findsFeatures && !isOverHole[ray]
          ? addFeature(ray, foot, size)
          : 0;
      if (meeting === 0 && !isOverHole[ray]) addSurface(ray, foot, size);
      sharpness[ray] = meeting > 2 ? CORNER : meeting === 2 ? CREASE : SMOOTH;
      quadric.addPoint(vectorAt(anchors, ray), isOverHole[ray] ? OVER_HOLE : ANCHOR);
      quadric.addPoint(vectorAt(tops, ray), ON_SIDE, front.fixedAxes[ray]);
      sums.set(quadric.sums, 9 * ray);
    }

    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) if (front.size[ray] > 0) fit(ray, front.size[ray]);
    };
  },
};
