// This file makes triangles of the analytic shapes that have an inside, and of planes.
import {
  add,
  AXES,
  byAxis,
  cross,
  dominantAxis,
  scale,
  subtract,
  unit,
  unitAlong,
  type Vector,
} from '../basic/vector.js';

export type SolidShape =
  | { readonly type: 'box'; readonly bounds: readonly number[] }
  | { readonly type: 'sphere'; readonly centre: Vector; readonly radius: number }
  | { readonly type: 'cylinder'; readonly from: Vector; readonly to: Vector; readonly radius: number };

/** A circle has this many sides, which leaves out 0.01 % of its area. */
const SIDES = 256;

/** Returns the corners of triangles that face outward. */
export function tessellate(shape: SolidShape): Vector[][] {
  if (shape.type === 'box') return AXES.flatMap((axis) => [0, 1].flatMap((end) => sideOfBox(shape.bounds, axis, end)));
  if (shape.type === 'cylinder') {
    const along = subtract(shape.to, shape.from);
    const outline = [
      [0, 0],
      [shape.radius, 0],
      [shape.radius, 1],
      [0, 1],
    ];
    return revolved(shape.from, along, outline);
  }
  const outline = Array.from({ length: SIDES / 2 + 1 }, (_, step) => {
    const angle = (2 * Math.PI * step) / SIDES;
    return [step % (SIDES / 2) === 0 ? 0 : shape.radius * Math.sin(angle), -Math.cos(angle)];
  });
  return revolved(shape.centre, [0, 0, shape.radius], outline);
}

const halves = ([a, b, c, d]: readonly Vector[]): Vector[][] => [
  [a, b, c],
  [a, c, d],
];

function sideOfBox(bounds: readonly number[], axis: number, end: number): Vector[][] {
  const ends = [
    [end, 0, 0],
    [end, 1, 0],
    [end, 1, 1],
    [end, 0, 1],
  ];
  return halves(
    (end === 0 ? ends.toReversed() : ends).map((own) =>
      byAxis((each) => bounds[each + 3 * own[(each + 3 - axis) % 3]]),
    ),
  );
}

/** Each point of the outline is a radius, and a multiple of `along`. */
export function revolved(origin: Vector, along: Vector, outline: readonly (readonly number[])[]): Vector[][] {
  const first = unit(cross(along, unitAlong((dominantAxis(along) + 1) % 3)));
  const second = cross(unit(along), first);
  const pointAt = ([radius, height]: readonly number[], side: number): Vector => {
    const angle = (2 * Math.PI * (side % SIDES)) / SIDES;
    const outward = add(scale(first, Math.cos(angle)), scale(second, Math.sin(angle)));
    return add(add(origin, scale(along, height)), scale(outward, radius));
  };
  return outline.slice(1).flatMap((upper, index) =>
    Array.from({ length: SIDES }, (_, side) => {
      const lower = outline[index];
      const both = halves([
        pointAt(lower, side),
        pointAt(lower, side + 1),
        pointAt(upper, side + 1),
        pointAt(upper, side),
      ]);
      return both.filter((_half, half) => [lower, upper][half][0] > 0);
    }).flat(),
  );
}
