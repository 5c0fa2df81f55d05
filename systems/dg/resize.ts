// From each element's error to a metric at the background's nodes.
import { Element, ElementSide } from '../../components/dg.js';
import { cornersOf } from '../../kernels/curved/contour.js';
import { termsUpTo } from '../../kernels/curved/rim.js';
import { bestStretch } from '../../kernels/dg/anisotropy.js';
import { equidistribute } from '../../kernels/dg/equidistribute.js';
import { sum } from '../../kernels/linear/lists.js';
import { metricOfShape, shapeOfTriangle, times, type LogMetric, type Shape } from '../../kernels/triangles/metric.js';
import type { Reader } from '../system.js';
import { frameAt } from './elements.js';
import type { Estimate } from './estimate.js';
import type { Grid } from './grid.js';
import type { Problem } from './problem.js';

export const SIZING = {
  stretch: 2,
  least: 0.25,
  most: 64,
  rate: 0,
  corner: 1,
  weight: 0.5,
  gain: 1,
  solid: 1.5,
  log: undefined as ((e: number) => void) | undefined,
  cw: 40,
  cp: 4,
};

export interface Goal {
  readonly error: number;
  /** The fewest and the most elements, which come before the error. */
  readonly elements: readonly [number, number];
}

const scaled = (shape: Shape, factor: number): Shape => times(shape, [factor, 0, 0, factor]);

function ratesOf(world: Reader, { order, contour }: Problem): Float64Array {
  const [arcs, sides, corners] = [world.read(ElementSide.arc), world.read(Element.sides), new Set(cornersOf(contour))];
  return Float64Array.from(world.read(Element.firstSide), (first, element) =>
    arcs.subarray(2 * first, 2 * (first + sides[element])).some((place, at) => at % 2 === 0 && corners.has(place))
      ? SIZING.corner
      : order + 1 + SIZING.rate * (order - 1),
  );
}

/** A mean of the triangles round each node, in which those with more error count for more. */
function atNodes({ mesh, pieces, cells }: Grid, metrics: readonly LogMetric[], weights: Float64Array): Float64Array {
  const [sums, totals] = [new Float64Array((3 * mesh.xy.length) / 2), new Float64Array(mesh.xy.length / 2)];
  function add(triangle: number, metric: LogMetric, weight: number): void {
    for (const node of mesh.corners.subarray(3 * triangle, 3 * triangle + 3)) {
      metric.forEach((part, at) => (sums[3 * node + at] += weight * part));
      totals[node] += weight;
    }
  }
  // Within a body the triangles only grow.
  for (let triangle = 0; triangle < mesh.corners.length / 3; triangle++)
    add(triangle, metricOfShape(scaled(shapeOfTriangle(mesh, triangle), SIZING.solid)), 1e-20);
  cells.cellOfPiece.forEach((cell, piece) => add(pieces.triangles[piece], metrics[cell], weights[cell]));
  return sums.map((total, at) => total / totals[Math.floor(at / 3)]);
}

/** For a mesh with that error and at most that many elements. Also gives how many it should have. */
export function nextMetric(
  world: Reader,
  grid: Grid,
  problem: Problem,
  { errors, changes, decays }: Estimate,
  goal: Goal,
): { metrics: Float64Array; elements: number } {
  const [frames, width, degree] = [world.read(Element.frame), problem.far.length, problem.order + 1];
  const stretches = Array.from(errors, (_, element) => {
    const top = ((element + 1) * termsUpTo(degree) - degree - 1) * width;
    const polynomials = changes.flatMap((change) =>
      problem.far.map((__, k) => ({
        terms: Array.from({ length: degree + 1 }, (___, power) => change.terms[top + power * width + k]),
        error: change.errors[element * width + k],
      })),
    );
    return bestStretch(polynomials, SIZING.stretch);
  });
  const rates = ratesOf(world, problem);
  const expected = errors.map((error, element) => error * stretches[element].gain ** (SIZING.gain / 2));
  const weighted = expected.map((error, element) => (1 + SIZING.cw * decays[element] ** SIZING.cp) * error);
  const errorWith = (counts: Float64Array): number =>
    sum(
      counts.map(
        (count, element) =>
          expected[element] * count ** -(count < 1 ? Math.max(problem.order, rates[element] / 2) : rates[element] / 2),
      ),
    );
  const counts = equidistribute(
    weighted,
    rates,
    [SIZING.least, SIZING.most],
    (own) => sum(own) >= (errorWith(own) <= goal.error ? goal.elements[0] : goal.elements[1]),
  );
  if (SIZING.log) SIZING.log(errorWith(counts));
  const metrics = stretches.map(({ stretch }, element) =>
    metricOfShape(scaled(times(frameAt(frames, element).shape, stretch), counts[element] ** -0.5)),
  );
  return {
    metrics: atNodes(
      grid,
      metrics,
      counts.map((count) => count ** SIZING.weight),
    ),
    elements: sum(counts),
  };
}
