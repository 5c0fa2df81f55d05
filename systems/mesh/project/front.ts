// The front is the surface that the removed leaves lay bare, and a facet is one of its faces. This file makes and
// smooths it.
import { FaceCorner, LayerPoint, Stack } from '../../../components/layers.js';
import { Face, FacePoint, Point, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet, FloodLeaf, FrontFace, Ray } from '../../../components/projection.js';
import type { Column } from '../../../components/table.js';
import {
  add,
  byAxis,
  dot,
  mix,
  scale,
  setVector,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { Geometry, GEOMETRY, type Scene } from '../../scene.js';
import type { Reader, System } from '../../system.js';
import { SIDES } from '../order/assign-patches.js';
import { intoDomain, LEAVES, Leaves } from '../paint/leaves.js';

export const FRONT = [
  Face.start,
  Face.size,
  FacePoint.point,
  BoundaryFace.face,
  BoundaryFace.patch,
  LayerPoint.movable,
  Stack.firstFaceCorner,
  Stack.faceCornerCount,
  FaceCorner.base,
  FaceCorner.from,
  FaceCorner.to,
  Ray.size,
  Ray.fixedAxes,
];

/** This class says how the rays and the facets are joined. A facet's rays run clockwise as seen from the fluid. */
export class Front {
  readonly patch: Int32Array;
  readonly firstFaceCorner: Int32Array;
  readonly faceCornerCount: Int32Array;
  readonly facetOf: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly size: Float64Array;
  readonly fixedAxes: Uint8Array;
  readonly faces: Int32Array;
  private readonly faceStart: Int32Array;
  private readonly faceSize: Int32Array;
  private readonly facePoint: Int32Array;
  private readonly movableOf: Int32Array;

  constructor(world: Reader) {
    [this.faceStart, this.faceSize, this.facePoint, this.faces, this.patch, this.movableOf] = [
      Face.start,
      Face.size,
      FacePoint.point,
      BoundaryFace.face,
      BoundaryFace.patch,
      LayerPoint.movable,
    ].map((column) => world.read(column));
    [this.firstFaceCorner, this.faceCornerCount, this.facetOf, this.from, this.to] = [
      Stack.firstFaceCorner,
      Stack.faceCornerCount,
      FaceCorner.base,
      FaceCorner.from,
      FaceCorner.to,
    ].map((column) => world.read(column));
    this.size = world.read(Ray.size);
    this.fixedAxes = world.read(Ray.fixedAxes);
  }

  /** Returns false for a boundary face on a side of the domain. */
  isFacet(row: number): boolean {
    return this.patch[row] >= SIDES;
  }

  cornerCount(facet: number): number {
    return this.faceSize[this.faces[facet]];
  }

  rayAt(facet: number, corner: number): number {
    return this.movableOf[this.facePoint[this.faceStart[this.faces[facet]] + corner]] - 1;
  }

  /** Returns a ray's face corners that are on facets. */
  faceCornersOf(ray: number): number[] {
    const faceCorners: number[] = [];
    for (
      let faceCorner = this.firstFaceCorner[ray], end = faceCorner + this.faceCornerCount[ray];
      faceCorner < end;
      faceCorner++
    )
      if (this.isFacet(this.facetOf[faceCorner])) faceCorners.push(faceCorner);
    return faceCorners;
  }

  /** Sets `into[3 · facet]` to the mean of the facet's corners in `places`. */
  average(facet: number, places: Float64Array, into: Float64Array): void {
    const count = this.cornerCount(facet);
    let x = 0;
    let y = 0;
    let z = 0;
    for (let corner = 0; corner < count; corner++) {
      const at = 3 * this.rayAt(facet, corner);
      x += places[at];
      y += places[at + 1];
      z += places[at + 2];
    }
    into[3 * facet] = x / count;
    into[3 * facet + 1] = y / count;
    into[3 * facet + 2] = z / count;
  }

  /** Returns twice the facet's area vector, into the fluid, with its corners in `places`. */
  areaOf(facet: number, places: Float64Array): Vector {
    const origin = 3 * this.rayAt(facet, 0);
    let x = 0;
    let y = 0;
    let z = 0;
    for (let corner = this.cornerCount(facet) - 1; corner > 1; corner--) {
      const a = 3 * this.rayAt(facet, corner);
      const b = 3 * this.rayAt(facet, corner - 1);
      const ux = places[a] - places[origin];
      const uy = places[a + 1] - places[origin + 1];
      const uz = places[a + 2] - places[origin + 2];
      const vx = places[b] - places[origin];
      const vy = places[b + 1] - places[origin + 1];
      const vz = places[b + 2] - places[origin + 2];
      x += uy * vz - uz * vy;
      y += uz * vx - ux * vz;
      z += ux * vy - uy * vx;
    }
    return [x, y, z];
  }

  /** Returns the unit normal at a ray, into the fluid and along any side of the domain that it is on. */
  normalAt(ray: number, places: Float64Array): Vector {
    const normals = this.faceCornersOf(ray).map((faceCorner) => unit(this.areaOf(this.facetOf[faceCorner], places)));
    return unit(this.slid(ray, [0, 0, 0], normals.reduce(add)));
  }

  /** Returns the rays at the other ends of its edges. Each may come twice. */
  neighboursOf(ray: number): number[] {
    const rays: number[] = [];
    for (const faceCorner of this.faceCornersOf(ray)) rays.push(this.from[faceCorner], this.to[faceCorner]);
    return rays;
  }

  /** Returns `goal`, but for the coordinates that must stay as they are in `from`. */
  slid(ray: number, from: Vector, goal: Vector): Vector {
    const fixed = this.fixedAxes[ray];
    return fixed === 0 ? goal : byAxis((axis) => (fixed & (1 << axis) ? from[axis] : goal[axis]));
  }
}

/** Removes the cells that are not fluid. The faces that this lays bare are the front (Wang & Chen 2002, II.C). */
export const openFront: System = {
  module: import.meta.url,
  name: 'openFront',
  over: Face,
  chunkSize: 32768,
  reads: [FloodLeaf.isFluid, FloodLeaf.isSealedOff, Face.start],
  writes: [FrontFace.isSeal, Face.size, Face.owner, Face.neighbour, FacePoint.point],
  prepare(access) {
    const isFluid = access.read(FloodLeaf.isFluid);
    const start = access.read(Face.start);
    const isSealedOff = access.read(FloodLeaf.isSealedOff);
    const isSeal = access.write(FrontFace.isSeal);
    const size = access.write(Face.size);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    const points = access.write(FacePoint.point);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const isBeyond = neighbour[face] >= 0 && isFluid[neighbour[face]] === 1;
        if (neighbour[face] >= 0) isSeal[face] = isSealedOff[owner[face]] | isSealedOff[neighbour[face]];
        if (isFluid[owner[face]]) {
          if (neighbour[face] >= 0 && !isBeyond) neighbour[face] = WALL;
        } else if (isBeyond) {
          points.subarray(start[face], start[face] + size[face]).reverse();
          owner[face] = neighbour[face];
          neighbour[face] = WALL;
        } else size[face] = 0;
      }
    };
  },
};

