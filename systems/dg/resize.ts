// The first part turns each element's error into a metric at the background mesh's nodes.
import { Element, ElementSide } from '../../components/dg.js';
import { sum } from '../../kernels/basic/lists.js';
import { cornersOf } from '../../kernels/curved/contour.js';
import { termsUpTo } from '../../kernels/curved/rim.js';
import { bestStretch } from '../../kernels/dg/anisotropy.js';
import { equidistribute } from '../../kernels/dg/equidistribute.js';
import { metricOfShape, shapeOfTriangle, times, type LogMetric, type Shape } from '../../kernels/triangles/metric.js';
import type { Reader } from '../system.js';
import { frameAt } from './elements.js';
import type { Estimate } from './estimate.js';
import type { Grid } from './grid.js';
import type { Problem } from './problem.js';

/** Judges a next mesh that has that many elements, and that error by the a priori rates. */
export type IsEnough = (elements: number, forecast: number) => boolean;

/** One cycle stretches an element by at most this factor. */
const MOST_STRETCH = 2;
/** One cycle turns an element into between these numbers of elements. */
const COUNTS = [0.25, 64] as const;
/** Triangles within a body grow by this factor in each cycle. */
const SOLID_GROWTH = 1.5;
/** The next order shows only part of the error at a corner, so that error counts this many times over in the sizing. */
const CORNER_WEIGHT = 20;
/** The same holds in a wake whose modes do not decay. */
const UNRESOLVED_WEIGHT = 10;

const scaled = (shape: Shape, factor: number): Shape => times(shape, [factor, 0, 0, factor]);

function touchesCorner(world: Reader, { contour }: Problem): boolean[] {
  const arcs = world.read(ElementSide.arc);
  const sides = world.read(Element.sides);
  const corners = new Set(cornersOf(contour));
  return Array.from(world.read(Element.firstSide), (first, element) =>
    arcs
      .subarray(2 * first, 2 * (first + sides[element]))
      .some((parameter, at) => at % 2 === 0 && corners.has(parameter)),
  );
}

function countsOf(
  world: Reader,
  problem: Problem,
  errors: Float64Array,
  decays: Float64Array,
  isEnough: IsEnough,
): Float64Array {
  const { order, medium } = problem;
  const isCorner = touchesCorner(world, problem);
  const unresolved = medium.kind === 'heat' || medium.viscosity ? UNRESOLVED_WEIGHT : 0;
  const rates = errors.map((_, element) => (isCorner[element] ? 1 : order + 1));
  const weighted = errors.map(
    (error, element) => error * (isCorner[element] ? CORNER_WEIGHT : 1 + unresolved * decays[element] ** 4),
  );
  // The rate is cautious: a smooth flow's is twice the order, and the error that coarsening adds must not be missed.
  const forecastOf = (count: number, element: number): number =>
    errors[element] * count ** -Math.max(rates[element] / 2, count < 1 ? order : 0);
  return equidistribute(weighted, rates, COUNTS, (counts) => isEnough(sum(counts), sum(counts.map(forecastOf))));
}

/** Averages the triangles' metrics round each node. Those with more error count for more. */
function atNodes({ mesh, pieces, cells }: Grid, metrics: readonly LogMetric[], weights: Float64Array): Float64Array {
  const sums = new Float64Array((3 * mesh.xy.length) / 2);
  const totals = new Float64Array(mesh.xy.length / 2);
  function add(triangle: number, metric: LogMetric, weight: number): void {
    for (const node of mesh.corners.subarray(3 * triangle, 3 * triangle + 3)) {
      metric.forEach((part, at) => (sums[3 * node + at] += weight * part));
      totals[node] += weight;
    }
  }
  // Within a body the triangles only grow.
  for (let triangle = 0; triangle < mesh.corners.length / 3; triangle++)
    add(triangle, metricOfShape(scaled(shapeOfTriangle(mesh, triangle), SOLID_GROWTH)), 1e-20);
  cells.cellOfPiece.forEach((cell, piece) => add(pieces.triangles[piece], metrics[cell], weights[cell]));
  return sums.map((total, at) => total / totals[Math.floor(at / 3)]);
}

/** Returns the next mesh's metric, and how many elements that mesh should have. */
export function nextMetric(
  world: Reader,
  grid: Grid,
  problem: Problem,
  { errors, changes, decays }: Estimate,
  isEnough: IsEnough,
): { metrics: Float64Array; elements: number } {
  const frames = world.read(Element.frame);
  const width = problem.far.length;
  const degree = problem.order + 1;
  const stretches = Array.from(errors, (_, element) => {
    const top = ((element + 1) * termsUpTo(degree) - degree - 1) * width;
    const polynomials = changes.flatMap((change) =>
      problem.far.map((__, k) => ({
        terms: Array.from({ length: degree + 1 }, (___, power) => change.terms[top + power * width + k]),
        error: change.errors[element * width + k],
      })),
    );
    return bestStretch(polynomials, MOST_STRETCH);
  });
  const expected = errors.map((error, element) => error * Math.sqrt(stretches[element].gain));
  const counts = countsOf(world, problem, expected, decays, isEnough);
  const metrics = stretches.map(({ stretch }, element) =>
    metricOfShape(scaled(times(frameAt(frames, element).shape, stretch), counts[element] ** -0.5)),
  );
  return {
    metrics: atNodes(grid, metrics, counts.map(Math.sqrt)),
    elements: sum(counts),
  };
}
