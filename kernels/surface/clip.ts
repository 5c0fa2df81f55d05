// This file clips a surface to a box, and moves it clear of the box's sides.
import { closeScratch, compiled, openScratch, type int } from '../basic/subset.js';
import { mix, type Vector } from '../basic/vector.js';
import { grownBox, type Box } from '../geometry/box.js';
import { polygonArea } from '../geometry/polygon.js';
import { cornersOf, countVertices, normalOf, triangleOf, type IndexedTriangles, type Triangles } from './triangles.js';

/** Returns the part of a convex polygon that is beyond a plane: above it for a `side` of 1, and below for -1. */
function beyond(polygon: readonly Vector[], axis: int, plane: number, side: int): Vector[] {
  const part: Vector[] = [];
  for (let index = 0; index < polygon.length; index++) {
    const from = polygon[(index || polygon.length) - 1];
    const to = polygon[index];
    const isIn = side * (to[axis] - plane) > 0;
    if (isIn !== side * (from[axis] - plane) > 0)
      part.push(mix(from, to, (plane - from[axis]) / (to[axis] - from[axis])));
    if (isIn) part.push(to);
  }
  return part;
}

function between(polygon: readonly Vector[], box: Box, axis: int): Vector[] {
  return beyond(beyond(polygon, axis, box[axis], 1), axis, box[axis + 3], -1);
}

export function isWithin({ xyz, triangles }: IndexedTriangles, triangle: int, box: Box): boolean {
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
export function isBeyond({ xyz, triangles }: IndexedTriangles, triangle: int, box: Box, axes = 3): boolean {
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
export const clippedTriangle = (surface: IndexedTriangles, triangle: int, box: Box): Vector[] =>
  between(between(between(cornersOf(surface, triangle), box, 0), box, 1), box, 2);

/** Returns the signed volume between a polygon and the plane z = bottom. */
function volumeOver(polygon: readonly Vector[], bottom: number): number {
  let volume = 0.0;
  for (let corner = 2; corner < polygon.length; corner++) {
    const fan: Vector[] = [polygon[0], polygon[corner - 1], polygon[corner]];
    volume += polygonArea(fan).vector[2] * ((fan[0][2] + fan[1][2] + fan[2][2]) / 3 - bottom);
  }
  return volume;
}

/**
 * Returns the part of the box that a closed surface holds, by the divergence theorem along z. It is negative if the
 * normals point inward.
 */
export const volumeInBox = compiled('volumeInBox', (surface: IndexedTriangles, box: Box): number => {
  const { xyz, triangles } = surface;
  const tallBox = grownBox(box, 0);
  tallBox[2] = -Infinity;
  tallBox[5] = Infinity;
  let volume = 0.0;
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
      const scratch = openScratch();
      const part = between(between(cornersOf(surface, triangle), box, 0), box, 1);
      volume += volumeOver(beyond(part, 2, box[2], 1), box[2]) - volumeOver(beyond(part, 2, box[5], 1), box[5]);
      closeScratch(scratch);
    }
  }
  return volume;
});

/**
 * Moves triangles that lie on a side of the domain, to within `tolerance`, just clear of it: out of the domain if they
 * are caps or have the solid on its side, so that no film of fluid is left; into it otherwise, so that an inlet keeps
 * its name. It returns the new positions, or undefined if none has moved.
 */
export const nudgeOffSides = compiled(
  'nudgeOffSides',
  (surface: Triangles, domain: Box, tolerance: number): Float64Array | undefined => {
    const moved: IndexedTriangles = { xyz: surface.xyz.slice(), triangles: surface.triangles };
    let hasMoved = false;
    for (let side = 0; side < 6; side++)
      if (nudgeOffSide(moved, surface.isCap, side, domain[side], tolerance)) hasMoved = true;
    return hasMoved ? moved.xyz : undefined;
  },
);

/** A vertex near a side stays, or goes into the domain, or goes out of it. The last wins. */
const STAYS = 1;
const GOES_IN = 2;
const GOES_OUT = 3;

function nudgeOffSide(
  surface: IndexedTriangles,
  isCap: Uint8Array,
  side: int,
  plane: number,
  tolerance: number,
): boolean {
  const { xyz, triangles } = surface;
  const axis = side % 3;
  const outward = side < 3 ? -1 : 1;
  const moves = new Uint8Array(countVertices(surface));
  let near = 0;
  for (let vertex = 0; vertex < moves.length; vertex++) {
    if (Math.abs(xyz[3 * vertex + axis] - plane) > tolerance) continue;
    moves[vertex] = STAYS;
    near++;
  }
  if (near === 0) return false;
  for (let at = 0; at < triangles.length; at += 3) {
    if (!moves[triangles[at]] || !moves[triangles[at + 1]] || !moves[triangles[at + 2]]) continue;
    const scratch = openScratch();
    const move = isCap[triangleOf(at)] || normalOf(surface, triangleOf(at))[axis] * outward > 0 ? GOES_OUT : GOES_IN;
    closeScratch(scratch);
    for (let corner = at; corner < at + 3; corner++)
      moves[triangles[corner]] = Math.max(move, moves[triangles[corner]]);
  }
  for (let vertex = 0; vertex < moves.length; vertex++)
    if (moves[vertex] > STAYS)
      xyz[3 * vertex + axis] = plane + 1e-6 * tolerance * (moves[vertex] === GOES_OUT ? outward : -outward);
  return true;
}
