// This file measures closed outlines in a plane, and makes those of NACA sections.
import { orient2d } from 'robust-predicates';
import { leastBy } from '../basic/lists.js';

/** An outline is a list of these, whose last point joins its first. */
export type PlanePoint = readonly [number, number];

export const planeDistance = (a: PlanePoint, b: PlanePoint): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

/** Returns a vector's length as `Math.hypot` does, which compiled code lacks. */
export function planeLength([x, y]: PlanePoint): number {
  const larger = Math.max(Math.abs(x), Math.abs(y));
  return larger === 0 ? 0 : larger * Math.sqrt((x / larger) ** 2 + (y / larger) ** 2);
}

/** Returns the area, which is positive if the outline runs counter-clockwise. */
export function outlineArea(points: readonly PlanePoint[]): number {
  const [x0, y0] = points[0];
  return points.reduce((area, [x, y], index) => {
    const [nextX, nextY] = points[(index + 1) % points.length];
    return area + ((x - x0) * (nextY - y0) - (nextX - x0) * (y - y0)) / 2;
  }, 0);
}

export const furthestFrom = (points: readonly PlanePoint[], from: PlanePoint): PlanePoint =>
  leastBy(points, (point) => -planeDistance(point, from))!;

/** Returns the start of an edge that passes through another, if there is one. */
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

/** Returns the angle between two directions, in radians. */
export const turnBetween = ([ax, ay]: PlanePoint, [bx, by]: PlanePoint): number =>
  Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by));

/** The sizes of a NACA section are shares of the chord. */
export interface NacaSection {
  readonly camber: number;
  /** The camber is greatest here. */
  readonly crest: number;
  readonly thickness: number;
  /**
   * The standard section ends 2.1 % of its thickness thick. A sharp one has its last coefficient changed to close it.
   */
  readonly isSharp: boolean;
}

/**
 * Returns a four-digit section of unit chord, counter-clockwise from the trailing edge, with points crowded at both
 * ends.
 */
export function nacaOutline({ camber, crest, thickness, isSharp }: NacaSection, pointsASide: number): PlanePoint[] {
  const last = isSharp ? -0.1036 : -0.1015;
  return Array.from({ length: 2 * pointsASide + (isSharp ? 0 : 1) }, (_, index): PlanePoint => {
    const x = (1 + Math.cos((Math.PI * (pointsASide - Math.abs(index - pointsASide))) / pointsASide)) / 2;
    const half = 5 * thickness * (0.2969 * Math.sqrt(x) + x * (-0.126 + x * (-0.3516 + x * (0.2843 + x * last))));
    // The mean line is two parabolas that meet at the crest. The thickness is laid off square to it.
    const bend = camber === 0 ? 0 : camber / (x < crest ? crest : 1 - crest) ** 2;
    const height = camber - bend * (x - crest) ** 2;
    const angle = Math.atan(-2 * bend * (x - crest));
    const offset = isSharp && index === 0 ? 0 : index <= pointsASide ? half : -half;
    return [x - offset * Math.sin(angle), height + offset * Math.cos(angle)];
  });
}
