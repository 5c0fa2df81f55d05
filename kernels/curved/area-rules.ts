// These functions make quadrature rules for cut cells. As in Fidkowski & Darmofal 2007, 3.3, the weights are fitted to
// moments from the divergence theorem. But the points come from a rule that is nearly right already, so every weight
// stays positive, and most can then be dropped.
import { toInt, type int } from '../basic/subset.js';
import { addScaled } from '../linear/simd.js';
import { determinantOf, inverseOf } from '../triangles/metric.js';
import {
  fillMonomials,
  lineRule,
  momentsOf,
  orthonormalise,
  pathOfSide,
  termsUpTo,
  type CellBoundary,
  type Frame,
} from './quadrature.js';

/** Each point has an x, a y and a weight, one after another. */
export type AreaRule = number[];

const FACETS = 24;
/** A moment may be in error by this fraction of the area. */
const EXACT = 1e-12;
const MAX_TRIES = 4;

function addPoint(rule: AreaRule, x: number, y: number, weight: number): void {
  rule.push(x);
  rule.push(y);
  rule.push(weight);
}

const rising = (a: number, b: number): number => a - b;

/**
 * Puts Gauss points on vertical lines. The lines stand at Gauss points between the x values where the outline has a
 * corner or turns back. Each path has the x and y of its points.
 */
function scanned(paths: readonly Float64Array[], degree: int): AreaRule {
  const stops: number[] = [];
  for (const path of paths)
    for (let at = 0; at < path.length; at += 2)
      if (at === 0 || at === path.length - 2 || !((path[at] - path[at - 2]) * (path[at + 2] - path[at]) > 0))
        stops.push(path[at]);
  stops.sort(rising);
  const gauss = lineRule(degree);
  const rule: AreaRule = [];
  for (let slab = 1; slab < stops.length; slab++) {
    const width = stops[slab] - stops[slab - 1];
    for (let line = 0; width >= 1e-9 && line < gauss.length; line += 2) {
      const x = stops[slab - 1] + gauss[line] * width;
      const heights: number[] = [];
      for (const path of paths)
        for (let from = 0, to = 2; to < path.length; from += 2, to += 2)
          if (path[from] > x !== path[to] > x)
            heights.push(
              path[from + 1] + ((x - path[from]) / (path[to] - path[from])) * (path[to + 1] - path[from + 1]),
            );
      heights.sort(rising);
      for (let at = 1; at < heights.length; at += 2) {
        const low = heights[at - 1];
        const height = heights[at] - low;
        for (let row = 0; height > 0 && row < gauss.length; row += 2)
          addPoint(rule, x, low + gauss[row] * height, gauss[line + 1] * gauss[row + 1] * width * height);
      }
    }
  }
  return rule;
}

/** Returns a row for each monomial, with its value at each point times the root of that point's weight. */
function weightedMonomials(rule: AreaRule, degree: int): Float64Array[] {
  const count = toInt(rule.length / 3);
  const values = new Float64Array(termsUpTo(degree));
  const rows: Float64Array[] = [];
  for (let term = 0; term < values.length; term++) rows.push(new Float64Array(count));
  for (let point = 0; point < count; point++) {
    fillMonomials(values, degree, rule[3 * point], rule[3 * point + 1]);
    const root = Math.sqrt(rule[3 * point + 2]);
    for (let term = 0; term < values.length; term++) rows[term][point] = root * values[term];
  }
  return rows;
}

/** Returns each exact moment less the rule's value of it. */
function shortfalls(rule: AreaRule, moments: Float64Array, degree: int): Float64Array {
  const left = moments.slice();
  const values = new Float64Array(moments.length);
  for (let at = 0; at < rule.length; at += 3) {
    fillMonomials(values, degree, rule[at], rule[at + 1]);
    addScaled(values.length, -rule[at + 2], values, 0, left, 0);
  }
  return left;
}

/** Makes that row's entry in the column 1, and every other row's 0. */
function pivot(rows: readonly Float64Array[], index: int, column: int): void {
  const row = rows[index];
  const scale = 1 / row[column];
  for (let at = 0; at < row.length; at++) row[at] *= scale;
  for (const other of rows) if (other !== row) addScaled(row.length, -other[column], row, 0, other, 0);
}

function largestIn(row: Float64Array): int {
  let best = 0;
  for (let at = 1; at < row.length; at++) if (Math.abs(row[at]) > Math.abs(row[best])) best = at;
  return best;
}

/**
 * Changes the sizes, by Carathéodory's theorem, so that at most one per row is not zero, none is negative, and each
 * row's sum is kept.
 */
function thin(rows: readonly Float64Array[], sizes: Float64Array): void {
  const kept: int[] = [];
  for (let at = 0; at < rows.length; at++) {
    kept.push(largestIn(rows[at]));
    pivot(rows, at, kept[at]);
  }
  for (let column = 0; column < sizes.length; column++) {
    if (sizes[column] === 0 || kept.includes(column)) continue;
    let moved = sizes[column];
    let emptied = -1;
    for (let at = 0; at < rows.length; at++) {
      if (!(sizes[kept[at]] + moved * rows[at][column] < 0)) continue;
      moved = -sizes[kept[at]] / rows[at][column];
      emptied = at;
    }
    for (let at = 0; at < rows.length; at++)
      sizes[kept[at]] = at === emptied ? 0.0 : Math.max(sizes[kept[at]] + moved * rows[at][column], 0);
    sizes[column] -= moved;
    if (emptied < 0) continue;
    pivot(rows, emptied, column);
    kept[emptied] = column;
  }
}

