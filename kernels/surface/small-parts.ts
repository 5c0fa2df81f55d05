// This file finds the cell sizes that thin rods and small patches need.
import type { int } from '../basic/subset.js';
import { smoothCosine, type Features } from './features.js';
import { refineSmallPatches, type PatchNeeds } from './patch-borders.js';
import { refineRods } from './rods.js';
import type { LooseSurface } from './triangles.js';

export interface SmallParts {
  readonly isProjected: boolean;
  readonly featureAngle: number;
  /** No cell is made smaller than this for them. */
  readonly leastSize: number;
}

/** A small patch needs this many cells of a cut, which follows a border through its cells. */
const CUT_PATCH_CELLS = 2.0;
/** It needs this many of a projection, which has only its wall's own edges to put on a border. */
const PROJECTED_PATCH_CELLS = 25.0;
/** Small parts may add this many wall faces, and as many again as the wall would have had. */
const MIN_BUDGET = 2e4;

/** A rod may be lost if its cells are this many times the size that it needs. */
const TOO_COARSE = 1.5;

/** This triangle of a rod cannot have the size that it needs. */
export interface ThinTriangle {
  readonly triangle: int;
  readonly needed: number;
}

export interface SmallPartSizes {
  /**
   * For each triangle, this is the size that keeps the thin rod or the small patch that it is part of. It is infinite
   * for any other.
   */
  readonly sizes: Float64Array;
  readonly tooThin: readonly ThinTriangle[];
}

/** `curved` has a halfedge of each edge that `mayBeOnRod`. */
export function sizesForSmallParts(
  surface: LooseSurface,
  features: Features,
  curved: Int32Array,
  sizeBySolid: readonly number[],
  { isProjected, featureAngle, leastSize }: SmallParts,
): SmallPartSizes {
  const { area } = features;
  const sizes = new Float64Array(area.length).fill(Infinity);
  const needs: PatchNeeds = {
    cornerCosine: smoothCosine(featureAngle),
    leastCells: isProjected ? PROJECTED_PATCH_CELLS : CUT_PATCH_CELLS,
    leastAcross: isProjected ? 1 : 0,
  };
  refineSmallPatches(surface, features, needs, sizes);
  // A projection keeps a rod of any thickness.
  const rods: int[] = isProjected ? [] : refineRods(surface, features, curved, sizeBySolid, sizes);
  const small: int[] = [];
  let budget = MIN_BUDGET;
  for (let triangle = 0; triangle < area.length; triangle++) {
    const size = sizeBySolid[surface.solid[triangle]];
    budget += area[triangle] / (size * size);
    if (sizes[triangle] < size) small.push(triangle);
  }
  let least = leastSize;
  while (countFacesOn(small, area, sizes, least) > budget) least *= 2;
  const tooThin: ThinTriangle[] = [];
  for (const triangle of rods)
    if (Math.min(least, sizeBySolid[surface.solid[triangle]]) > TOO_COARSE * sizes[triangle])
      tooThin.push({ triangle, needed: sizes[triangle] });
  for (const triangle of small) sizes[triangle] = Math.max(least, sizes[triangle]);
  return { sizes, tooThin };
}

/** Returns the wall faces that the triangles would have. A rod that is thinner than its cells still needs a ring of them. */
function countFacesOn(triangles: readonly int[], area: Float64Array, sizes: Float64Array, least: number): number {
  let faces = 0.0;
  for (const triangle of triangles)
    faces += area[triangle] / (Math.max(least, sizes[triangle]) * Math.max(sizes[triangle], least / 4));
  return faces;
}
