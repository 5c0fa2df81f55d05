// This file measures, simplifies and divides polygons that lie in a coordinate plane.
import type { int } from '../basic/subset.js';
import { arc } from './polygon.js';

/** This is a point of a polygon in a coordinate plane. */
export interface FlatPoint {
  readonly u: number;
  readonly v: number;
}

const turn = (a: FlatPoint, b: FlatPoint, c: FlatPoint): number =>
  (b.u - a.u) * (c.v - a.v) - (b.v - a.v) * (c.u - a.u);

/** Returns the area, which is positive if the polygon runs counter-clockwise. */
export function signedArea<Corner extends FlatPoint>(polygon: readonly Corner[]): number {
  let twice = 0.0;
  for (let index = 2; index < polygon.length; index++) twice += turn(polygon[0], polygon[index - 1], polygon[index]);
  return twice / 2;
}

export function encloses<Corner extends FlatPoint>(polygon: readonly Corner[], point: FlatPoint): boolean {
  let isInside = false;
  for (let index = 0; index < polygon.length; index++) {
    const a = polygon[index];
    const b = polygon[(index + 1) % polygon.length];
    if (a.v > point.v !== b.v > point.v && turn(a, b, point) > 0 === b.v > a.v) isInside = !isInside;
  }
  return isInside;
}

function segmentsCross(a: FlatPoint, b: FlatPoint, c: FlatPoint, d: FlatPoint): boolean {
  return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}

function distanceToSegment(point: FlatPoint, a: FlatPoint, b: FlatPoint): number {
  const du = b.u - a.u;
  const dv = b.v - a.v;
  const share = Math.min(1, Math.max(0, ((point.u - a.u) * du + (point.v - a.v) * dv) / (du * du + dv * dv || 1)));
  return Math.sqrt((point.u - a.u - share * du) ** 2 + (point.v - a.v - share * dv) ** 2);
}

/**
 * Adds to `kept`, furthest first, the points of a path that are over their tolerance from the kept ones' line (the
 * Douglas-Peucker method).
 */
export function keepFurthest<Corner extends FlatPoint>(
  path: readonly Corner[],
  kept: boolean[],
  most: int,
  tolerances: readonly number[],
): void {
  for (let added = 0; added < most; added++) {
    let furthest = -1;
    let worst = 1.0;
    for (let index = 1, from = 0; index < path.length; index++) {
      if (kept[index]) {
        from = index;
        continue;
      }
      const excess = distanceToSegment(path[index], path[from], path[kept.indexOf(true, index)]) / tolerances[index];
      if (!(excess > worst)) continue;
      furthest = index;
      worst = excess;
    }
    if (furthest < 0) return;
    kept[furthest] = true;
  }
}

function crossesPolygon<Corner extends FlatPoint>(a: FlatPoint, b: FlatPoint, polygon: readonly Corner[]): boolean {
  for (let index = 0; index < polygon.length; index++)
    if (segmentsCross(a, b, polygon[index], polygon[(index + 1) % polygon.length])) return true;
  return false;
}

const bearing = (from: FlatPoint, to: FlatPoint): number => Math.atan2(to.v - from.v, to.u - from.u);

/** A bridge joins corner `i` of an outline to corner `j` of its hole. The best ones point straight out of the hole. */
interface Bridge {
  readonly i: int;
  readonly j: int;
  readonly outward: number;
}

function bridgesOf<Corner extends FlatPoint>(outline: readonly Corner[], hole: readonly Corner[]): Bridge[] {
  let u = 0.0;
  let v = 0.0;
  for (const corner of hole) {
    u += corner.u;
    v += corner.v;
  }
  const middle: FlatPoint = { u: u / hole.length, v: v / hole.length };
  const bridges: Bridge[] = [];
  for (let i = 0; i < outline.length; i++)
    for (let j = 0; j < hole.length; j++)
      if (!crossesPolygon(outline[i], hole[j], outline) && !crossesPolygon(outline[i], hole[j], hole))
        bridges.push({ i, j, outward: Math.cos(bearing(middle, hole[j]) - bearing(hole[j], outline[i])) });
  return bridges;
}

/** Divides a polygon with a clockwise hole into two without one, by two bridges. It returns undefined if no two fit. */
export function bridgeHole<Corner extends FlatPoint>(
  outline: readonly Corner[],
  hole: readonly Corner[],
): Corner[][] | undefined {
  const bridges = bridgesOf(outline, hole);
  let best: Corner[][] | undefined = undefined;
  let bestScore = -Infinity;
  for (const first of bridges) {
    for (const second of bridges) {
      if (
        first.i >= second.i ||
        first.j === second.j ||
        segmentsCross(outline[first.i], hole[first.j], outline[second.i], hole[second.j])
      )
        continue;
      const one = arc(outline, first.i, second.i).concat(arc(hole, second.j, first.j));
      const other = arc(outline, second.i, first.i).concat(arc(hole, first.j, second.j));
      const balance = Math.min(signedArea(one), signedArea(other)) / signedArea(outline);
      const score = Math.min(first.outward, second.outward) + balance;
      if (!(balance >= 0 && score > bestScore)) continue;
      best = [one, other];
      bestScore = score;
    }
  }
  return best;
}
