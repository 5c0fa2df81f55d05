// This file has the exact tests of grid points and grid lines against triangles.
import { orient2d, orient3d } from 'robust-predicates';

// By the tie rule, every grid point is taken to be moved by (ε, ε², ε³), for an ε smaller than any number. So no grid
// point lies on a triangle, no grid line meets an edge, and no vertex lies in a grid plane. Vertices are given as
// offsets into `xyz`.

export function isAbovePlane(vertexCoordinate: number, plane: number): boolean {
  return vertexCoordinate > plane;
}

/**
 * Returns +1 if the grid line along `axis` through (u, v) passes left of edge p→q, seen from above. It returns 0 only
 * if they are parallel.
 */
export function sideOfEdge(xyz: Float64Array, p: number, q: number, axis: number, u: number, v: number): number {
  const uAxis = axis === 2 ? 0 : axis + 1;
  const vAxis = axis === 0 ? 2 : axis - 1;
  const area = orient2d(xyz[p + uAxis], xyz[p + vAxis], xyz[q + uAxis], xyz[q + vAxis], u, v);
  if (area !== 0) return area < 0 ? 1 : -1;
  const byU = Math.sign(xyz[p + vAxis] - xyz[q + vAxis]);
  const byV = Math.sign(xyz[q + uAxis] - xyz[p + uAxis]);
  return uAxis < vAxis ? byU || byV : byV || byU;
}

/** Returns the sign of the triangle's normal along `axis` if the grid line through (u, v) pierces it, else 0. */
export function lineMeetsTriangle(
  xyz: Float64Array,
  a: number,
  b: number,
  c: number,
  axis: number,
  u: number,
  v: number,
): number {
  const side = sideOfEdge(xyz, a, b, axis, u, v);
  return side === sideOfEdge(xyz, b, c, axis, u, v) && side === sideOfEdge(xyz, c, a, axis, u, v) ? side : 0;
}

/**
 * Returns six times the volume of the tetrahedron, positive on the side to which the triangle's normal points. Its sign
 * is exact.
 */
export function heightOverTriangle(
  xyz: Float64Array,
  a: number,
  b: number,
  c: number,
  x: number,
  y: number,
  z: number,
): number {
  return -orient3d(
    xyz[a],
    xyz[a + 1],
    xyz[a + 2],
    xyz[b],
    xyz[b + 1],
    xyz[b + 2],
    xyz[c],
    xyz[c + 1],
    xyz[c + 2],
    x,
    y,
    z,
  );
}

/** Returns +1 if the grid point is on the side to which the triangle's normal points, and otherwise -1. */
export function sideOfTriangle(
  xyz: Float64Array,
  a: number,
  b: number,
  c: number,
  x: number,
  y: number,
  z: number,
): number {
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
export function crossingCoordinate(
  xyz: Float64Array,
  a: number,
  b: number,
  c: number,
  axis: number,
  u: number,
  v: number,
): number {
  const i = (axis + 1) % 3;
  const j = (axis + 2) % 3;
  const weight = (p: number, q: number, area: typeof orient2d): number =>
    area(xyz[p + i], xyz[p + j], xyz[q + i], xyz[q + j], u, v);
  const span =
    Math.abs(xyz[b + i] - xyz[a + i]) +
    Math.abs(xyz[c + i] - xyz[a + i]) +
    Math.abs(xyz[b + j] - xyz[a + j]) +
    Math.abs(xyz[c + j] - xyz[a + j]);
  // orient2d is sure only of its sign, which is not enough when the whole triangle projects to a sliver.
  const area =
    Math.abs(orient2d(xyz[a + i], xyz[a + j], xyz[b + i], xyz[b + j], xyz[c + i], xyz[c + j])) > 1e-7 * span * span
      ? orient2d
      : exactArea;
  const weightA = weight(b, c, area);
  const weightB = weight(c, a, area);
  const weightC = weight(a, b, area);
  const base = xyz[a + axis];
  return base + (weightB * (xyz[b + axis] - base) + weightC * (xyz[c + axis] - base)) / (weightA + weightB + weightC);
}

/** Returns orient2d in whole numbers, times 2^400. */
function exactArea(...coordinates: [number, number, number, number, number, number]): number {
  const [ax, ay, bx, by, cx, cy] = coordinates.map((value) => BigInt(Math.round(value * 2 ** 200)));
  return Number((ay - cy) * (bx - cx) - (ax - cx) * (by - cy));
}
