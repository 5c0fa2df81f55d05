// This file measures a triangle soup, whose triangles are not yet joined, and finds its stray triangles.
import { compiled, greater, toInt, type int } from '../basic/subset.js';
import { scale, vectorAt } from '../basic/vector.js';

export const boundSoup = compiled('boundSoup', (xyz: Float64Array): Float64Array => {
  const box = new Float64Array(6);
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = axis, end = xyz.length; at < end; at += 3) {
      const value = xyz[at];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    box[axis] = low;
    box[axis + 3] = high;
  }
  return box;
});

export interface SoupSizes {
  /** These are listed by solid. */
  readonly triangles: Int32Array;
  readonly area: Float64Array;
  /** It is the sum of the cones from `apex`: positive inside a closed surface that faces outward. */
  readonly volume: number;
}

/**
 * Measures a soup, which has nine numbers a triangle. An apex near the triangles keeps the digits that a distant one
 * would cancel.
 */
export function measureSoup(xyz: Float64Array, solid: Int32Array, solids: number, apex: readonly number[]): SoupSizes {
  const triangles = new Int32Array(solids);
  const area = new Float64Array(solids);
  let volume = 0;
  for (let triangle = 0, at = 0; triangle < solid.length; triangle++, at += 9) {
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const i = at + (axis === 2 ? 0 : axis + 1);
      const j = at + (axis === 0 ? 2 : axis - 1);
      const normal = (xyz[i + 3] - xyz[i]) * (xyz[j + 6] - xyz[j]) - (xyz[j + 3] - xyz[j]) * (xyz[i + 6] - xyz[i]);
      squared += normal * normal;
      volume += normal * (xyz[at + axis] - apex[axis]);
    }
    triangles[solid[triangle]]++;
    area[solid[triangle]] += Math.sqrt(squared) / 2;
  }
  return { triangles, area, volume: volume / 6 };
}

/**
 * A stray is further from the centre than this many mean distances. A rod's ends are at 2, so this is one length beyond
 * them.
 */
const FURTHEST = 6;
/** Together, strays have no more of the area than one wall cell does at the default size. */
const MAX_AREA = 2e-4;

/**
 * Returns the triangles of a soup that reach far from all the rest and are too small to matter, but would set the
 * domain.
 */
export const findStrays = compiled('findStrays', (xyz: Float64Array): int[] => {
  const areas = new Float64Array(toInt(xyz.length / 9));
  const centre = new Float64Array(3);
  let whole = 0.0;
  for (let triangle = 0, at = 0; triangle < areas.length; triangle++, at += 9) {
    let squared = 0.0;
    for (let axis = 0; axis < 3; axis++) {
      const i = at + axis;
      const j = at + ((axis + 1) % 3);
      squared += ((xyz[i + 3] - xyz[i]) * (xyz[j + 6] - xyz[j]) - (xyz[j + 3] - xyz[j]) * (xyz[i + 6] - xyz[i])) ** 2;
    }
    whole += areas[triangle] = Math.sqrt(squared);
    for (let axis = 0; axis < 3; axis++)
      centre[axis] += areas[triangle] * (xyz[at + axis] + xyz[at + axis + 3] + xyz[at + axis + 6]);
  }
  const [x, y, z] = scale(vectorAt(centre, 0), 1 / (3 * whole));
  const reaches = new Float64Array(areas.length);
  let meanReach = 0.0;
  for (let triangle = 0; triangle < areas.length; triangle++) {
    let squared = 0.0;
    for (let at = 9 * triangle; at < 9 * triangle + 9; at += 3)
      squared = greater((xyz[at] - x) ** 2 + (xyz[at + 1] - y) ** 2 + (xyz[at + 2] - z) ** 2, squared);
    meanReach += ((reaches[triangle] = Math.sqrt(squared)) * areas[triangle]) / whole;
  }
  const strays: int[] = [];
  let strayArea = 0.0;
  for (let triangle = 0; triangle < areas.length; triangle++) {
    if (!(reaches[triangle] > FURTHEST * meanReach)) continue;
    strays.push(triangle);
    strayArea += areas[triangle];
  }
  if (!(strayArea <= MAX_AREA * whole)) strays.length = 0;
  return strays;
});
