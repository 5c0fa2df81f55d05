// This file finds thin rods. One that is thinner than the cells can pass between their edges, and would then be lost.
import type { int } from '../basic/subset.js';
import { findRoot, unite } from '../basic/union-find.js';
import type { Features } from './features.js';
import {
  cosineBetween,
  edgeLength,
  nextHalfedge,
  previousHalfedge,
  triangleOf,
  type ClosedSurface,
} from './triangles.js';

/** A rod's cells are this share of its diameter. */
const CELL_SHARE = 0.9;
/** Anything shorter than this many wall cells is a bump or a tip. */
const MIN_LENGTH = 3;
/** A ring whose half angle has a larger sine is round a tip, and not a rod. */
const MAX_TAPER = 0.1;

/** This class walks round sections of the surface. A dense surface needs many, so it allocates nothing. */
class SectionWalker {
  /** It holds the triangles of the last walk. */
  readonly passed: int[] = [];
  private readonly axis = new Float64Array(3);
  private readonly start = new Float64Array(3);
  private readonly entry = new Float64Array(3);

  constructor(
    private readonly surface: ClosedSurface,
    private readonly normals: Float64Array,
  ) {}

  /**
   * Returns the girth of the section that is normal to an edge at its middle. It is infinite if that is over `longest`,
   * or is of no rod.
   */
  girthAt(first: int, longest: number): number {
    const { xyz, triangles, twins } = this.surface;
    const { axis, start, entry, normals, passed } = this;
    const length = edgeLength(this.surface, first);
    for (let k = 0, a = 3 * triangles[first], b = 3 * triangles[nextHalfedge(first)]; k < 3; k++) {
      entry[k] = start[k] = (xyz[a + k] + xyz[b + k]) / 2;
      axis[k] = (xyz[b + k] - xyz[a + k]) / length;
    }
    passed.length = 0;
    let girth = 0.0;
    let taper = 0.0;
    // It is positive round a solid, and negative round a hole.
    let enclosed = 0.0;
    for (let halfedge = first; girth < longest && passed.length < twins.length;) {
      const exit = this.heightOf(previousHalfedge(halfedge)) < 0 ? nextHalfedge(halfedge) : previousHalfedge(halfedge);
      const share = this.heightOf(exit) / (this.heightOf(exit) - this.heightOf(nextHalfedge(exit)));
      let squared = 0.0;
      let slope = 0.0;
      let height = 0.0;
      for (let k = 0, a = 3 * triangles[exit], b = 3 * triangles[nextHalfedge(exit)]; k < 3; k++) {
        const place = xyz[a + k] + share * (xyz[b + k] - xyz[a + k]);
        squared += (place - entry[k]) * (place - entry[k]);
        slope += normals[3 * triangleOf(halfedge) + k] * axis[k];
        height += normals[3 * triangleOf(halfedge) + k] * (place - start[k]);
        entry[k] = place;
      }
      const span = Math.sqrt(squared);
      passed.push(triangleOf(halfedge));
      girth += span;
      taper += span * slope;
      enclosed += span * height;
      halfedge = twins[exit];
      if (halfedge === first)
        return girth < longest && enclosed > 0 && Math.abs(taper) < MAX_TAPER * girth ? girth : Infinity;
    }
    return Infinity;
  }

  private heightOf(halfedge: int): number {
    const { axis, start } = this;
    const { xyz, triangles } = this.surface;
    const at = 3 * triangles[halfedge];
    return (xyz[at] - start[0]) * axis[0] + (xyz[at + 1] - start[1]) * axis[1] + (xyz[at + 2] - start[2]) * axis[2];
  }
}

/** The bend over the two triangles' mean height is the curvature across the edge, which on such a rod is over 2 / size. */
export function mayBeOnRod(surface: ClosedSurface, { normal, area }: Features, halfedge: int, size: number): boolean {
  const own = triangleOf(halfedge);
  const other = triangleOf(surface.twins[halfedge]);
  const bend = Math.sqrt(2 - 2 * cosineBetween(normal, own, other));
  return size * bend * edgeLength(surface, halfedge) > 1.5 * (area[own] + area[other]);
}

/** A triangle has 0 until a walk passes it, and is infinite if no walk has found a rod there. */
const isGirth = (girth: number): boolean => girth > 0 && girth < Infinity;

/**
 * Lowers the sizes of the triangles on each rod that is thinner than its solid's cells, and returns those triangles.
 */
export function refineRods(
  surface: ClosedSurface,
  { normal, area }: Features,
  curved: Int32Array,
  sizeBySolid: readonly number[],
  sizes: Float64Array,
): int[] {
  const { twins, solid } = surface;
  const girths = new Float64Array(area.length);
  const found: int[] = [];
  const walker = new SectionWalker(surface, normal);
  for (const halfedge of curved) {
    if (girths[triangleOf(halfedge)] > 0) continue;
    const girth = walker.girthAt(halfedge, Math.PI * sizeBySolid[solid[triangleOf(halfedge)]]);
    for (const triangle of walker.passed) {
      if (girth < Infinity && !isGirth(girths[triangle])) found.push(triangle);
      if (girths[triangle] === 0 || girth < girths[triangle]) girths[triangle] = girth;
    }
  }
  if (found.length === 0) return found;
  const forest = new Int32Array(area.length);
  for (const triangle of found)
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++)
      if (isGirth(girths[triangleOf(twins[halfedge])])) unite(forest, triangle, triangleOf(twins[halfedge]));
  const areas = new Float64Array(area.length);
  const moments = new Float64Array(area.length);
  for (const triangle of found) {
    areas[findRoot(forest, triangle)] += area[triangle];
    moments[findRoot(forest, triangle)] += area[triangle] * girths[triangle];
  }
  const onRods: int[] = [];
  for (const triangle of found) {
    const rod = findRoot(forest, triangle);
    const meanGirth = moments[rod] / areas[rod];
    if (areas[rod] / meanGirth < MIN_LENGTH * sizeBySolid[solid[triangle]]) continue;
    // A rod that ends in a point is not followed all the way there.
    sizes[triangle] = Math.min(sizes[triangle], (CELL_SHARE * Math.max(girths[triangle], meanGirth / 2)) / Math.PI);
    onRods.push(triangle);
  }
  return onRods;
}
