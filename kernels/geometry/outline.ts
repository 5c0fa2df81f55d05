// This file measures closed outlines in a plane, and makes those of NACA sections.
import { risingOrder } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { orient2d } from './predicates.js';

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
  let area = 0;
  for (let index = 0; index < points.length; index++) {
    const point = points[index];
    const next = points[(index + 1) % points.length];
    area += ((point[0] - x0) * (next[1] - y0) - (next[0] - x0) * (point[1] - y0)) / 2;
  }
  return area;
}

/** Returns the x and y of each point in turn. */
export function coordinatesOf(points: readonly PlanePoint[]): Float64Array {
  const xy = new Float64Array(2 * points.length);
  for (let index = 0; index < points.length; index++) {
    xy[2 * index] = points[index][0];
    xy[2 * index + 1] = points[index][1];
  }
  return xy;
}

export function furthestFrom(points: readonly PlanePoint[], from: PlanePoint): PlanePoint {
  let furthest = 0;
  for (let index = 0, most = 0; index < points.length; index++) {
    const distance = planeDistance(points[index], from);
    if (!(distance > most)) continue;
    furthest = index;
    most = distance;
  }
  return points[furthest];
}

/** Returns whether the ends of an outline's edge are on opposite sides of the line of another. */
function straddles(xy: Float64Array, edge: int, line: int): boolean {
  const a = 2 * line;
  const b = (a + 2) % xy.length;
  const from = 2 * edge;
  const to = (from + 2) % xy.length;
  const first = orient2d(xy[a], xy[a + 1], xy[b], xy[b + 1], xy[from], xy[from + 1]);
  const second = orient2d(xy[a], xy[a + 1], xy[b], xy[b + 1], xy[to], xy[to + 1]);
  return Math.sign(first) * Math.sign(second) < 0;
}

/** Sweeps along x, and returns the first edge that passes through another, or -1. */
const findCrossedEdge = compiled('findCrossedEdge', (xy: Float64Array): int => {
  const lows = new Float64Array(xy.length >> 1);
  for (let edge = 0; edge < lows.length; edge++) lows[edge] = Math.min(xy[2 * edge], xy[(2 * edge + 2) % xy.length]);
  const order = risingOrder(lows);
  for (let index = 0; index < order.length; index++) {
    const edge = order[index];
    const high = Math.max(xy[2 * edge], xy[(2 * edge + 2) % xy.length]);
    for (let later = index + 1; later < order.length && lows[order[later]] <= high; later++)
      if (straddles(xy, order[later], edge) && straddles(xy, edge, order[later])) return edge;
  }
  return -1;
});

/** Returns the start of an edge that passes through another, if there is one. */
export function findCrossing(points: readonly PlanePoint[]): PlanePoint | undefined {
  const edge = findCrossedEdge(coordinatesOf(points));
  return edge < 0 ? undefined : points[edge];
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