/** Starts a ray at each point of the front. */
export const startRays: System<Grid> = {
  module: import.meta.url,
  name: 'startRays',
  over: Stack,
  reads: [
    ...LEAVES,
    Point.position,
    Face.owner,
    Face.neighbour,
    BoundaryFace.face,
    Stack.point,
    Stack.firstFaceCorner,
    Stack.faceCornerCount,
    FaceCorner.base,
  ],
  writes: [Ray.size, Ray.fixedAxes, Ray.top, BoundaryFace.patch],
  prepare(access, grid) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const faces = access.read(BoundaryFace.face);
    const points = access.read(Stack.point);
    const firstFaceCorner = access.read(Stack.firstFaceCorner);
    const faceCornerCount = access.read(Stack.faceCornerCount);
    const bases = access.read(FaceCorner.base);
    const size = access.write(Ray.size);
    const fixedAxes = access.write(Ray.fixedAxes);
    const tops = access.write(Ray.top);
    const patch = access.write(BoundaryFace.patch);
    const position = access.read(Point.position);
    const leaves = new Leaves(access, grid);
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) {
        setVector(tops, ray, vectorAt(position, points[ray]));
        for (
          let faceCorner = firstFaceCorner[ray];
          faceCorner < firstFaceCorner[ray] + faceCornerCount[ray];
          faceCorner++
        ) {
          const face = faces[bases[faceCorner]];
          // Every ray of a face writes the same value here.
          const side = (patch[bases[faceCorner]] = -1 - neighbour[face]);
          if (side < SIDES) fixedAxes[ray] |= 1 << (side >> 1);
          else size[ray] = Math.min(size[ray] || Infinity, ...leaves.sizeOf(owner[face]));
        }
      }
    };
  },
};

