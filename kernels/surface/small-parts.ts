import { cosDegrees } from '../basic/vector.js';
import type { Features } from './features.js';
import { refineSmallPatches } from './patch-borders.js';
import { refineRods } from './rods.js';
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
const LEAST_BUDGET = 20_000;

/** A rod may be lost if its cells are this many times the size that it needs. */
const TOO_COARSE = 1.5;

export interface SmallPartSizes {
  /** For each triangle, the size that keeps the thin rod or the small patch that it is part of. It is infinite for any other. */
  readonly sizes: Float64Array;
  /** The rods' triangles that cannot have the size that they need. */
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
  let budget = LEAST_BUDGET;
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
