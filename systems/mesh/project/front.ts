import { LayerPoint, Spoke, Stack } from '../../../components/layers.js';
import { Face, FacePoint } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Ray } from '../../../components/projection.js';
import { add, byAxis, unit, type Vector } from '../../../kernels/basic/vector.js';
import type { Reader } from '../../system.js';
import { SIDES } from '../order/assign-patches.js';

export const FRONT = [
  Face.start,
  Face.size,
  FacePoint.point,
  BoundaryFace.face,
  BoundaryFace.patch,
  LayerPoint.knot,
  Stack.firstSpoke,
  Stack.spokeCount,
  Spoke.base,
  Spoke.from,
  Spoke.to,
  Ray.size,
  Ray.fixedAxes,
];

/** How the rays and the facets are joined. A facet's rays run clockwise as seen from the fluid. */
export class Front {
  readonly patch: Int32Array;
  readonly firstSpoke: Int32Array;
  readonly spokeCount: Int32Array;
  readonly facetOf: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly size: Float64Array;
  readonly fixedAxes: Uint8Array;
  readonly faces: Int32Array;
  private readonly faceStart: Int32Array;
  private readonly faceSize: Int32Array;
  private readonly facePoint: Int32Array;
  private readonly knotOf: Int32Array;

  constructor(world: Reader) {
    [this.faceStart, this.faceSize, this.facePoint, this.faces, this.patch, this.knotOf] = [
      Face.start,
      Face.size,
      FacePoint.point,
      BoundaryFace.face,
      BoundaryFace.patch,
      LayerPoint.knot,
    ].map((column) => world.read(column));
    [this.firstSpoke, this.spokeCount, this.facetOf, this.from, this.to] = [
      Stack.firstSpoke,
      Stack.spokeCount,
      Spoke.base,
      Spoke.from,
      Spoke.to,
    ].map((column) => world.read(column));
    this.size = world.read(Ray.size);
    this.fixedAxes = world.read(Ray.fixedAxes);
  }

  /** False for a boundary face on a side of the domain. */
  isFacet(row: number): boolean {
    return this.patch[row] >= SIDES;
  }

  cornerCount(facet: number): number {
    return this.faceSize[this.faces[facet]];
  }

  rayAt(facet: number, corner: number): number {
    return this.knotOf[this.facePoint[this.faceStart[this.faces[facet]] + corner]] - 1;
  }

  /** The spokes of a ray that are on facets. */
  spokesOf(ray: number): number[] {
    const spokes: number[] = [];
    for (let spoke = this.firstSpoke[ray], end = spoke + this.spokeCount[ray]; spoke < end; spoke++)
      if (this.isFacet(this.facetOf[spoke])) spokes.push(spoke);
    return spokes;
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

  /** Twice the facet's area vector, into the fluid, with its corners in `places`. */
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

  /** The unit normal at a ray, into the fluid and along any side of the domain that it is on. */
  normalAt(ray: number, places: Float64Array): Vector {
    const normals = this.spokesOf(ray).map((spoke) => unit(this.areaOf(this.facetOf[spoke], places)));
    return unit(this.slid(ray, [0, 0, 0], normals.reduce(add)));
  }

  /** The rays at the other ends of its edges. Each may come twice. */
  neighboursOf(ray: number): number[] {
    const rays: number[] = [];
    for (const spoke of this.spokesOf(ray)) rays.push(this.from[spoke], this.to[spoke]);
    return rays;
  }

  /** `goal`, but for the coordinates that must stay as they are in `from`. */
  slid(ray: number, from: Vector, goal: Vector): Vector {
    const fixed = this.fixedAxes[ray];
    return fixed === 0 ? goal : byAxis((axis) => (fixed & (1 << axis) ? from[axis] : goal[axis]));
  }
}
