// The front is the surface that the removed leaves lay bare, and a facet is one of its faces. This file makes it.
import { FaceCorner, LayerPoint, Stack } from '../../../components/layers.js';
import { Face, FacePoint, Point, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet, FloodLeaf, FrontFace, Ray } from '../../../components/projection.js';
import { reverseRun } from '../../../kernels/basic/lists.js';
import type { int } from '../../../kernels/basic/subset.js';
import { leastPart, setVector, sumOf, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { SIDES } from '../order/assign-patches.js';
import { LEAVES, Leaves } from '../paint/leaves.js';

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
    this.faceStart = world.read(Face.start);
    this.faceSize = world.read(Face.size);
    this.facePoint = world.read(FacePoint.point);
    this.faces = world.read(BoundaryFace.face);
    this.patch = world.read(BoundaryFace.patch);
    this.movableOf = world.read(LayerPoint.movable);
    this.firstFaceCorner = world.read(Stack.firstFaceCorner);
    this.faceCornerCount = world.read(Stack.faceCornerCount);
    this.facetOf = world.read(FaceCorner.base);
    this.from = world.read(FaceCorner.from);
    this.to = world.read(FaceCorner.to);
    this.size = world.read(Ray.size);
    this.fixedAxes = world.read(Ray.fixedAxes);
  }

  /** Returns false for a boundary face on a side of the domain. */
  isFacet(row: int): boolean {
    return this.patch[row] >= SIDES;
  }

  cornerCount(facet: int): int {
    return this.faceSize[this.faces[facet]];
  }

  rayAt(facet: int, corner: int): int {
    return this.movableOf[this.facePoint[this.faceStart[this.faces[facet]] + corner]] - 1;
  }

  /** Returns the facets that have a ray. */
  facetsOf(ray: int): int[] {
    const facets: int[] = [];
    for (let at = this.firstFaceCorner[ray], end = at + this.faceCornerCount[ray]; at < end; at++)
      if (this.isFacet(this.facetOf[at])) facets.push(this.facetOf[at]);
    return facets;
  }

  /** Gives each facet among these rows the mean of its corners in `places`. */
  average(begin: int, end: int, places: Float64Array, means: Float64Array): void {
    const { faces, faceStart, faceSize, facePoint, movableOf } = this;
    for (let facet = begin; facet < end; facet++) {
      if (!this.isFacet(facet)) continue;
      const count = faceSize[faces[facet]];
      let x = 0.0;
      let y = 0.0;
      let z = 0.0;
      for (let corner = faceStart[faces[facet]], last = corner + count; corner < last; corner++) {
        const at = 3 * (movableOf[facePoint[corner]] - 1);
        x += places[at];
        y += places[at + 1];
        z += places[at + 2];
      }
      means[3 * facet] = x / count;
      means[3 * facet + 1] = y / count;
      means[3 * facet + 2] = z / count;
    }
  }

  /** Returns twice the facet's area vector, into the fluid, with its corners in `places`. */
  areaOf(facet: int, places: Float64Array): Vector {
    const origin = 3 * this.rayAt(facet, 0);
    let x = 0.0;
    let y = 0.0;
    let z = 0.0;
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
  normalAt(ray: int, places: Float64Array): Vector {
    const normals: Vector[] = [];
    for (const facet of this.facetsOf(ray)) normals.push(unit(this.areaOf(facet, places)));
    return unit(this.slid(ray, [0, 0, 0], sumOf(normals)));
  }

  /** Returns the rays at the other ends of its edges. Each may come twice. */
  neighboursOf(ray: int): int[] {
    const rays: int[] = [];
    for (let at = this.firstFaceCorner[ray], end = at + this.faceCornerCount[ray]; at < end; at++) {
      if (!this.isFacet(this.facetOf[at])) continue;
      rays.push(this.from[at]);
      rays.push(this.to[at]);
    }
    return rays;
  }

  /** Returns `goal`, but for the coordinates that must stay as they are in `from`. */
  slid(ray: int, from: Vector, goal: Vector): Vector {
    const fixed = this.fixedAxes[ray];
    if (fixed === 0) return goal;
    return [fixed & 1 ? from[0] : goal[0], fixed & 2 ? from[1] : goal[1], fixed & 4 ? from[2] : goal[2]];
  }
}

/** Removes the cells that are not fluid. The faces that this lays bare are the front (Wang & Chen 2002, II.C). */
export const openFront: CompiledSystem = {
  module: import.meta.url,
  name: 'openFront',
  over: Face,
  chunkSize: 32768,
  reads: [FloodLeaf.isFluid, FloodLeaf.isSealedOff, Face.start],
  writes: [FrontFace.isSeal, Face.size, Face.owner, Face.neighbour, FacePoint.point],
  run(access, begin, end) {
    const isFluid = access.read(FloodLeaf.isFluid);
    const start = access.read(Face.start);
    const isSealedOff = access.read(FloodLeaf.isSealedOff);
    const isSeal = access.write(FrontFace.isSeal);
    const size = access.write(Face.size);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    const points = access.write(FacePoint.point);
    for (let face = begin; face < end; face++) {
      const isBeyond = neighbour[face] >= 0 && isFluid[neighbour[face]] === 1;
      if (neighbour[face] >= 0 && isSealedOff[owner[face]] | isSealedOff[neighbour[face]]) isSeal[face] = 1;
      if (isFluid[owner[face]]) {
        if (neighbour[face] >= 0 && !isBeyond) neighbour[face] = WALL;
      } else if (isBeyond) {
        reverseRun(points, start[face], start[face] + size[face]);
        owner[face] = neighbour[face];
        neighbour[face] = WALL;
      } else size[face] = 0;
    }
  },
};

/** Starts a ray at each point of the front. */
export const startRays: CompiledSystem<Grid> = {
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
  run(access, begin, end, grid) {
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
        else size[ray] = Math.min(size[ray] || Infinity, leastPart(leaves.sizeOf(owner[face])));
      }
    }
  },
};

export const centreTops: CompiledSystem = {
  module: import.meta.url,
  name: 'centreTops',
  over: BoundaryFace,
  chunkSize: 8192,
  reads: [...FRONT, Ray.top],
  writes: [Facet.topCentre],
  run(access, begin, end) {
    new Front(access).average(begin, end, access.read(Ray.top), access.write(Facet.topCentre));
  },
};

export const centreFeet: CompiledSystem = {
  module: import.meta.url,
  name: 'centreFeet',
  over: BoundaryFace,
  chunkSize: 8192,
  reads: [...FRONT, Ray.foot],
  writes: [Facet.footCentre],
  run(access, begin, end) {
    new Front(access).average(begin, end, access.read(Ray.foot), access.write(Facet.footCentre));
  },
};
