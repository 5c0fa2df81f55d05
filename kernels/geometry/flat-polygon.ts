import { arc } from './polygon.js';

/** A point of a polygon in a coordinate plane. */
export interface FlatPoint {
  readonly u: number;
  readonly v: number;
}

const turn = (a: FlatPoint, b: FlatPoint, c: FlatPoint): number =>
  (b.u - a.u) * (c.v - a.v) - (b.v - a.v) * (c.u - a.u);

/** Positive if counter-clockwise. */
export function signedArea(polygon: readonly FlatPoint[]): number {
  let twice = 0;
  for (let index = 2; index < polygon.length; index++) twice += turn(polygon[0], polygon[index - 1], polygon[index]);
  return twice / 2;
}

export function encloses(polygon: readonly FlatPoint[], point: FlatPoint): boolean {
  const crossed = polygon.filter((a, index) => {
    const b = polygon[(index + 1) % polygon.length];
    return a.v > point.v !== b.v > point.v && turn(a, b, point) > 0 === b.v > a.v;
  });
  return crossed.length % 2 === 1;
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

/** Douglas-Peucker: adds to `kept`, furthest first, the points of a path that are over their tolerance from the kept ones' line. */
export function keepFurthest<Point extends FlatPoint>(
  path: readonly Point[],
  kept: boolean[],
  most: number,
  tolerance: (point: Point) => number,
): void {
  for (let added = 0; added < most; added++) {
    let furthest = -1;
    for (let index = 1, from = 0, worst = 1; index < path.length; index++) {
      if (kept[index]) from = index;
      const excess = kept[index]
        ? 0
        : distanceToSegment(path[index], path[from], path[kept.indexOf(true, index)]) / tolerance(path[index]);
      if (excess > worst) [furthest, worst] = [index, excess];
    }
    if (furthest < 0) return;
    kept[furthest] = true;
  }
}

/** Divides a polygon with a clockwise hole into two without one, by two bridges. Undefined if no two fit. */
export function bridgeHole<Point extends FlatPoint>(
  outline: readonly Point[],
  hole: readonly Point[],
): [Point[], Point[]] | undefined {
  const isBlocked = (a: Point, b: Point): boolean =>
    [outline, hole].some((loop) => loop.some((c, index) => segmentsCross(a, b, c, loop[(index + 1) % loop.length])));
  const middle = {
    u: hole.reduce((sum, { u }) => sum + u, 0) / hole.length,
    v: hole.reduce((sum, { v }) => sum + v, 0) / hole.length,
  };
  // The best bridges point straight out of the hole.
  const bearing = (from: FlatPoint, to: FlatPoint): number => Math.atan2(to.v - from.v, to.u - from.u);
  const bridges = outline.flatMap((outer, i) =>
    hole.flatMap((inner, j) =>
      isBlocked(outer, inner) ? [] : [{ i, j, outward: Math.cos(bearing(middle, inner) - bearing(inner, outer)) }],
    ),
  );
  let best: [Point[], Point[]] | undefined;
  let bestScore = -Infinity;
  for (const first of bridges) {
    for (const second of bridges) {
      if (
        first.i >= second.i ||
        first.j === second.j ||
        segmentsCross(outline[first.i], hole[first.j], outline[second.i], hole[second.j])
      )
        continue;
      const parts: [Point[], Point[]] = [
        [...arc(outline, first.i, second.i), ...arc(hole, second.j, first.j)],
        [...arc(outline, second.i, first.i), ...arc(hole, first.j, second.j)],
      ];
      const balance = Math.min(signedArea(parts[0]), signedArea(parts[1])) / signedArea(outline);
      const score = Math.min(first.outward, second.outward) + balance;
      if (balance >= 0 && score > bestScore) [best, bestScore] = [parts, score];
    }
  }
  return best;
}
