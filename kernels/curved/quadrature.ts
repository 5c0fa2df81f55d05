// These functions integrate along the sides of curved cut cells, and by the divergence theorem over the cells.
import { toInt, type int } from '../basic/subset.js';
import type { PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn } from '../geometry/spline.js';
import { innerProduct } from '../linear/gmres.js';
import { gaussRule } from '../linear/line-elements.js';
import { addScaled } from '../linear/simd.js';
import { inverseOf, times, type Shape } from '../triangles/metric.js';
import type { Contour } from './contour.js';

export interface Sides {
  /** Each side has the x and y of its start and of its end. The fluid is on its left. */
  readonly ends: Float64Array;
  /** Each side has its first and last parameters on the contour, or -1 if it is straight. */
  readonly arcs: Float64Array;
}

export interface CurvedSides extends Sides {
  readonly contour: Contour;
}

/** These sides enclose an area. */
export interface CellBoundary extends CurvedSides {
  readonly sides: readonly int[];
}

/** A frame gives coordinates in which a cell is about as wide as it is long. */
export interface Frame {
  readonly centre: PlanePoint;
  readonly shape: Shape;
}

/** A triangle of unit sides has this variance along any line. */
const UNIT_VARIANCE: number = 1 / 24;

/** No rule on a line has more points than this. */
const MAX_GAUSS = 32;
/** The rule of n points starts at n (n - 1), and is zero until it is first used. */
const GAUSS_RULES = new Float64Array(MAX_GAUSS * (MAX_GAUSS + 1));

/** Returns the Gauss rule that is exact to that degree, as each point's abscissa and then its weight. */
export function lineRule(degree: int): Float64Array {
  const count = (degree >> 1) + 1;
  const first = count * (count - 1);
  if (GAUSS_RULES[first] === 0) {
    const { abscissae, weights } = gaussRule(count);
    for (let point = 0; point < count; point++) {
      GAUSS_RULES[first + 2 * point] = abscissae[point];
      GAUSS_RULES[first + 2 * point + 1] = weights[point];
    }
  }
  return GAUSS_RULES.slice(first, first + 2 * count);
}

export const termsUpTo = (degree: int): int => ((degree + 1) * (degree + 2)) >> 1;

/** Fills `values` with 1, x, y, x², xy, y², and so on. */
export function fillMonomials(values: Float64Array, degree: int, x: number, y: number): void {
  values[0] = 1;
  for (let total = 1, at = 1; total <= degree; total++, at++) {
    for (let power = 0; power < total; power++, at++) values[at] = x * values[at - total];
    values[at] = y * values[at - total - 1];
  }
}

/**
 * Returns points of a side, each as its x and y and the step along the side that it stands for. The rule is exact to
 * that degree.
 */
export function alongSide({ contour, ends, arcs }: CurvedSides, side: int, degree: int): Float64Array {
  const from = arcs[2 * side];
  const to = arcs[2 * side + 1];
  const gauss = lineRule(from < 0 ? degree : 3 * degree + 2);
  const points = new Float64Array(2 * gauss.length * (from < 0 ? 1 : toInt(Math.ceil(to)) - toInt(from)));
  for (let index = toInt(from), out = 0; out < points.length; index++)
    for (let at = 0; at < gauss.length; at += 2, out += 4)
      if (from < 0)
        for (let axis = 0; axis < 2; axis++) {
          const step = ends[4 * side + 2 + axis] - ends[4 * side + axis];
          points[out + axis] = ends[4 * side + axis] + gauss[at] * step;
          points[out + 2 + axis] = gauss[at + 1] * step;
        }
      else {
        const first = Math.max(from - index, 0);
        const span = Math.min(to - index, 1) - first;
        const point = pointOn(contour.cubics[index], first + gauss[at] * span);
        const slope = slopeOn(contour.cubics[index], first + gauss[at] * span);
        for (let axis = 0; axis < 2; axis++) {
          points[out + axis] = point[axis];
          points[out + 2 + axis] = gauss[at + 1] * span * slope[axis];
        }
      }
  return points;
}

/** Returns the integrals of the monomials, in the frame's coordinates and its measure of area. */
export function momentsOf(boundary: CellBoundary, { centre, shape }: Frame, degree: int): Float64Array {
  const moments = new Float64Array(termsUpTo(degree));
  const values = new Float64Array(termsUpTo(degree));
  const [a, b, c, d] = inverseOf(shape);
  for (const side of boundary.sides) {
    const points = alongSide(boundary, side, degree + 1);
    for (let point = 0; point < points.length; point += 4) {
      const x = points[point] - centre[0];
      const y = points[point + 1] - centre[1];
      const dx = points[point + 2];
      const dy = points[point + 3];
      const u = a * x + b * y;
      const v = c * x + d * y;
      // Eq. 3: the divergence of (u, v) times a monomial is the monomial times its degree plus 2.
      const outward = u * (c * dx + d * dy) - v * (a * dx + b * dy);
      fillMonomials(values, degree, u, v);
      for (let total = 0, at = 0; total <= degree; total++)
        for (let power = 0; power <= total; power++, at++) moments[at] += (outward * values[at]) / (total + 2);
    }
  }
  return moments;
}

/**
 * Returns the frame of the triangle that has the cell's centre and second moments. `near` need only be roughly right.
 */
export function equivalentTriangleOf(boundary: CellBoundary, near: Frame): Frame {
  const moments = momentsOf(boundary, near, 2);
  const u = moments[1] / moments[0];
  const v = moments[2] / moments[0];
  const uu = moments[3] / moments[0];
  const uv = moments[4] / moments[0];
  const vv = moments[5] / moments[0];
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
export function pathOfSide({ contour, ends, arcs }: CurvedSides, side: int, least: int): PlanePoint[] {
  const from = arcs[2 * side];
  const to = arcs[2 * side + 1];
  const start: PlanePoint = [ends[4 * side], ends[4 * side + 1]];
  const end: PlanePoint = [ends[4 * side + 2], ends[4 * side + 3]];
  const path: PlanePoint[] = [start];
  for (let index = toInt(from); from >= 0 && index < to; index++) {
    const first = Math.max(from - index, 0);
    const span = Math.min(to - index, 1) - first;
    const parts = Math.ceil((least * span) / (to - from));
    for (let part = 1; part <= parts; part++) path.push(pointOn(contour.cubics[index], first + (span * part) / parts));
  }
  if (from >= 0) path.pop();
  path.push(end);
  return path;
}

/** Does a Gram-Schmidt QR in place, and takes the same steps on `followers`. A dependent row becomes zero. */
export function orthonormalise(rows: readonly Float64Array[], followers: readonly Float64Array[]): void {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const follower = followers[index];
    const before = innerProduct(row, row);
    for (let earlier = 0; earlier < index; earlier++) {
      const part = innerProduct(row, rows[earlier]);
      addScaled(row.length, -part, rows[earlier], 0, row, 0);
      addScaled(follower.length, -part, followers[earlier], 0, follower, 0);
    }
    const after = innerProduct(row, row);
    const scale = after > 1e-22 * before ? 1 / Math.sqrt(after) : 0.0;
    for (let at = 0; at < row.length; at++) row[at] *= scale;
    for (let at = 0; at < follower.length; at++) follower[at] *= scale;
  }
}
