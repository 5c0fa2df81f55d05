// The first part integrates along a cell's sides, and by the divergence theorem over the cell.
import type { PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn } from '../geometry/spline.js';
import { gaussRule, type Rule } from '../linear/line-elements.js';
import { inverseOf, times, type Shape } from '../triangles/metric.js';
import { eachPart, type Contour } from './contour.js';

export interface Sides {
  /** Each side has the x and y of its start and of its end. The fluid is on its left. */
  readonly ends: Float64Array;
  /** Each side has its first and last parameters on the contour, or -1 if it is straight. */
  readonly arcs: Float64Array;
}

/** These sides enclose an area. */
export interface CellBoundary extends Sides {
  readonly contour: Contour;
  readonly sides: readonly number[];
}

/** A frame gives coordinates in which a cell is about as wide as it is long. */
export interface Frame {
  readonly centre: PlanePoint;
  readonly shape: Shape;
}

/** A triangle of unit sides has this variance along any line. */
const UNIT_VARIANCE = 1 / 24;

const rules: Rule[] = [];
/** Returns the Gauss rule that is exact to that degree. */
export const lineRule = (degree: number): Rule => (rules[degree >> 1] ??= gaussRule((degree >> 1) + 1));

export const termsUpTo = (degree: number): number => ((degree + 1) * (degree + 2)) / 2;

/** Fills `values` with 1, x, y, x², xy, y², and so on. */
export function fillMonomials(values: Float64Array, degree: number, x: number, y: number): void {
  values[0] = 1;
  for (let total = 1, at = 1; total <= degree; total++, at++) {
    for (let power = 0; power < total; power++, at++) values[at] = x * values[at - total];
    values[at] = y * values[at - total - 1];
  }
}

/** Visits points of a side, with the step along it that each stands for. The rule is exact to that degree. */
export function alongSide(
  { contour, ends, arcs }: Omit<CellBoundary, 'sides'>,
  side: number,
  degree: number,
  visit: (x: number, y: number, dx: number, dy: number) => void,
): void {
  if (arcs[2 * side] < 0) {
    const { abscissae, weights } = lineRule(degree);
    const x = ends[4 * side];
    const y = ends[4 * side + 1];
    const dx = ends[4 * side + 2] - x;
    const dy = ends[4 * side + 3] - y;
    return abscissae.forEach((abscissa, at) =>
      visit(x + abscissa * dx, y + abscissa * dy, weights[at] * dx, weights[at] * dy),
    );
  }
  const { abscissae, weights } = lineRule(3 * degree + 2);
  eachPart(contour, arcs[2 * side], arcs[2 * side + 1], (cubic, first, last) =>
    abscissae.forEach((abscissa, at) => {
      const share = first + abscissa * (last - first);
      const weight = weights[at] * (last - first);
      const [x, y] = pointOn(cubic, share);
      const [dx, dy] = slopeOn(cubic, share);
      visit(x, y, weight * dx, weight * dy);
    }),
  );
}

/** Returns the integrals of the monomials, in the frame's coordinates and its measure of area. */
export function momentsOf(boundary: CellBoundary, { centre, shape }: Frame, degree: number): Float64Array {
  const [moments, values] = [0, 1].map(() => new Float64Array(termsUpTo(degree)));
  const [a, b, c, d] = inverseOf(shape);
  for (const side of boundary.sides)
    alongSide(boundary, side, degree + 1, (x, y, dx, dy) => {
      const u = a * (x - centre[0]) + b * (y - centre[1]);
      const v = c * (x - centre[0]) + d * (y - centre[1]);
      // Eq. 3: the divergence of (u, v) times a monomial is the monomial times its degree plus 2.
      const outward = u * (c * dx + d * dy) - v * (a * dx + b * dy);
      fillMonomials(values, degree, u, v);
      for (let total = 0, at = 0; total <= degree; total++)
        for (let power = 0; power <= total; power++, at++) moments[at] += (outward * values[at]) / (total + 2);
    });
  return moments;
}

/**
 * Returns the frame of the triangle that has the cell's centre and second moments. `near` need only be roughly right.
 */
export function equivalentTriangleOf(boundary: CellBoundary, near: Frame): Frame {
  const [, u, v, uu, uv, vv] = momentsOf(boundary, near, 2).map((moment, _, [area]) => moment / area);
  const first = Math.sqrt((uu - u * u) / UNIT_VARIANCE);
  const lean = (uv - u * v) / UNIT_VARIANCE / first;
  const [x, y] = near.centre;
  const [a, b, c, d] = near.shape;
  return {
    centre: [x + a * u + b * v, y + c * u + d * v],
    shape: times(near.shape, [first, 0, lean, Math.sqrt((vv - v * v) / UNIT_VARIANCE - lean * lean)]),
  };
}

/** Returns a side as a polyline. A curved side has at least `least` segments, and every spline knot. */
export function pathOfSide(
  { contour, ends, arcs }: Omit<CellBoundary, 'sides'>,
  side: number,
  least: number,
): PlanePoint[] {
  const [from, to] = arcs.subarray(2 * side, 2 * side + 2);
  const path: PlanePoint[] = [[ends[4 * side], ends[4 * side + 1]]];
  if (from >= 0)
    eachPart(contour, from, to, (cubic, first, last) => {
      const parts = Math.ceil((least * (last - first)) / (to - from));
      for (let part = 1; part <= parts; part++) path.push(pointOn(cubic, first + ((last - first) * part) / parts));
    });
  return [...(from >= 0 ? path.slice(0, -1) : path), [ends[4 * side + 2], ends[4 * side + 3]]];
}
