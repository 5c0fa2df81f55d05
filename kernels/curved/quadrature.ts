// These functions integrate along the sides of curved cut cells, and over the cells.
import type { int } from '../basic/subset.js';
import type { PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn } from '../geometry/spline.js';
import { addMultiple, innerProduct } from '../linear/gmres.js';
import { gaussRule, type Rule } from '../linear/line-elements.js';
import { determinantOf, inverseOf, times, type Shape } from '../triangles/metric.js';
import { eachPart, type Contour } from './contour.js';

// The first part integrates along a cell's sides, and by the divergence theorem over the cell.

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
const lineRule = (degree: number): Rule => (rules[degree >> 1] ??= gaussRule((degree >> 1) + 1));

export const termsUpTo = (degree: int): int => ((degree + 1) * (degree + 2)) >> 1;

/** Fills `values` with 1, x, y, x², xy, y², and so on. */
export function fillMonomials(values: Float64Array, degree: int, x: number, y: number): void {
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
  const moments = new Float64Array(termsUpTo(degree));
  const values = new Float64Array(termsUpTo(degree));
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

// The rest makes quadrature rules for cut cells. As in Fidkowski & Darmofal 2007, 3.3, the weights are fitted to
// moments from the divergence theorem. But the points come from a rule that is nearly right already, so every weight
// stays positive, and most can then be dropped.

/** Each point has an x, a y and a weight. */
export type AreaRule = readonly (readonly [number, number, number])[];

const FACETS = 24;
/** A moment may be in error by this fraction of the area. */
const EXACT = 1e-12;
const MAX_TRIES = 4;

/**
 * Puts Gauss points on vertical lines. The lines stand at Gauss points between the x values where the outline has a
 * corner or turns back.
 */
function scanned(paths: readonly PlanePoint[][], degree: number): AreaRule {
  const turns = paths.flatMap((path) =>
    path.filter(([x], at) => !((x - path[at - 1]?.[0]) * (path[at + 1]?.[0] - x) > 0)).map(([x]) => x),
  );
  const stops = [...new Set(turns)].toSorted((a, b) => a - b);
  const { abscissae, weights } = lineRule(degree);
  const rule: [number, number, number][] = [];
  for (let slab = 1; slab < stops.length; slab++) {
    const width = stops[slab] - stops[slab - 1];
    if (width < 1e-9) continue;
    abscissae.forEach((across, line) => {
      const x = stops[slab - 1] + across * width;
      const heights = [] as number[];
      for (const path of paths)
        for (let at = 1; at < path.length; at++) {
          const from = path[at - 1];
          const to = path[at];
          if (from[0] > x !== to[0] > x)
            heights.push(from[1] + ((x - from[0]) / (to[0] - from[0])) * (to[1] - from[1]));
        }
      heights.sort((a, b) => a - b);
      for (let at = 1; at < heights.length; at += 2) {
        const low = heights[at - 1];
        const height = heights[at] - heights[at - 1];
        if (height > 0)
          abscissae.forEach((up, row) =>
            rule.push([x, low + up * height, weights[line] * weights[row] * width * height]),
          );
      }
    });
  }
  return rule;
}

/** Returns a row for each monomial, with its value at each point times the root of that point's weight. */
function weightedMonomials(rule: AreaRule, degree: number): Float64Array[] {
  const values = new Float64Array(termsUpTo(degree));
  const rows = Array.from(values, () => new Float64Array(rule.length));
  rule.forEach(([x, y, weight], point) => {
    fillMonomials(values, degree, x, y);
    for (let term = 0; term < values.length; term++) rows[term][point] = Math.sqrt(weight) * values[term];
  });
  return rows;
}

/** Does a Gram-Schmidt QR in place, and takes the same steps on `followers`. A dependent row becomes zero. */
export function orthonormalise(rows: readonly Float64Array[], followers: readonly Float64Array[]): void {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const follower = followers[index];
    const before = innerProduct(row, row);
    for (let earlier = 0; earlier < index; earlier++) {
      const part = innerProduct(row, rows[earlier]);
      addMultiple(row, -part, rows[earlier]);
      addMultiple(follower, -part, followers[earlier]);
    }
    const after = innerProduct(row, row);
    const scale = after > 1e-22 * before ? 1 / Math.sqrt(after) : 0.0;
    for (let at = 0; at < row.length; at++) row[at] *= scale;
    for (let at = 0; at < follower.length; at++) follower[at] *= scale;
  }
}

