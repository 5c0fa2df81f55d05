// The first part of this file finds where the walls cross a straight edge.
import type { PlanePoint } from '../geometry/outline.js';
import { bulgeOf, pointOn, type Cubic } from '../geometry/spline.js';
import type { Contour } from './contour.js';

export interface Crossing {
  /** This is the parameter on the contour. `share` runs along the edge from 0 to 1. */
  readonly parameter: number;
  readonly share: number;
  /** This is true if the wall goes to the edge's left. The fluid is then on the part of the edge before it. */
  readonly isLeftward: boolean;
}

/**
 * Builds a binary tree of boxes over the cubics, in their order. Node 1 is the root, and each node has its least x and
 * y and then its greatest.
 */
function boxTree(cubics: readonly Cubic[]): Float64Array {
  const leaves = 2 ** Math.ceil(Math.log2(cubics.length));
  const boxes = new Float64Array(8 * leaves).map((_, at) => (at % 4 < 2 ? Infinity : -Infinity));
  cubics.forEach((cubic, index) => {
    const margin = bulgeOf(cubic) + 1e-14 * Math.hypot(...cubic.from, ...cubic.to);
    for (let node = leaves + index; node > 0; node >>= 1)
      for (const axis of [0, 1]) {
        const at = 4 * node + axis;
        const from = cubic.from[axis];
        const to = cubic.to[axis];
        boxes[at] = Math.min(boxes[at], from - margin, to - margin);
        boxes[at + 2] = Math.max(boxes[at + 2], from + margin, to + margin);
      }
  });
  return boxes;
}

/**
 * Returns the parameters at which a cubic changes sides of a line. A spline knot's side is found one way for both its
 * cubics, and a point on the line counts as on its right, so a touch gives two crossings or none.
 */
function changesOfSide(cubic: Cubic, [x, y]: PlanePoint, [dx, dy]: PlanePoint): [number, boolean][] {
  const [first, last] = [cubic.from, cubic.to].map((knot) => dx * (knot[1] - y) - dy * (knot[0] - x));
  const [early, late] = cubic.bends.map((bend) => dx * bend[1] - dy * bend[0]);
  const isLeft = (t: number): boolean =>
    (1 - t) * first + t * last - (t * (1 - t) * ((2 - t) * early + (1 + t) * late)) / 6 > 0;
  // The height's slope is a t² + b t + c.
  const a = (late - early) / 2;
  const b = early;
  const c = last - first - (2 * early + late) / 6;
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  const stops = [0, ...[q / a, c / q].filter((t) => t > 0 && t < 1).toSorted((s, t) => s - t), 1];
  return stops.slice(1).flatMap((end, index): [number, boolean][] => {
    let low = stops[index];
    let high = end;
    const endsLeft = isLeft(high);
    if (isLeft(low) === endsLeft) return [];
    while (high - low > Number.EPSILON)
      if (isLeft((low + high) / 2) === endsLeft) high = (low + high) / 2;
      else low = (low + high) / 2;
    // Added to the cubic's index, it must not round to the next.
    return [[Math.min(low, 1 - 1e-10), endsLeft]];
  });
}

/** Returns a function that gives an edge's crossings, in order along it. */
export function crossingFinder({ cubics }: Contour): (from: PlanePoint, to: PlanePoint) => Crossing[] {
  const boxes = boxTree(cubics);
  const leaves = boxes.length / 8;
  return (from, to) => {
    const found = [] as Crossing[];
    const dx = to[0] - from[0];
    const dy = to[1] - from[1];
    for (const waiting = [1]; waiting.length > 0;) {
      const node = waiting.pop()!;
      const isApart = (axis: number): boolean =>
        boxes[4 * node + axis] > Math.max(from[axis], to[axis]) ||
        boxes[4 * node + 2 + axis] < Math.min(from[axis], to[axis]);
      if (isApart(0) || isApart(1)) continue;
      if (node < leaves) waiting.push(2 * node, 2 * node + 1);
      else
        for (const [t, isLeftward] of changesOfSide(cubics[node - leaves], from, [dx, dy])) {
          const [x, y] = pointOn(cubics[node - leaves], t);
          const share = (dx * (x - from[0]) + dy * (y - from[1])) / (dx * dx + dy * dy);
          if (share > 0 && share < 1) found.push({ parameter: node - leaves + t, share, isLeftward });
        }
    }
    return found.sort((a, b) => a.share - b.share);
  };
}
