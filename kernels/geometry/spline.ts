// This file fits cubic splines through points in a plane. They are parametrised by chord length, and broken at corners.
import type { int } from '../basic/subset.js';
import { planeDistance, turnBetween, type PlanePoint } from './outline.js';

/** A turn of more than this many radians is a corner. */
const SHARP_TURN = 1.35;
/** A turn of more than this is a corner too, if it stands out from its neighbours'. */
const MIN_TURN = 0.05;
/** A turn stands out if it is this many times its neighbours'. */
const STANDS_OUT = 5;
/** A closed curve is fitted with this many points repeated at each end. An end's effect falls by 3.7 a point. */
const OVERLAP = 24;
/**
 * A spline that bulges further than this share of a segment's length is ringing between uneven points, and the segment
 * stays straight.
 */
const MAX_BULGE = 0.2;

/** One segment of a spline has its ends, and the second derivatives there by a parameter that runs from 0 to 1. */
export interface Cubic {
  readonly from: PlanePoint;
  readonly to: PlanePoint;
  readonly bends: readonly [PlanePoint, PlanePoint];
}

const NO_BEND: PlanePoint = [0, 0];
export const straightCubic = (from: PlanePoint, to: PlanePoint): Cubic => ({ from, to, bends: [NO_BEND, NO_BEND] });

function coordinateOn({ from, to, bends }: Cubic, share: number, axis: int): number {
  const rest = 1 - share;
  const bend = (1 + rest) * bends[0][axis] + (1 + share) * bends[1][axis];
  return from[axis] + share * (to[axis] - from[axis]) - (share * rest * bend) / 6;
}

export const pointOn = (cubic: Cubic, share: number): PlanePoint => [
  coordinateOn(cubic, share, 0),
  coordinateOn(cubic, share, 1),
];

const rateOn = ({ from, to, bends }: Cubic, share: number, axis: int): number =>
  to[axis] - from[axis] + ((1 - 3 * (1 - share) ** 2) * bends[0][axis] + (3 * share * share - 1) * bends[1][axis]) / 6;

/** Returns the derivative of `pointOn`. */
export const slopeOn = (cubic: Cubic, share: number): PlanePoint => [rateOn(cubic, share, 0), rateOn(cubic, share, 1)];

/** Returns the most that the segment can be from its chord. */
export const bulgeOf = ({ bends }: Cubic): number =>
  Math.max(Math.hypot(bends[0][0], bends[0][1]), Math.hypot(bends[1][0], bends[1][1])) / 8;

/**
 * The first and last segments are parabolas. Under four points say too little of a curve, and are joined by straight
 * lines.
 */
function fitSmooth(points: readonly PlanePoint[]): Cubic[] {
  const steps = points.slice(1).map((point, index) => planeDistance(points[index], point));
  const [xs, ys] = [0, 1].map((axis) => {
    const seconds = new Float64Array(points.length);
    const factors = new Float64Array(points.length);
    if (points.length < 4) return seconds;
    const slopeOf = (segment: number): number => (points[segment + 1][axis] - points[segment][axis]) / steps[segment];
    // Thomas's algorithm solves the tridiagonal system.
    factors[0] = -1;
    for (let at = 1; at < steps.length; at++) {
      const pivot = 2 * (steps[at - 1] + steps[at]) - steps[at - 1] * factors[at - 1];
      factors[at] = steps[at] / pivot;
      seconds[at] = (6 * (slopeOf(at) - slopeOf(at - 1)) - steps[at - 1] * seconds[at - 1]) / pivot;
    }
    seconds[steps.length] = seconds[steps.length - 1] / (1 + factors[steps.length - 1]);
    for (let at = steps.length - 1; at >= 0; at--) seconds[at] -= factors[at] * seconds[at + 1];
    return seconds;
  });
  return steps.map((step, segment) => {
    const cubic = (scale: number): Cubic => ({
      from: points[segment],
      to: points[segment + 1],
      bends: [
        [scale * xs[segment], scale * ys[segment]],
        [scale * xs[segment + 1], scale * ys[segment + 1]],
      ],
    });
    return cubic(bulgeOf(cubic(step * step)) > MAX_BULGE * step ? 0 : step * step);
  });
}

const turnAt = (before: PlanePoint, [x, y]: PlanePoint, after: PlanePoint): number =>
  turnBetween([x - before[0], y - before[1]], [after[0] - x, after[1] - y]);

/** A path is closed if its last point repeats its first. No two points in a row may be equal. */
export function fitSpline(path: readonly PlanePoint[]): Cubic[] {
  const count = path.length - 1;
  const isClosed = planeDistance(path[0], path.at(-1)!) === 0;
  const wrap = (index: number): number => (isClosed ? ((index % count) + count) % count : index);
  const run = (first: number, last: number): PlanePoint[] =>
    Array.from({ length: last - first + 1 }, (_, index) => path[wrap(first + index)]);
  const turns = path.map((point, index) =>
    isClosed || index % count > 0 ? turnAt(path[wrap(index - 1)], point, path[wrap(index + 1)]) : Math.PI,
  );
  const corners = [...turns.keys()].filter((index) => {
    const beside = [turns[wrap(index - 1)], turns[wrap(index + 1)]].filter((turn) => turn <= SHARP_TURN);
    const least = Math.min(
      SHARP_TURN,
      Math.max(MIN_TURN, STANDS_OUT * Math.max(...(beside.length > 0 ? beside : [Math.PI]))),
    );
    return wrap(index) === index && turns[index] > least;
  });
  if (corners.length === 0) return fitSmooth(run(-OVERLAP, count + OVERLAP)).slice(OVERLAP, -OVERLAP);
  const ends = isClosed ? [...corners, corners[0] + count] : corners;
  const cubics = ends.slice(1).flatMap((last, piece) => fitSmooth(run(ends[piece], last)));
  return [...cubics.slice(count - ends[0]), ...cubics.slice(0, count - ends[0])];
}

/** Returns a path with the spline's own points, and enough between them to stay within `tolerance` of it. */
export function sampleSpline(cubics: readonly Cubic[], tolerance: number): PlanePoint[] {
  const points: PlanePoint[] = [];
  for (const cubic of cubics) {
    const pieces = Math.max(1, Math.ceil(Math.sqrt(bulgeOf(cubic) / tolerance)));
    for (let piece = 0; piece < pieces; piece++) points.push(pointOn(cubic, piece / pieces));
  }
  points.push(cubics.at(-1)!.to);
  return points;
}
