import type { int } from '../basic/subset.js';
import { FEATURE_EDGE, type Features } from './features.js';
import { edgeLength, nextHalfedge, triangleOf, type ClosedSurface } from './triangles.js';

const isSmooth = ({ twins, isCap }: ClosedSurface, isCrease: Uint8Array, halfedge: int): boolean =>
  twins[halfedge] >= 0 &&
  isCrease[halfedge] !== FEATURE_EDGE &&
  !isCap[triangleOf(halfedge)] &&
  !isCap[triangleOf(twins[halfedge])];

/**
 * Returns, for each triangle and axis, how fast the normal turns on moving along that axis (Jeong & Seo 2020, III.2).
 * It is read from the shape tensor Σ β|e| t tᵀ / area, where β is the bend at edge e and t lies across it. Bends at
 * feature edges and caps do not count.
 */
export function curvatureByAxis(surface: ClosedSurface, { normal, area, isCrease }: Features): Float64Array {
  const { xyz, triangles, twins } = surface;
  // Each triangle has seven numbers: its share of the sum as xx, yy, zz, xy, yz and zx, and then its area.
  const sums = new Float64Array(7 * area.length);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const own = triangleOf(halfedge);
    const other = triangleOf(twins[halfedge]);
    sums[7 * own + 6] = area[own];
    if (!isSmooth(surface, isCrease, halfedge) || area[own] === 0) continue;
    const a = 3 * triangles[halfedge];
    const b = 3 * triangles[nextHalfedge(halfedge)];
    const length = edgeLength(surface, halfedge);
    const ex = (xyz[b] - xyz[a]) / length;
    const ey = (xyz[b + 1] - xyz[a + 1]) / length;
    const ez = (xyz[b + 2] - xyz[a + 2]) / length;
    const nx = normal[3 * own];
    const ny = normal[3 * own + 1];
    const nz = normal[3 * own + 2];
    const x = ey * nz - ez * ny;
    const y = ez * nx - ex * nz;
    const z = ex * ny - ey * nx;
    const bend = Math.asin(
      Math.max(-1.0, Math.min(1.0, x * normal[3 * other] + y * normal[3 * other + 1] + z * normal[3 * other + 2])),
    );
    const weight = (bend * length * area[own]) / (area[own] + area[other]);
    sums[7 * own] += weight * x * x;
    sums[7 * own + 1] += weight * y * y;
    sums[7 * own + 2] += weight * z * z;
    sums[7 * own + 3] += weight * x * y;
    sums[7 * own + 4] += weight * y * z;
    sums[7 * own + 5] += weight * z * x;
  }
  const curvature = new Float64Array(3 * area.length);
  const near = new Float64Array(7);
  for (let triangle = 0; triangle < area.length; triangle++) {
    // One triangle's edges give a noisy tensor, so its smooth neighbours are counted too.
    for (let part = 0; part < 7; part++) near[part] = sums[7 * triangle + part];
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
      if (isSmooth(surface, isCrease, halfedge))
        for (let part = 0; part < 7; part++) near[part] += sums[7 * triangleOf(twins[halfedge]) + part];
    }
    for (let axis = 0; axis < 3 && near[6] > 0; axis++) {
      curvature[3 * triangle + axis] =
        Math.sqrt(near[axis] ** 2 + near[3 + axis] ** 2 + near[3 + ((axis + 2) % 3)] ** 2) / near[6];
    }
  }
  return curvature;
}
