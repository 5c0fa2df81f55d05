import type { int } from '../basic/subset.js';
import { FEATURE_EDGE, type Features } from './features.js';
import { edgeLength, nextHalfedge, triangleOf, type ClosedSurface, type LooseSurface } from './triangles.js';

const isSmooth = ({ twins, isCap }: ClosedSurface, isCrease: Uint8Array, halfedge: int): boolean =>
  twins[halfedge] >= 0 &&
  isCrease[halfedge] !== FEATURE_EDGE &&
  !isCap[triangleOf(halfedge)] &&
  !isCap[triangleOf(twins[halfedge])];

/**
 * Sets seven numbers for each triangle from `begin` to `end - 1`: its share of the shape tensor Σ β|e| t tᵀ as xx, yy,
 * zz, xy, yz and zx, and then its area. β is the bend at edge e, and t lies across it. Bends at feature edges and caps
 * do not count.
 */
export function sumBends(
  surface: LooseSurface,
  { normal, area, isCrease }: Features,
  sums: Float64Array,
  begin: int,
  end: int,
): void {
  const { xyz, triangles, twins } = surface;
  sums.fill(0, 7 * begin, 7 * end);
  for (let halfedge = 3 * begin; halfedge < 3 * end; halfedge++) {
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
}

const near = new Float64Array(7);

/** Sets how fast a triangle's normal turns on moving along each axis (Jeong & Seo 2020, III.2), from those sums. */
export function findCurvatures(
  surface: LooseSurface,
  isCrease: Uint8Array,
  sums: Float64Array,
  triangle: int,
  curvatures: Float64Array,
): void {
  // One triangle's edges give a noisy tensor, so its smooth neighbours are counted too.
  for (let part = 0; part < 7; part++) near[part] = sums[7 * triangle + part];
  for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
    if (isSmooth(surface, isCrease, halfedge))
      for (let part = 0, at = 7 * triangleOf(surface.twins[halfedge]); part < 7; part++) near[part] += sums[at + part];
  }
  for (let axis = 0; axis < 3; axis++)
    curvatures[axis] =
      near[6] > 0 ? Math.sqrt(near[axis] ** 2 + near[3 + axis] ** 2 + near[3 + ((axis + 2) % 3)] ** 2) / near[6] : 0;
}
