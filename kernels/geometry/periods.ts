// This file finds the images of a point in a periodic domain.
import { add, dot, length, scale, subtract, type Vector } from '../basic/vector.js';

/** A period with less than this share of its length outside the span of the others is a sum of them. */
const DEPENDENT = 1e-6;

/** Returns the part of a vector that is normal to all the periods (Gram-Schmidt). */
export function acrossPeriods(vector: Vector, periods: readonly Vector[]): Vector {
  return periods.reduce((rest, period, at) => {
    const axis = acrossPeriods(period, periods.slice(0, at));
    return subtract(rest, scale(axis, dot(rest, axis) / dot(axis, axis)));
  }, vector);
}

/** Returns the periods that some separations give: at most three, and independent. */
export const periodsAmong = (separations: readonly Vector[]): Vector[] =>
  separations.reduce<Vector[]>(
    (periods, each) => (length(acrossPeriods(each, periods)) > DEPENDENT * length(each) ? [...periods, each] : periods),
    [],
  );

/** Returns the shifts to the domain itself, which is first, and to its copies all round. */
export const shiftsToImages = (periods: readonly Vector[]): Vector[] =>
  periods.reduce<Vector[]>(
    (shifts, period) => [0, -1, 1].flatMap((turns) => shifts.map((shift) => add(shift, scale(period, turns)))),
    [[0, 0, 0]],
  );

/** A point's place along a period is its product with that period's dual. */
export interface Lattice {
  readonly periods: readonly Vector[];
  readonly duals: readonly Vector[];
}

export const latticeOf = (periods: readonly Vector[]): Lattice => ({
  periods,
  duals: periods.map((period, at) => {
    const normal = acrossPeriods(period, periods.toSpliced(at, 1));
    return scale(normal, 1 / dot(normal, period));
  }),
});

/** Returns the image of a point that is within half of each period of another point. */
export function imageOf({ periods, duals }: Lattice, point: Vector, near: Vector): Vector {
  let image = point;
  for (let at = 0; at < periods.length; at++) {
    const turns = Math.round(dot(subtract(near, point), duals[at]));
    if (turns !== 0) image = add(image, scale(periods[at], turns));
  }
  return image;
}