/** Returns the rule whose weights are the sizes times the roots of the rough weights. */
function sized(rough: AreaRule, sizes: Float64Array): AreaRule {
  const rule: AreaRule = [];
  for (let point = 0; point < sizes.length; point++)
    if (sizes[point] !== 0)
      addPoint(rule, rough[3 * point], rough[3 * point + 1], sizes[point] * Math.sqrt(rough[3 * point + 2]));
  return rule;
}

function isValid(rule: AreaRule, moments: Float64Array, degree: int): boolean {
  for (let at = 2; at < rule.length; at += 3) if (!(rule[at] > 0)) return false;
  const lacks = shortfalls(rule, moments, degree);
  for (let term = 0; term < lacks.length; term++) if (!(Math.abs(lacks[term]) < EXACT * moments[0])) return false;
  return true;
}

/**
 * Returns the rule with the least change to its weights that gives the moments (eq. 4). If they are positive, it returns
 * a rule with fewer points, so long as that is valid.
 */
function fitted(rough: AreaRule, moments: Float64Array, degree: int): AreaRule {
  const rows = weightedMonomials(rough, degree);
  const left = shortfalls(rough, moments, degree);
  const lacks: Float64Array[] = [];
  for (let term = 0; term < rows.length; term++) lacks.push(left.slice(term, term + 1));
  orthonormalise(rows, lacks);
  const sizes = new Float64Array(rows[0].length);
  for (let point = 0; point < sizes.length; point++) sizes[point] = Math.sqrt(rough[3 * point + 2]);
  const independent: Float64Array[] = [];
  for (let term = 0; term < rows.length; term++) {
    addScaled(sizes.length, lacks[term][0], rows[term], 0, sizes, 0);
    if (rows[term][largestIn(rows[term])] !== 0) independent.push(rows[term]);
  }
  const whole = sized(rough, sizes);
  for (let point = 0; point < sizes.length; point++) if (sizes[point] < 0) return whole;
  thin(independent, sizes);
  const fewer = sized(rough, sizes);
  return isValid(fewer, moments, degree) ? fewer : whole;
}

/** Moves a rule from a frame's coordinates to the plane's, in place. */
function placed(rule: AreaRule, { centre: [x, y], shape }: Frame): AreaRule {
  const [a, b, c, d] = shape;
  const scale = determinantOf(shape);
  for (let at = 0; at < rule.length; at += 3) {
    const u = rule[at];
    const v = rule[at + 1];
    rule[at] = x + a * u + b * v;
    rule[at + 1] = y + c * u + d * v;
    rule[at + 2] *= scale;
  }
  return rule;
}

/** Returns the cell's sides as paths in the frame's coordinates. */
function pathsIn(boundary: CellBoundary, { centre, shape }: Frame, facets: int): Float64Array[] {
  const [a, b, c, d] = inverseOf(shape);
  const paths: Float64Array[] = [];
  for (const side of boundary.sides) {
    const points = pathOfSide(boundary, side, facets);
    const path = new Float64Array(2 * points.length);
    for (let at = 0; at < points.length; at++) {
      const [x, y] = points[at];
      path[2 * at] = a * (x - centre[0]) + b * (y - centre[1]);
      path[2 * at + 1] = c * (x - centre[0]) + d * (y - centre[1]);
    }
    paths.push(path);
  }
  return paths;
}

/** Returns a rule that is exact for polynomials up to `degree`. */
export function cutCellRule(boundary: CellBoundary, frame: Frame, degree: int): AreaRule {
  const moments = momentsOf(boundary, frame, degree);
  let rule: AreaRule = [];
  for (let tries = 1; tries <= MAX_TRIES; tries++) {
    const rough = scanned(pathsIn(boundary, frame, FACETS * tries * tries * tries), tries * (degree + 2));
    if (rough.length > 0) rule = fitted(rough, moments, degree);
    if (isValid(rule, moments, degree)) break;
  }
  return placed(rule, frame);
}

/** Returns the rule for a whole triangle: a square's rule, with one side of the square collapsed to a point. */
export function triangleRule(frame: Frame, degree: int): AreaRule {
  const up = lineRule(degree + 1);
  const across = lineRule(degree);
  const height = Math.sqrt(3) / 2;
  const rule: AreaRule = [];
  for (let row = 0; row < up.length; row += 2)
    for (let at = 0, v = up[row]; at < across.length; at += 2)
      addPoint(
        rule,
        (across[at] - 0.5) * (1 - v),
        height * (v - 1 / 3),
        height * (1 - v) * up[row + 1] * across[at + 1],
      );
  return placed(rule, frame);
}
