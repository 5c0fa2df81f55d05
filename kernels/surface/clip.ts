// This file clips a surface to a box, and moves it clear of the box's sides.
import { mix, type Vector } from '../basic/vector.js';
import type { Box } from '../geometry/box.js';
import { polygonArea } from '../geometry/polygon.js';
import { cornersOf, normalOf, type Triangles } from './triangles.js';

type Surface = Pick<Triangles, 'xyz' | 'triangles'>;

/** Returns the part of a convex polygon that is beyond a plane: above it for a `side` of 1, and below for -1. */
function beyond(polygon: readonly Vector[], axis: number, plane: number, side: number): Vector[] {
  return polygon.flatMap((to, index) => {
    const from = polygon.at(index - 1)!;
    const isIn = side * (to[axis] - plane) > 0;
    const crossing =
      isIn === side * (from[axis] - plane) > 0 ? [] : [mix(from, to, (plane - from[axis]) / (to[axis] - from[axis]))];
    return isIn ? [...crossing, to] : crossing;
  });
}

function between(polygon: readonly Vector[], box: Box, axis: number): Vector[] {
  return beyond(beyond(polygon, axis, box[axis], 1), axis, box[axis + 3], -1);
}

export function isWithin({ xyz, triangles }: Surface, triangle: number, box: Box): boolean {
  for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
    const at = 3 * triangles[corner];
    if (!(
      xyz[at] > box[0] &&
      xyz[at] < box[3] &&
      xyz[at + 1] > box[1] &&
      xyz[at + 1] < box[4] &&
      xyz[at + 2] > box[2] &&
      xyz[at + 2] < box[5]
    ))
      return false;
  }
  return true;
}

/** Returns whether all a triangle's corners are beyond one side of the box, of those along its first `axes` axes. */
export function isBeyond({ xyz, triangles }: Surface, triangle: number, box: Box, axes = 3): boolean {
  const a = 3 * triangles[3 * triangle];
  const b = 3 * triangles[3 * triangle + 1];
  const c = 3 * triangles[3 * triangle + 2];
  for (let axis = 0; axis < axes; axis++) {
    if (xyz[a + axis] <= box[axis] && xyz[b + axis] <= box[axis] && xyz[c + axis] <= box[axis]) return true;
    if (xyz[a + axis] >= box[axis + 3] && xyz[b + axis] >= box[axis + 3] && xyz[c + axis] >= box[axis + 3]) return true;
  }
  return false;
}

/** Returns the triangle's part in the box as a convex polygon, which has no corners if the triangle misses the box. */
export const clippedTriangle = (surface: Surface, triangle: number, box: Box): Vector[] =>
  between(between(between(cornersOf(surface, triangle), box, 0), box, 1), box, 2);

/** Returns the signed volume between a polygon and the plane z = bottom. */
function volumeOver(polygon: readonly Vector[], bottom: number): number {
  let volume = 0;
  for (let corner = 2; corner < polygon.length; corner++) {
    const fan = [polygon[0], polygon[corner - 1], polygon[corner]];
    volume += polygonArea(fan).vector[2] * ((fan[0][2] + fan[1][2] + fan[2][2]) / 3 - bottom);
  }
  return volume;
}

/**
 * Returns the part of the box that a closed surface holds, by the divergence theorem along z. It is negative if the
 * normals point inward.
 */
export function volumeInBox(surface: Surface, box: Box): number {
  const { xyz, triangles } = surface;
  const tallBox = Float64Array.of(box[0], box[1], -Infinity, box[3], box[4], Infinity);
  let volume = 0;
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
    if (isBeyond(surface, triangle, box, 2)) continue;
    const a = 3 * triangles[3 * triangle];
    const b = 3 * triangles[3 * triangle + 1];
    const c = 3 * triangles[3 * triangle + 2];
    if (
      isWithin(surface, triangle, box) ||
      (isBeyond(surface, triangle, box) && isWithin(surface, triangle, tallBox))
    ) {
      const twiceArea = (xyz[b] - xyz[a]) * (xyz[c + 1] - xyz[a + 1]) - (xyz[b + 1] - xyz[a + 1]) * (xyz[c] - xyz[a]);
      const height = (xyz[a + 2] + xyz[b + 2] + xyz[c + 2]) / 3;
      volume += (twiceArea / 2) * (Math.min(box[5], Math.max(box[2], height)) - box[2]);
    } else {
      const part = between(between(cornersOf(surface, triangle), box, 0), box, 1);
      volume += volumeOver(beyond(part, 2, box[2], 1), box[2]) - volumeOver(beyond(part, 2, box[5], 1), box[5]);
    }
  }
  return volume;
}

/**
 * Moves triangles that lie on a side of the domain, to within `tolerance`, just clear of it: out of the domain if they
 * are caps or have the solid on its side, so that no film of fluid is left; into it otherwise, so that an inlet keeps
 * its name.
 */
export function nudgeOffSides(surface: Triangles, domain: Box, tolerance: number): void {
  const { xyz, triangles, isCap } = surface;
  for (let side = 0; side < 6; side++) {
    const axis = side % 3;
    const outward = side < 3 ? -1 : 1;
    const isOnSide = (corner: number): boolean =>
      Math.abs(xyz[3 * triangles[corner] + axis] - domain[side]) <= tolerance;
    const moves = new Map<number, number>();
    for (let triangle = 0; triangle < isCap.length; triangle++) {
      if (!isOnSide(3 * triangle) || !isOnSide(3 * triangle + 1) || !isOnSide(3 * triangle + 2)) continue;
      const direction = isCap[triangle] || normalOf(surface, triangle)[axis] * outward > 0 ? 1 : -1;
      for (const vertex of triangles.subarray(3 * triangle, 3 * triangle + 3))
        moves.set(vertex, Math.max(direction, moves.get(vertex) ?? -1));
    }
    for (const [vertex, direction] of moves)
      xyz[3 * vertex + axis] = domain[side] + 1e-6 * tolerance * direction * outward;
  }
}
