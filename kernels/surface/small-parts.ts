// This file finds the cell sizes that thin rods and small patches need.
import { findRoot, unite } from '../basic/union-find.js';
import { cosDegrees } from '../basic/vector.js';
import { edgeLength, type Features } from './features.js';
import { refineSmallPatches } from './patch-borders.js';
import type { ClosedSurface } from './solids.js';
import { nextHalfedge, previousHalfedge, triangleOf } from './triangles.js';
import type { LooseSurface } from './weld.js';

export interface SmallParts {
  readonly method: 'cut' | 'project';
  readonly featureAngle: number;
  /** No cell is made smaller than this for them. */
  readonly leastSize: number;
}

/** The cut follows a border through its cells, but a projection has only its wall's own edges to put on one. */
const PATCH_CELLS = {
  cut: { leastCells: 2, leastAcross: 0 },
  project: { leastCells: 25, leastAcross: 1 },
};
/** Small parts may add this many wall faces, and as many again as the wall would have had. */
const MIN_BUDGET = 20_000;

/** A rod may be lost if its cells are this many times the size that it needs. */
const TOO_COARSE = 1.5;

export interface SmallPartSizes {
  /**
   * For each triangle, this is the size that keeps the thin rod or the small patch that it is part of. It is infinite
   * for any other.
   */
  readonly sizes: Float64Array;
  /** These triangles of rods cannot have the size that they need. */
  readonly tooThin: readonly { readonly triangle: number; readonly needed: number }[];
}

export function sizesForSmallParts(
  surface: LooseSurface,
  features: Features,
  sizeBySolid: readonly number[],
  { method, featureAngle, leastSize }: SmallParts,
): SmallPartSizes {
  const { area } = features;
  const sizes = new Float64Array(area.length).fill(Infinity);
  refineSmallPatches(
    surface,
    features,
    { cornerCosine: cosDegrees(featureAngle + 0.01), ...PATCH_CELLS[method] },
    sizes,
  );
  // A projection keeps a rod of any thickness.
  const rods = method === 'cut' ? refineRods(surface, features, sizeBySolid, sizes) : [];
  const small: number[] = [];
  let budget = MIN_BUDGET;
  for (let triangle = 0; triangle < area.length; triangle++) {
    const size = sizeBySolid[surface.solid[triangle]];
    budget += area[triangle] / (size * size);
    if (sizes[triangle] < size) small.push(triangle);
  }
  // A rod that is thinner than its cells still needs a ring of them.
  const facesAt = (least: number): number =>
    small.reduce((faces, triangle) => {
      const size = Math.max(least, sizes[triangle]);
      return faces + area[triangle] / (size * Math.max(sizes[triangle], least / 4));
    }, 0);
  let least = leastSize;
  while (facesAt(least) > budget) least *= 2;
  const tooThin = rods.flatMap((triangle) => {
    const needed = sizes[triangle];
    return Math.min(least, sizeBySolid[surface.solid[triangle]]) > TOO_COARSE * needed ? { triangle, needed } : [];
  });
  for (const triangle of small) sizes[triangle] = Math.max(least, sizes[triangle]);
  return { sizes, tooThin };
}

// A rod that is thinner than the cells can pass between their edges, and would then be lost.

/** A rod's cells are this share of its diameter. */
const CELL_SHARE = 0.9;
/** Anything shorter than this many wall cells is a bump or a tip. */
const MIN_LENGTH = 3;
/** A ring whose half angle has a larger sine is round a tip, and not a rod. */
const MAX_TAPER = 0.1;

/** This class walks round sections of the surface. A dense surface needs many, so it allocates nothing. */
class SectionWalker {
  /** It holds the triangles of the last walk. */
  readonly passed: number[] = [];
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
  girthAt(first: number, longest: number): number {
    const { xyz, triangles, twins } = this.surface;
    const { axis, start, entry, normals, passed } = this;
    const length = edgeLength(this.surface, first);
    for (let k = 0, a = 3 * triangles[first], b = 3 * triangles[nextHalfedge(first)]; k < 3; k++) {
      entry[k] = start[k] = (xyz[a + k] + xyz[b + k]) / 2;
      axis[k] = (xyz[b + k] - xyz[a + k]) / length;
    }
    passed.length = 0;
    let girth = 0;
    let taper = 0;
    // It is positive round a solid, and negative round a hole.
    let enclosed = 0;
    for (let halfedge = first; girth < longest && passed.length < twins.length;) {
      const exit = this.heightOf(previousHalfedge(halfedge)) < 0 ? nextHalfedge(halfedge) : previousHalfedge(halfedge);
      const share = this.heightOf(exit) / (this.heightOf(exit) - this.heightOf(nextHalfedge(exit)));
      let squared = 0;
      let slope = 0;
      let height = 0;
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

  private heightOf(halfedge: number): number {
    const { axis, start } = this;
    const { xyz, triangles } = this.surface;
    const at = 3 * triangles[halfedge];
    return (xyz[at] - start[0]) * axis[0] + (xyz[at + 1] - start[1]) * axis[1] + (xyz[at + 2] - start[2]) * axis[2];
  }
}

/**
 * Lowers the sizes of the triangles on each rod that is thinner than its solid's cells, and returns those triangles.
 */
function refineRods(
  surface: ClosedSurface,
  { normal, area }: Features,
  sizeBySolid: readonly number[],
  sizes: Float64Array,
): number[] {
  const { twins, solid } = surface;
  const girths = new Float64Array(area.length);
  const found: number[] = [];
  const walker = new SectionWalker(surface, normal);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const own = triangleOf(halfedge);
    const other = triangleOf(twins[halfedge]);
    if (girths[own] > 0 || other < own) continue;
    const cosine =
      normal[3 * own] * normal[3 * other] +
      normal[3 * own + 1] * normal[3 * other + 1] +
      normal[3 * own + 2] * normal[3 * other + 2];
    // The bend over the two triangles' mean height is the curvature across the edge, which on such a rod is over 2 /
    // size.
    const size = sizeBySolid[solid[own]];
    const bend = Math.sqrt(2 - 2 * cosine);
    if (!(size * bend * edgeLength(surface, halfedge) > 1.5 * (area[own] + area[other]))) continue;
    const girth = walker.girthAt(halfedge, Math.PI * size);
    for (const triangle of walker.passed) {
      if (girth < Infinity && !(girths[triangle] > 0 && girths[triangle] < Infinity)) found.push(triangle);
      if (girths[triangle] === 0 || girth < girths[triangle]) girths[triangle] = girth;
    }
  }
  if (found.length === 0) return [];
  const forest = new Int32Array(area.length);
  const isOnRod = new Set(found);
  for (const triangle of found)
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++)
      if (isOnRod.has(triangleOf(twins[halfedge]))) unite(forest, triangle, triangleOf(twins[halfedge]));
  const areas = new Float64Array(area.length);
  const moments = new Float64Array(area.length);
  for (const triangle of found) {
    areas[findRoot(forest, triangle)] += area[triangle];
    moments[findRoot(forest, triangle)] += area[triangle] * girths[triangle];
  }
  return found.filter((triangle) => {
    const rod = findRoot(forest, triangle);
    const meanGirth = moments[rod] / areas[rod];
    if (areas[rod] / meanGirth < MIN_LENGTH * sizeBySolid[solid[triangle]]) return false;
    // A rod that ends in a point is not followed all the way there.
    sizes[triangle] = Math.min(sizes[triangle], (CELL_SHARE * Math.max(girths[triangle], meanGirth / 2)) / Math.PI);
    return true;
  });
}
