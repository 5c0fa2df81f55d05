// This file gives each foot the tangent planes that it should lie in, and so recovers sharp edges.
import { Stack } from '../../../components/layers.js';
import { CORNER, CREASE, SMOOTH } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet, Ray } from '../../../components/projection.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import {
  add,
  distance,
  dot,
  length,
  scale,
  subtract,
  unit,
  unitAlong,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { extendBasis } from '../../../kernels/geometry/layer-stack.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import { Geometry, GEOMETRY, type Scene } from '../../scene.js';
import type { Access, CompiledSystem } from '../../system.js';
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
  const ofTriangle = geometry.normal;
  const normal = ofTriangle ?? unit(subtract(from, geometry.foot));
  return dot(normal, up) < 0 ? scale(normal, -1) : normal;
}

export const fitFacets: CompiledSystem<Fit> = {
  module: import.meta.url,
  name: 'fitFacets',
  over: BoundaryFace,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Facet.footCentre],
  writes: [Facet.plane],
  run(access, begin, end, { scene, sampleHeight }) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene.entities);
    const planes = access.write(Facet.plane);
    const tops = access.read(Facet.topCentre);
    const feet = access.read(Facet.footCentre);
    for (let facet = begin; facet < end; facet++) {
      if (!front.isFacet(facet)) continue;
      const size = front.size[front.rayAt(facet, 0)];
      const foot = vectorAt(feet, facet);
      const up = unit(subtract(vectorAt(tops, facet), foot));
      const from = add(foot, scale(up, sampleHeight * size));
      const normal = geometry.nearest(from, 2 * size) < 2 * size ? normalAt(geometry, from, up) : up;
      const isFound = normal !== up && dot(normal, up) > FACING;
      for (let axis = 0; axis < 3; axis++) planes[4 * facet + axis] = isFound ? normal[axis] : 0;
      planes[4 * facet + 3] = dot(normal, geometry.foot);
    }
  },
};

/** Gives each foot the planes that it should lie in. */
export const fitRays: CompiledSystem<Fit> = {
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
  run(access, begin, end, fit) {
    const fitter = new RayFitter(access, fit);
    const size = access.read(Ray.size);
    for (let ray = begin; ray < end; ray++) {
      const scratch = openScratch();
      if (size[ray] > 0) fitter.fitRay(ray, size[ray]);
      closeScratch(scratch);
    }
  },
};

class RayFitter {
  private readonly front: Front;
  private readonly geometry: Geometry;
  private readonly quadric = new Quadric();
  private readonly planes: Float64Array;
  private readonly tops: Float64Array;
  private readonly feet: Float64Array;
  private readonly anchors: Float64Array;
  private readonly features: Float64Array;
  private readonly tangents: Float64Array;
  private readonly isOverHole: Uint8Array;
  private readonly isOnFeature: Uint8Array;
  private readonly sums: Float64Array;
  private readonly sharpness: Uint8Array;

  constructor(
    access: Access,
    private readonly fit: Fit,
  ) {
    this.front = new Front(access);
    this.geometry = new Geometry(access, fit.scene.entities);
    this.planes = access.read(Facet.plane);
    this.tops = access.read(Ray.top);
    this.feet = access.read(Ray.foot);
    this.anchors = access.read(Ray.anchor);
    this.features = access.read(Ray.feature);
    this.tangents = access.read(Ray.tangent);
    this.isOverHole = access.read(Ray.isOverHole);
    this.isOnFeature = access.read(Ray.isOnFeature);
    this.sums = access.write(Ray.planes);
    this.sharpness = access.write(Ray.sharpness);
  }

  fitRay(ray: int, size: number): void {
    const { quadric } = this;
    const foot = vectorAt(this.feet, ray);
    const top = vectorAt(this.tops, ray);
    const isOverHole = this.isOverHole[ray] === 1;
    quadric.sums.fill(0);
    let meeting = 0;
    if (this.isOnFeature[ray]) meeting = this.addUsersFeature(ray);
    else if (this.fit.findsFeatures && !isOverHole) meeting = this.addFeature(ray, foot, top, size);
    if (meeting === 0 && !isOverHole) this.addSurface(foot, top, size);
    this.sharpness[ray] = meeting > 2 ? CORNER : meeting === 2 ? CREASE : SMOOTH;
    quadric.addPoint(vectorAt(this.anchors, ray), isOverHole ? OVER_HOLE : ANCHOR);
    quadric.addPoint(top, ON_SIDE, this.front.fixedAxes[ray]);
    this.sums.set(quadric.sums, 9 * ray);
  }

  /** Returns the number of planes that meet at the foot, or 0 with the quadric empty if they do not meet on the geometry. */
  private addFeature(ray: int, foot: Vector, top: Vector, size: number): int {
    const { quadric, planes } = this;
    const normals: Vector[] = [];
    const offsets: number[] = [];
    let distinct = 0;
    for (const facet of this.front.facetsOf(ray)) {
      const normal: Vector = [planes[4 * facet], planes[4 * facet + 1], planes[4 * facet + 2]];
      if (!(dot(normal, normal) > 0)) continue;
      let isDistinct = true;
      for (const other of normals) if (dot(normal, other) >= this.fit.scene.featureCosine) isDistinct = false;
      if (isDistinct) distinct++;
      normals.push(normal);
      offsets.push(planes[4 * facet + 3]);
    }
    if (distinct < 2) return 0;
    for (let index = 0; index < normals.length; index++)
      quadric.add(normals[index], scale(normals[index], offsets[index]), 2 / normals.length);
    quadric.addPoint(foot, TIE_BREAK);
    const meeting = vectorAt(quadric.solve(), 0);
    const reach = WITHIN_REACH * Math.max(size, distance(foot, top));
    if (distance(meeting, foot) < reach && this.geometry.isWithin(meeting, ON_GEOMETRY * size)) return distinct;
    quadric.sums.fill(0);
    return 0;
  }

  private addSurface(foot: Vector, top: Vector, size: number): void {
    const { geometry, quadric } = this;
    const up = unit(subtract(top, foot));
    const from = add(foot, scale(up, this.fit.sampleHeight * size));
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

  private addUsersFeature(ray: int): int {
    const tangent = vectorAt(this.tangents, ray);
    const basis: Vector[] = [];
    if (length(tangent) > 0) basis.push(tangent);
    const free = basis.length;
    for (let axis = 0; axis < 3; axis++) extendBasis(basis, unitAlong(axis), 0.1);
    for (const across of basis.slice(free)) this.quadric.add(across, vectorAt(this.features, ray), USERS_FEATURE);
    return 3 - free;
  }
}
