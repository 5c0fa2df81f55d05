// An inviscid flow has no one steady state round a blunt base, so the two sides are carried on until they meet.
import { leastBy, sum } from '../basic/lists.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { slopeOn, straightCubic, type Cubic } from '../geometry/spline.js';
import { cornersOf } from './contour.js';

/** A blunt base is at most this fraction of the loop's length. */
const MOST_BASE = 0.015;
/** A tip is at most this many times as long as its base is high. */
const MOST_TIP = 8;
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
  const most = MOST_BASE * sum(cubics.map(({ from, to }) => planeDistance(from, to)));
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
      meeting > 0 && meeting < MOST_TIP * height
        ? [upper.to[0] + meeting * ax, upper.to[1] + meeting * ay]
        : [upper.to[0] + gx / 2 + MOST_TIP * height * dx, upper.to[1] + gy / 2 + MOST_TIP * height * dy];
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
