import { orient2d } from 'robust-predicates';
import { leastBy } from '../basic/lists.js';

/** An outline is a list of these, whose last point joins its first. */
export type PlanePoint = readonly [number, number];

export const planeDistance = (a: PlanePoint, b: PlanePoint): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Positive if it runs counter-clockwise. */
export function outlineArea(points: readonly PlanePoint[]): number {
  const [x0, y0] = points[0];
  return points.reduce((area, [x, y], index) => {
    const [nextX, nextY] = points[(index + 1) % points.length];
    return area + ((x - x0) * (nextY - y0) - (nextX - x0) * (y - y0)) / 2;
  }, 0);
}

export const furthestFrom = (points: readonly PlanePoint[], from: PlanePoint): PlanePoint =>
  leastBy(points, (point) => -planeDistance(point, from))!;

/** The start of an edge that passes through another, if there is one. */
export function findCrossing(points: readonly PlanePoint[]): PlanePoint | undefined {
  const edges = points
    .map((from, index) => {
      const to = points[(index + 1) % points.length];
      return { from, to, low: Math.min(from[0], to[0]), high: Math.max(from[0], to[0]) };
    })
    .toSorted((a, b) => a.low - b.low);
  type Edge = (typeof edges)[number];
  const parts = (line: Edge, { from, to }: Edge): boolean =>
    Math.sign(orient2d(...line.from, ...line.to, ...from)) * Math.sign(orient2d(...line.from, ...line.to, ...to)) < 0;
  return edges.find((edge, index) => {
    for (let later = index + 1; later < edges.length && edges[later].low <= edge.high; later++)
      if (parts(edge, edges[later]) && parts(edges[later], edge)) return true;
    return false;
  })?.from;
}

export function outlineHolds(points: readonly PlanePoint[], [x, y]: PlanePoint): boolean {
  const crossings = points.filter(([ax, ay], index) => {
    const [bx, by] = points[(index + 1) % points.length];
    return ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
  });
  return crossings.length % 2 === 1;
}

/** Radians between two directions. */
export const turnBetween = ([ax, ay]: PlanePoint, [bx, by]: PlanePoint): number =>
  Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by));
