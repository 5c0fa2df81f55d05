import type { int } from '../basic/subset.js';
import { dot, type Vector } from '../basic/vector.js';

/**
 * A quadric is a weighted sum of squared distances from planes. `sums` holds the matrix as xx, yy, zz, xy, yz, zx, and
 * then the right side.
 */
export class Quadric {
  readonly sums = new Float64Array(9);
  /** The sum is least at this point, as of the last `solve`. */
  readonly least = new Float64Array(3);

  load(values: Float64Array, at: int): void {
    for (let part = 0; part < 9; part++) this.sums[part] = values[at + part];
  }

  /** Adds the plane with the unit normal x, y, z at this offset from the origin. */
  addPlane(x: number, y: number, z: number, offset: number, weight: number): void {
    const { sums } = this;
    sums[0] += weight * x * x;
    sums[1] += weight * y * y;
    sums[2] += weight * z * z;
    sums[3] += weight * x * y;
    sums[4] += weight * y * z;
    sums[5] += weight * z * x;
    sums[6] += weight * offset * x;
    sums[7] += weight * offset * y;
    sums[8] += weight * offset * z;
  }

  /** Adds the plane with this unit normal through this point. */
  add(normal: Vector, point: Vector, weight: number): void {
    this.addPlane(normal[0], normal[1], normal[2], dot(normal, point), weight);
  }

  /** Pulls toward a point along each of `axes`, given as bits. */
  addPoint(point: Vector, weight: number, axes = 7): void {
    for (let axis = 0; axis < 3; axis++) if (axes & (1 << axis)) this.addCoordinate(axis, point[axis], weight);
  }

  addCoordinate(axis: int, coordinate: number, weight: number): void {
    this.sums[axis] += weight;
    this.sums[6 + axis] += weight * coordinate;
  }

  /** Returns how much the sum at a point exceeds its least, as of the last `solve`. */
  excessAt(point: Vector): number {
    const { sums: s, least } = this;
    const x = point[0] - least[0];
    const y = point[1] - least[1];
    const z = point[2] - least[2];
    return s[0] * x * x + s[1] * y * y + s[2] * z * z + 2 * (s[3] * x * y + s[4] * y * z + s[5] * z * x);
  }

  /** Solves by Cramer's rule. Some point must have been added, so that there is one answer. */
  solve(): Float64Array {
    const { sums: s, least } = this;
    const xx = s[1] * s[2] - s[4] * s[4];
    const yy = s[0] * s[2] - s[5] * s[5];
    const zz = s[0] * s[1] - s[3] * s[3];
    const xy = s[4] * s[5] - s[3] * s[2];
    const yz = s[3] * s[5] - s[0] * s[4];
    const zx = s[3] * s[4] - s[1] * s[5];
    const determinant = s[0] * xx + s[3] * xy + s[5] * zx;
    least[0] = (xx * s[6] + xy * s[7] + zx * s[8]) / determinant;
    least[1] = (xy * s[6] + yy * s[7] + yz * s[8]) / determinant;
    least[2] = (zx * s[6] + yz * s[7] + zz * s[8]) / determinant;
    return least;
  }
}