/** Returns each exact moment less the rule's value of it. */
function shortfalls(rule: AreaRule, moments: Float64Array, degree: number): Float64Array {
  const left = moments.slice();
  const values = new Float64Array(moments.length);
  for (const [x, y, weight] of rule) {
    fillMonomials(values, degree, x, y);
    addMultiple(left, -weight, values);
  }
  return left;
}

/**
 * Changes the sizes, by Carathéodory's theorem, so that at most one per row is not zero, none is negative, and each
 * row's sum is kept.
 */
function thin(rows: readonly Float64Array[], sizes: Float64Array): void {
  function pivot(row: Float64Array, column: number): number {
    const scale = 1 / row[column];
    for (let at = 0; at < row.length; at++) row[at] *= scale;
    for (const other of rows) if (other !== row) addMultiple(other, -other[column], row);
    return column;
  }
  const largestIn = (row: Float64Array): number =>
    row.reduce((best, value, at) => (Math.abs(value) > Math.abs(row[best]) ? at : best), 0);
  const kept = rows.map((row) => pivot(row, largestIn(row)));
  for (let column = 0; column < sizes.length; column++) {
    if (sizes[column] === 0 || kept.includes(column)) continue;
    let moved = sizes[column];
    let emptied = -1;
    rows.forEach((row, at) => {
      if (sizes[kept[at]] + moved * row[column] < 0) [moved, emptied] = [-sizes[kept[at]] / row[column], at];
    });
    rows.forEach(
      (row, at) => (sizes[kept[at]] = at === emptied ? 0 : Math.max(0, sizes[kept[at]] + moved * row[column])),
    );
    sizes[column] -= moved;
    if (emptied >= 0) kept[emptied] = pivot(rows[emptied], column);
  }
}

/**
 * Returns the rule with the least change to its weights that gives the moments (eq. 4). If they are positive, a rule
 * with fewer points comes first.
 */
function fitted(rough: AreaRule, moments: Float64Array, degree: number): AreaRule[] {
  const rows = weightedMonomials(rough, degree);
  const lacks = Array.from(shortfalls(rough, moments, degree), (lack) => Float64Array.of(lack));
  orthonormalise(rows, lacks);
  const sizes = Float64Array.from(rough, ([, , weight]) => Math.sqrt(weight));
  rows.forEach((row, term) => addMultiple(sizes, lacks[term][0], row));
  const sized = (): AreaRule =>
    rough.flatMap(([x, y, weight], at) => (sizes[at] === 0 ? [] : [[x, y, sizes[at] * Math.sqrt(weight)] as const]));
  const whole = sized();
  if (sizes.some((size) => size < 0)) return [whole];
  thin(
    rows.filter((row) => row.some((value) => value !== 0)),
    sizes,
  );
  return [sized(), whole];
}

/** Returns a rule that is exact for polynomials up to `degree`. */
export function cutCellRule(boundary: CellBoundary, frame: Frame, degree: number): AreaRule {
  const [x0, y0] = frame.centre;
  const [a, b, c, d] = inverseOf(frame.shape);
  const moments = momentsOf(boundary, frame, degree);
  const isValid = (rule: AreaRule): boolean =>
    rule.every(([, , weight]) => weight > 0) &&
    shortfalls(rule, moments, degree).every((lack) => Math.abs(lack) < EXACT * moments[0]);
  for (let tries = 1; ; tries++) {
    const paths = boundary.sides.map((side) =>
      pathOfSide(boundary, side, FACETS * tries ** 3).map(([x, y]): PlanePoint => [
        a * (x - x0) + b * (y - y0),
        c * (x - x0) + d * (y - y0),
      ]),
    );
    const rules = fitted(scanned(paths, tries * (degree + 2)), moments, degree);
    const rule = rules.find(isValid) ?? (tries === MAX_TRIES && rules.at(-1));
    if (rule) return placed(rule, frame);
  }
}

function placed(rule: AreaRule, { centre: [x, y], shape }: Frame): AreaRule {
  const [a, b, c, d] = shape;
  const scale = determinantOf(shape);
  return rule.map(([u, v, weight]) => [x + a * u + b * v, y + c * u + d * v, scale * weight]);
}

/** Returns the rule for a whole triangle: a square's rule, with one side of the square collapsed to a point. */
export function triangleRule(frame: Frame, degree: number): AreaRule {
  const up = lineRule(degree + 1);
  const across = lineRule(degree);
  const height = Math.sqrt(3) / 2;
  const rule = up.abscissae.flatMap((v, row) =>
    across.abscissae.map(
      (u, at) =>
        [(u - 0.5) * (1 - v), height * (v - 1 / 3), height * (1 - v) * up.weights[row] * across.weights[at]] as const,
    ),
  );
  return placed(rule, frame);
}
