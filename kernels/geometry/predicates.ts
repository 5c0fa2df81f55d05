// This file has the exact tests of grid points and grid lines against triangles.
import * as robust from 'robust-predicates';
import { inJavaScript, toInt, type int } from '../basic/subset.js';
import type { Vector } from '../basic/vector.js';

// By the tie rule, every grid point is taken to be moved by (ε, ε², ε³), for an ε smaller than any number. So no grid
// point lies on a triangle, no grid line meets an edge, and no vertex lies in a grid plane. Vertices are given as
// offsets into `xyz`.

const HALF_ULP = 2 ** -53;
/** A determinant over these shares of its terms' sizes has the right sign (Shewchuk 1997, errors A of orient2d and orient3d). */
const AREA_ERROR = (3 + 16 * HALF_ULP) * HALF_ULP;
const VOLUME_ERROR = (7 + 56 * HALF_ULP) * HALF_ULP;

const robustArea = inJavaScript(
  'robustArea',
  (ax: number, ay: number, bx: number, by: number, cx: number, cy: number): number =>
    robust.orient2d(ax, ay, bx, by, cx, cy),
);

const robustVolume = inJavaScript('robustVolume', (a: Vector, b: Vector, c: Vector, d: Vector): number =>
  robust.orient3d(...a, ...b, ...c, ...d),
);

/** Returns twice the area of a triangle, positive if it runs clockwise. Its sign is exact. */
export function orient2d(ax: number, ay: number, bx: number, by: number, cx: number, cy: number): number {
  const left = (ay - cy) * (bx - cx);
  const right = (ax - cx) * (by - cy);
  return Math.abs(left - right) >= AREA_ERROR * Math.abs(left + right)
    ? left - right
    : robustArea(ax, ay, bx, by, cx, cy);
}

export function isAbovePlane(vertexCoordinate: number, plane: number): boolean {
  return vertexCoordinate > plane;
}

/**
 * Returns +1 if the grid line along `axis` through (u, v) passes left of edge p→q, seen from above. It returns 0 only
 * if they are parallel.
 */
export function sideOfEdge(xyz: Float64Array, p: int, q: int, axis: int, u: number, v: number): int {
  const uAxis = axis === 2 ? 0 : axis + 1;
  const vAxis = axis === 0 ? 2 : axis - 1;
  const area = orient2d(xyz[p + uAxis], xyz[p + vAxis], xyz[q + uAxis], xyz[q + vAxis], u, v);
  if (area !== 0) return area < 0 ? 1 : -1;
  const byU = Math.sign(xyz[p + vAxis] - xyz[q + vAxis]);
  const byV = Math.sign(xyz[q + uAxis] - xyz[p + uAxis]);
  return toInt(uAxis < vAxis ? byU || byV : byV || byU);
}

/** Returns the sign of the triangle's normal along `axis` if the grid line through (u, v) pierces it, else 0. */
export function lineMeetsTriangle(xyz: Float64Array, a: int, b: int, c: int, axis: int, u: number, v: number): int {
  const side = sideOfEdge(xyz, a, b, axis, u, v);
  return side === sideOfEdge(xyz, b, c, axis, u, v) && side === sideOfEdge(xyz, c, a, axis, u, v) ? side : 0;
}

/**
 * Returns six times the volume of the tetrahedron, positive on the side to which the triangle's normal points. Its sign
 * is exact.
 */
export function heightOverTriangle(xyz: Float64Array, a: int, b: int, c: int, x: number, y: number, z: number): number {
  const ax = xyz[a] - x;
  const ay = xyz[a + 1] - y;
  const az = xyz[a + 2] - z;
  const bx = xyz[b] - x;
  const by = xyz[b + 1] - y;
  const bz = xyz[b + 2] - z;
  const cx = xyz[c] - x;
  const cy = xyz[c + 1] - y;
  const cz = xyz[c + 2] - z;
  const volume = az * (bx * cy - cx * by) + bz * (cx * ay - ax * cy) + cz * (ax * by - bx * ay);
  const size =
    (Math.abs(bx * cy) + Math.abs(cx * by)) * Math.abs(az) +
    (Math.abs(cx * ay) + Math.abs(ax * cy)) * Math.abs(bz) +
    (Math.abs(ax * by) + Math.abs(bx * ay)) * Math.abs(cz);
  if (Math.abs(volume) > VOLUME_ERROR * size) return -volume;
  return -robustVolume(
    [xyz[a], xyz[a + 1], xyz[a + 2]],
    [xyz[b], xyz[b + 1], xyz[b + 2]],
    [xyz[c], xyz[c + 1], xyz[c + 2]],
    [x, y, z],
  );
}

/** Returns +1 if the grid point is on the side to which the triangle's normal points, and otherwise -1. */
export function sideOfTriangle(xyz: Float64Array, a: int, b: int, c: int, x: number, y: number, z: number): int {
  let height = heightOverTriangle(xyz, a, b, c, x, y, z);
  for (let axis = 0; height === 0 && axis < 3; axis++) {
    const u = (axis + 1) % 3;
    const v = (axis + 2) % 3;
    height = -orient2d(xyz[a + u], xyz[a + v], xyz[b + u], xyz[b + v], xyz[c + u], xyz[c + v]);
  }
  return height > 0 ? 1 : -1;
}

/**
 * Returns where along `axis` a piercing grid line meets the triangle. Barycentric weights keep it on a triangle that is
 * seen edge-on.
 */
export function crossingCoordinate(xyz: Float64Array, a: int, b: int, c: int, axis: int, u: number, v: number): number {
  const i = (axis + 1) % 3;
  const j = (axis + 2) % 3;
  const span =
    Math.abs(xyz[b + i] - xyz[a + i]) +
    Math.abs(xyz[c + i] - xyz[a + i]) +
    Math.abs(xyz[b + j] - xyz[a + j]) +
    Math.abs(xyz[c + j] - xyz[a + j]);
  // orient2d is sure only of its sign, which is not enough when the whole triangle projects to a sliver.
  const isSliver = !(
    Math.abs(orient2d(xyz[a + i], xyz[a + j], xyz[b + i], xyz[b + j], xyz[c + i], xyz[c + j])) >
    1e-7 * span * span
  );
  const area = isSliver ? exactArea : orient2d;
  const weightA = area(xyz[b + i], xyz[b + j], xyz[c + i], xyz[c + j], u, v);
  const weightB = area(xyz[c + i], xyz[c + j], xyz[a + i], xyz[a + j], u, v);
  const weightC = area(xyz[a + i], xyz[a + j], xyz[b + i], xyz[b + j], u, v);
  const base = xyz[a + axis];
  return base + (weightB * (xyz[b + axis] - base) + weightC * (xyz[c + axis] - base)) / (weightA + weightB + weightC);
}

/** Returns orient2d in whole numbers, times 2^400. */
const exactArea = inJavaScript(
  'exactArea',
  (x0: number, y0: number, x1: number, y1: number, x2: number, y2: number): number => {
    const [ax, ay, bx, by, cx, cy] = [x0, y0, x1, y1, x2, y2].map((value) => BigInt(Math.round(value * 2 ** 200)));
    return Number((ay - cy) * (bx - cx) - (ax - cx) * (by - cy));
  },
);
