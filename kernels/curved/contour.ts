// A contour is a 2D section's walls, as cubic splines. Its parameter is a cubic's index plus the fraction of the way
// along it.
import { leastBy, sum } from '../basic/lists.js';
import { planeDistance, turnBetween, type PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn, straightCubic, type Cubic } from '../geometry/spline.js';

export interface Contour {
  /** The fluid is on their left. */
  readonly cubics: readonly Cubic[];
  /** Closed loop k has the cubics from `loopStarts[k]` up to `loopStarts[k + 1]`. */
  readonly loopStarts: readonly number[];
  /** This gives each cubic's patch. */
  readonly patches: readonly number[];
}

/** A wall has a corner where it turns by more than this many radians between two cubics. */
const MIN_TURN = 0.02;

/** The end of a loop is given as its last cubic's end, not as the start of the next loop. */
export function pointAt({ cubics }: Contour, parameter: number, isEnd = false): PlanePoint {
  const index = isEnd ? Math.ceil(parameter) - 1 : Math.floor(parameter);
  return parameter === index + 1 ? cubics[index].to : pointOn(cubics[index], parameter - index);
}

/** Returns the cubics that start at a corner. */
export function cornersOf({ cubics, loopStarts }: Contour): number[] {
  return [...cubics.keys()].filter((index) => {
    const loop = loopStarts.indexOf(index);
    const before = cubics[(loop < 0 ? index : loopStarts[loop + 1]) - 1];
    return turnBetween(slopeOn(before, 1), slopeOn(cubics[index], 0)) > MIN_TURN;
  });
}

export const lengthOf = ({ cubics }: Contour): number =>
  cubics.reduce((total, { from, to }) => total + planeDistance(from, to), 0);

// The next part finds the nearest point of the walls.

export interface NearestPoint {
  readonly distance: number;
  /** This direction, in radians, is normal to the line to the point, and so along the wall except at a corner. */
  readonly angle: number;
  /** This is the wall's radius of curvature. */
  readonly radius: number;
  readonly isCorner: boolean;
}

const RUN = 32;
const PROJECTIONS = 3;

/** Returns the angle in radians by which a cubic turns from one end to the other. */
export const turnOf = (cubic: Cubic): number => turnBetween(slopeOn(cubic, 0), slopeOn(cubic, 1));

function nearestOn(cubic: Cubic, point: PlanePoint): NearestPoint {
  let share = 0.5;
  for (let step = 0; step < PROJECTIONS; step++) {
    const [x, y] = pointOn(cubic, share);
    const [dx, dy] = slopeOn(cubic, share);
    share = Math.max(0, Math.min(1, share + ((point[0] - x) * dx + (point[1] - y) * dy) / (dx * dx + dy * dy)));
  }
  const [x, y] = pointOn(cubic, share);
  const [dx, dy] = slopeOn(cubic, share);
  const distance = planeDistance(point, [x, y]);
  const isCorner = Math.abs((point[0] - x) * dx + (point[1] - y) * dy) > 0.1 * distance * Math.hypot(dx, dy);
  const angle = isCorner ? Math.atan2(point[0] - x, y - point[1]) : Math.atan2(dy, dx);
  return { distance, angle, isCorner, radius: planeDistance(cubic.from, cubic.to) / turnOf(cubic) };
}

export function nearestFinder({ cubics }: Contour): (point: PlanePoint) => NearestPoint {
  const runs = Array.from({ length: Math.ceil(cubics.length / RUN) }, (_, run) => {
    const own = cubics.slice(RUN * run, RUN * (run + 1));
    const centre = own[own.length >> 1].from;
    return {
      own,
      centre,
      reach: Math.max(...own.map(({ from, to }) => planeDistance(from, centre) + planeDistance(from, to))),
    };
  });
  return (point) => {
    const near = leastBy(runs, ({ centre }) => planeDistance(centre, point))!.own;
    let best = nearestOn(
      leastBy(near, ({ from }) => planeDistance(from, point))!,
      point,
    );
    for (const { own, centre, reach } of runs)
      for (const cubic of planeDistance(centre, point) - reach < best.distance ? own : []) {
        if (planeDistance(cubic.from, point) - 1.1 * planeDistance(cubic.from, cubic.to) > best.distance) continue;
        const nearest = nearestOn(cubic, point);
        if (nearest.distance < best.distance) best = nearest;
      }
    return best;
  };
}

// An inviscid flow has no one steady state round a blunt base, so the two sides are carried on until they meet.

/** A blunt base is at most this fraction of the loop's length. */
const MAX_BASE = 0.015;
/** A tip is at most this many times as long as its base is high. */
const MAX_TIP = 8;
/** The cosine of the angle between the two sides must be over this. */
const ALONG = 0.5;

export interface Tip {
  /** The base is the cubics from the first up to the second, which may be past the loop's start. */
  readonly base: readonly [number, number];
  readonly sides: readonly [Cubic, Cubic];
  readonly length: number;
}

function unit([x, y]: PlanePoint): PlanePoint {
  const length = Math.hypot(x, y);
  return [x / length, y / length];
}

/** Returns the sharp tip for a clockwise loop whose last part along the stream is a short base between two corners. */
export function tipOf(cubics: readonly Cubic[], stream: PlanePoint): Tip | undefined {
  const corners = cornersOf({ cubics, loopStarts: [0, cubics.length], patches: [] });
  const most = MAX_BASE * sum(cubics.map(({ from, to }) => planeDistance(from, to)));
  const tips = corners.flatMap((first, at): Tip[] => {
    const end = corners[(at + 1) % corners.length];
    const upper = cubics.at(first - 1)!;
    const lower = cubics[end];
    const [ax, ay] = unit(slopeOn(upper, 1));
    const [bx, by] = unit(slopeOn(lower, 0));
    const [dx, dy] = unit([ax - bx, ay - by]);
    const [gx, gy] = [0, 1].map((axis) => lower.from[axis] - upper.to[axis]);
    const height = gx * dy - gy * dx;
    if (!(
      height > 0 &&
      Math.hypot(gx, gy) < most &&
      -ax * bx - ay * by > ALONG &&
      dx * stream[0] + dy * stream[1] > ALONG
    ))
      return [];
    const meeting = (gx * by - gy * bx) / (ax * by - ay * bx);
    const tip: PlanePoint =
      meeting > 0 && meeting < MAX_TIP * height
        ? [upper.to[0] + meeting * ax, upper.to[1] + meeting * ay]
        : [upper.to[0] + gx / 2 + MAX_TIP * height * dx, upper.to[1] + gy / 2 + MAX_TIP * height * dy];
    const sides = [straightCubic(upper.to, tip), straightCubic(tip, lower.from)] as const;
    return [{ base: [first, end], sides, length: planeDistance(upper.to, tip) }];
  });
  return leastBy(tips, ({ sides: [{ to }] }) => -to[0] * stream[0] - to[1] * stream[1]);
}

/**
 * Reorders a list with an item for each cubic to start after the base, and puts the tip's two items in the base's
 * place.
 */
export const withTip = <Item>(items: readonly Item[], { base: [first, end] }: Tip, own: readonly Item[]): Item[] => [
  ...(first < end ? [...items.slice(end), ...items.slice(0, first)] : items.slice(end, first)),
  ...own,
];