const centring = (name: string, corners: Column<Float64Array>, centres: Column<Float64Array>): System => ({
  module: import.meta.url,
  name,
  over: BoundaryFace,
  chunkSize: 16384,
  reads: [...FRONT, corners],
  writes: [centres],
  prepare(access) {
    const front = new Front(access);
    const places = access.read(corners);
    const means = access.write(centres);
    return (begin, end) => {
      for (let row = begin; row < end; row++) if (front.isFacet(row)) front.average(row, places, means);
    };
  },
});

export const centreTops = centring('centreTops', Ray.top, Facet.topCentre);
export const centreFeet = centring('centreFeet', Ray.foot, Facet.footCentre);

/** This is the factor w of Wang & Chen 2002, eq. 3. */
const RELAXATION = 0.5;
/** The front is held this many cells from the geometry. */
const MIN_CLEARANCE = 0.55;
/** It is pushed there by steps of at most this many cells. */
const LONGEST_PUSH = 0.15;
/**
 * No edge is shrunk below this many cells. Where a thin bridge of removed cells joins two parts, the front would
 * otherwise shrink to a line.
 */
const SHORTEST_EDGE = 0.7;

/**
 * Makes one sweep of the smoother of Wang & Chen 2002. On its own it would shrink the front onto a wire, and through
 * the edge of a sheet.
 */
export const smoothFront: System<Scene> = {
  module: import.meta.url,
  name: 'smoothFront',
  over: Stack,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Ray.top],
  writes: [Ray.smoothTop],
  prepare(access, scene) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene.entities);
    const centres = access.read(Facet.topCentre);
    const tops = access.read(Ray.top);
    const next = access.write(Ray.smoothTop);

    /** Returns where the smoother would take a top, or the top itself if that would make a short edge shorter. */
    function shrunk(ray: number, top: Vector, size: number): Vector {
      const first = front.firstFaceCorner[ray];
      const end = front.firstFaceCorner[ray] + front.faceCornerCount[ray];
      let x = 0;
      let y = 0;
      let z = 0;
      let count = 0;
      for (let faceCorner = first; faceCorner < end; faceCorner++) {
        const facet = front.facetOf[faceCorner];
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
      const clearance = geometry.nearest(goal, MIN_CLEARANCE * size);
      if (clearance >= MIN_CLEARANCE * size) return goal;
      const away = subtract(goal, geometry.foot);
      if (!(dot(away, subtract(top, geometry.foot)) > 0)) return top;
      const lost = Math.max(0, dot(subtract(top, goal), away) / clearance);
      const push = Math.min(MIN_CLEARANCE * size - clearance, lost + LONGEST_PUSH * size);
      return front.slid(ray, top, intoDomain(scene.grid, add(goal, scale(away, push / clearance))));
    }

    return (begin, end) => {
      for (let ray = begin; ray < end; ray++)
        if (front.size[ray] > 0) setVector(next, ray, smoothed(ray, vectorAt(tops, ray), front.size[ray]));
    };
  },
};
