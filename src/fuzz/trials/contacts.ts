// In these trials the layers have no room: solids that touch, or all but touch, each other or a side of the domain.
import fc, { type Arbitrary } from 'fast-check';
import { obstacleOnWall, smallPatch, thinRod } from './details.js';
import {
  angle,
  between,
  HALF,
  length,
  overlapping,
  settings,
  solidOf,
  someLayers,
  triple,
  weighted,
  type Part,
  type Solid,
  type Trial,
} from './generators.js';
import { centreOf, dot, minus, pointsOf, turned, type Point } from './shapes.js';
import { shapeOf } from './trial-case.js';

const SIDES: readonly Point[] = [
  [0, 0, -1],
  [0, 0, 1],
  [-1, 0, 0],
  [1, 0, 0],
  [0, -1, 0],
  [0, 1, 0],
];

const angles = triple(angle);
const times = (factor: number, point: Point): number[] => point.map((value) => factor * value);
const turn = (point: Point, by: readonly number[]): Point =>
  turned({ name: '', positions: point, indices: [] }, by).positions;

/** Draws the gap between two solids, in wall cells. A negative one is an overlap. */
const slightGap = fc.constantFrom(0, 0, 1e-9, -1e-9, 1e-6, -1e-6, 1e-3, -1e-3, 0.02, -0.02, 0.1);
const narrowGap = weighted<number>([1, fc.constantFrom(1, 0.5, 0.25, 0.1, 0.03)], [1, between(0.03, 2)]);

/** Draws a convex solid, small enough that two fit side by side in the domain. */
const body: Arbitrary<Solid> = weighted(
  [1, solidOf('block', length(1, 1.5), length(1, 1.5), length(1, 1.5))],
  [1, solidOf('cylinder', length(1.5, 2), length(2, 3), fc.constantFrom(6, 24))],
  [1, solidOf('sphere', length(2, 2.5), fc.constantFrom(8, 24))],
);
/** Draws a convex solid, small enough for three in a row. */
const smallBody: Arbitrary<Solid> = weighted(
  [1, solidOf('block', fc.constant(1), fc.constant(1), length(1, 1.2))],
  [1, solidOf('cylinder', fc.constant(1.5), fc.constant(2), fc.constantFrom(6, 24))],
  [1, solidOf('sphere', between(1.6, 1.8), fc.constant(24))],
);
const partOf = (solid: Arbitrary<Solid>): Arbitrary<Part> =>
  fc.record({ solid, angles, offset: triple(length(-0.5, 0.5)), isInsideOut: fc.constant(false) });

/** Returns the middle of the corner, edge or face of a convex part that reaches furthest along `direction`. */
function tipOf(part: Part, direction: Point): Point {
  const points = pointsOf(shapeOf(part));
  const reach = Math.max(...points.map((point) => dot(point, direction)));
  return centreOf(points.filter((point) => dot(point, direction) > reach - 1e-12));
}

/** Moves a part so that it faces `place` from along `direction`, across the gap. */
function placedAt(part: Part, place: Point, direction: Point, gap: number): Part {
  const shift = minus(place, tipOf(part, times(-1, direction)));
  return { ...part, offset: part.offset.map((value, axis) => value + shift[axis] + gap * direction[axis]) };
}

/** Makes a trial of clean solids, meshed outside and with layers. */
const layered = (parts: Arbitrary<Part[]>): Arbitrary<Trial> =>
  fc.tuple(parts, settings, someLayers).map(([drawn, own, layers]) => ({
    parts: drawn,
    damage: null,
    settings: { ...own, layers, inside: false, floor: -HALF, closeGaps: null },
  }));

/** Draws two parts that face each other near the middle of the domain. */
function pair(first: Part, second: Part, direction: Point, gap: number): Part[] {
  return [placedAt(first, first.offset, times(-1, direction), 0), placedAt(second, first.offset, direction, gap)];
}

/** Draws two solids that are tangent, or almost so. */
export const nearContact: Arbitrary<Trial> = layered(
  fc
    .tuple(partOf(body), partOf(body), angles, slightGap)
    .map(([first, second, by, gap]) => pair(first, second, turn([0, 0, 1], by), gap)),
);

/** Draws a solid on a side of the domain, as a tyre is on the road. */
export const sideContact: Arbitrary<Trial> = layered(
  fc
    .tuple(partOf(body), fc.constantFrom(...SIDES), weighted<number>([3, slightGap], [1, narrowGap]))
    .map(([part, side, gap]) => {
      const place = part.offset.map((value, axis) => (side[axis] === 0 ? value : HALF * side[axis]));
      return [placedAt(part, place, times(-1, side), gap)];
    }),
);

/** Draws a plate with a parallel plate, or with any solid, across a gap of up to two cells. */
const plate = solidOf('block', length(2, 3), length(2, 3), length(0.5, 1));
export const thinGap: Arbitrary<Trial> = layered(
  fc
    .tuple(partOf(plate), weighted([2, plate], [1, body]), narrowGap)
    .map(([first, solid, gap]) => pair(first, { ...first, solid }, turn([0, 0, 1], first.angles), gap)),
);

/** Draws a hub with two to four parts round it, each of which touches it, overlaps it or stands just clear. */
export const assembly: Arbitrary<Trial> = layered(
  fc
    .tuple(
      partOf(smallBody),
      fc.uniqueArray(
        fc.record({
          part: partOf(smallBody),
          side: fc.constantFrom(...SIDES),
          gap: weighted<number>([2, slightGap], [1, between(-0.5, 0.5)]),
        }),
        { minLength: 2, maxLength: 4, selector: ({ side }) => side },
      ),
    )
    .map(([hub, others]) => [hub, ...others.map(({ part, side, gap }) => placedAt(part, tipOf(hub, side), side, gap))]),
);

/** Draws any of the fuzzer's trials. */
export const trial: Arbitrary<Trial> = weighted(
  [18, overlapping],
  [3, nearContact],
  [3, sideContact],
  [3, thinGap],
  [3, assembly],
  [1, obstacleOnWall],
  [1, thinRod],
  [1, smallPatch],
);
