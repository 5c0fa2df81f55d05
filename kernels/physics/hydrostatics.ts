// This finds a hull's displacement, wetted area, waterplane and centre of buoyancy.
import { compiled, toInt, type int } from '../basic/subset.js';
import { add, scale, setVector, vectorAt, type Vector } from '../basic/vector.js';
import type { IndexedTriangles } from '../surface/triangles.js';

export interface HydrostaticTotals {
  readonly volume: number;
  readonly area: number;
  /** The first plane cuts this area out of the hull. */
  readonly waterplane: number;
  readonly centre: Vector;
}

/** The water is behind these planes, which all pass through `origin`. */
export interface Water {
  readonly origin: Vector;
  readonly normals: readonly Vector[];
}

/** The triangles' normals point into the water once they are moved by `shift`. */
export const immerseTriangles = compiled(
  'immerseTriangles',
  ({ xyz, triangles }: IndexedTriangles, shift: Vector, { origin, normals }: Water): HydrostaticTotals => {
    const sums = new Hydrostatics(origin, normals);
    for (let at = 0; at < triangles.length; at += 3) sums.add(xyz, triangles, at, at + 3, shift, 1);
    return sums.totals;
  },
);

/** Sums the part of a hull that is behind some planes. They all pass through `origin`, so the cuts add no volume. */
export class Hydrostatics {
  /** These are six times the volume, twice the area, twice the waterplane, and 24 times the volume's moment. */
  private readonly sums = new Float64Array(6);
  /** This holds the polygon, relative to the origin. `spare` is room for what a plane leaves of it. */
  private wet = new Float64Array(0);
  private spare = new Float64Array(0);
  private readonly normals: Float64Array;

  constructor(
    private readonly origin: Vector,
    normals: readonly Vector[],
  ) {
    const flat = new Float64Array(3 * normals.length);
    for (let plane = 0; plane < normals.length; plane++) setVector(flat, plane, normals[plane]);
    this.normals = flat;
  }

  get totals(): HydrostaticTotals {
    const { sums } = this;
    const centre = add(this.origin, scale(vectorAt(sums, 1), 1 / (4 * sums[0])));
    return { volume: sums[0] / 6, area: sums[1] / 2, waterplane: sums[2] / 2, centre };
  }

  /**
   * Adds the polygon of the points `corners[begin..end)`, moved by `shift`. `sign` is 1 if its normal points into the
   * water, else -1.
   */
  add(xyz: Float64Array, corners: Int32Array, begin: int, end: int, shift: Vector, sign: number): void {
    const room = (3 * (end - begin)) << toInt(this.normals.length / 3);
    if (room > this.wet.length) {
      this.wet = new Float64Array(room);
      this.spare = new Float64Array(room);
    }
    let length = 0;
    for (let at = begin; at < end; at++)
      for (let axis = 0; axis < 3; axis++)
        this.wet[length++] = xyz[3 * corners[at] + axis] + shift[axis] - this.origin[axis];
    for (let plane = 0; plane < this.normals.length && length > 0; plane += 3) length = this.clip(length, plane);
    if (length > 0) this.addWet(length, sign);
  }

  /** Keeps what is behind a plane, and returns its length. */
  private clip(length: int, plane: int): int {
    const { wet, spare, normals } = this;
    const x = normals[plane];
    const y = normals[plane + 1];
    const z = normals[plane + 2];
    let kept = 0;
    for (let at = 0; at < length; at += 3) {
      const next = at + 3 < length ? at + 3 : 0;
      const here = x * wet[at] + y * wet[at + 1] + z * wet[at + 2];
      const there = x * wet[next] + y * wet[next + 1] + z * wet[next + 2];
      if (here <= 0) for (let axis = 0; axis < 3; axis++) spare[kept++] = wet[at + axis];
      if (here <= 0 === there <= 0) continue;
      for (let axis = 0; axis < 3; axis++)
        spare[kept++] = wet[at + axis] + (here / (here - there)) * (wet[next + axis] - wet[at + axis]);
    }
    this.wet = spare;
    this.spare = wet;
    return kept;
  }

  /** Adds the polygon as a fan of triangles, each the base of a tetrahedron at the origin. */
  private addWet(length: int, sign: number): void {
    const { wet, sums, normals } = this;
    let areaX = 0.0;
    let areaY = 0.0;
    let areaZ = 0.0;
    for (let at = 3; at + 3 < length; at += 3) {
      const ux = wet[at] - wet[0];
      const uy = wet[at + 1] - wet[1];
      const uz = wet[at + 2] - wet[2];
      const vx = wet[at + 3] - wet[0];
      const vy = wet[at + 4] - wet[1];
      const vz = wet[at + 5] - wet[2];
      const x = sign * (uy * vz - uz * vy);
      const y = sign * (uz * vx - ux * vz);
      const z = sign * (ux * vy - uy * vx);
      const volume = x * wet[0] + y * wet[1] + z * wet[2];
      sums[0] += volume;
      for (let axis = 0; axis < 3; axis++) sums[3 + axis] += volume * (wet[axis] + wet[at + axis] + wet[at + 3 + axis]);
      areaX += x;
      areaY += y;
      areaZ += z;
    }
    sums[1] += Math.sqrt(areaX * areaX + areaY * areaY + areaZ * areaZ);
    sums[2] -= areaX * normals[0] + areaY * normals[1] + areaZ * normals[2];
  }
}
