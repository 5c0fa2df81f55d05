// This steers DG's mesh adaptation: the next mesh's sizes, and when to stop.
import { Element, ElementSide, Indicator } from '../../components/dg.js';
import { leastBy, sum } from '../../kernels/basic/lists.js';
import { compiled, type int } from '../../kernels/basic/subset.js';
import { cornersOf } from '../../kernels/curved/contour.js';
import { equidistribute } from '../../kernels/dg/sizing.js';
import { metricOfShape, shapeAt, shapeOfTriangle, times, type Shape } from '../../kernels/triangles/metric.js';
import type { Triangulation } from '../../kernels/triangles/triangulation.js';
import type { Reader } from '../system.js';
import type { Grid } from './discretise.js';
import type { Estimate } from './estimate.js';
import type { Problem } from './problem.js';

// The first part turns each element's error into a metric at the background mesh's nodes.

/** Judges a next mesh that has that many elements, and that error by the a priori rates. */
export type IsEnough = (elements: number, forecast: number) => boolean;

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

/** Adds a triangle's shape, as a weighted metric, to the sums at its corners. Each node's fourth sum is of the weights. */
function addAtCorners(
  { corners }: Triangulation,
  triangle: int,
  shape: Shape,
  weight: number,
  sums: Float64Array,
): void {
  const metric = metricOfShape(shape);
  for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++)
    for (let at = 0; at < 4; at++) sums[4 * corners[edge] + at] += at < 3 ? weight * metric[at] : weight;
}

/**
 * Averages round each node the metrics that would stretch each element and make that count of it. Those with more error
 * count for more.
 */
const metricsAtNodes = compiled(
  'metricsAtNodes',
  (
    world: Reader,
    mesh: Triangulation,
    triangles: Int32Array,
    cellOfPiece: Int32Array,
    counts: Float64Array,
  ): Float64Array => {
    const frames = world.read(Element.frame);
    const stretches = world.read(Indicator.stretch);
    const nodes = mesh.xy.length >> 1;
    const sums = new Float64Array(4 * nodes);
    // Within a body the triangles only grow.
    for (let triangle = 0; 3 * triangle < mesh.corners.length; triangle++)
      addAtCorners(mesh, triangle, scaled(shapeOfTriangle(mesh, triangle), SOLID_GROWTH), 1e-20, sums);
    for (let piece = 0; piece < triangles.length; piece++) {
      const cell = cellOfPiece[piece];
      const shape = times(shapeAt(frames, 6 * cell + 2), shapeAt(stretches, 4 * cell));
      addAtCorners(mesh, triangles[piece], scaled(shape, 1 / Math.sqrt(counts[cell])), Math.sqrt(counts[cell]), sums);
    }
    const metrics = new Float64Array(3 * nodes);
    for (let node = 0; node < nodes; node++)
      for (let at = 0; at < 3; at++) metrics[3 * node + at] = sums[4 * node + at] / sums[4 * node + 3];
    return metrics;
  },
);

/** Returns the next mesh's metric, and how many elements that mesh should have. */
export function nextMetric(
  world: Reader,
  { mesh, pieces, cells }: Grid,
  problem: Problem,
  { errors }: Estimate,
  isEnough: IsEnough,
): { metrics: Float64Array; elements: number } {
  const gains = world.read(Indicator.gain);
  const expected = errors.map((error, element) => error * Math.sqrt(gains[element]));
  const counts = countsOf(world, problem, expected, world.read(Indicator.decay), isEnough);
  return {
    metrics: metricsAtNodes(world, mesh, pieces.triangles, cells.cellOfPiece, counts),
    elements: sum(counts),
  };
}

// The rest decides the error that each adaptive cycle targets, and when the cycles end.

/** DG adapts the mesh to this output. */
export interface OutputReport {
  readonly name: 'cl' | 'cd' | 'cm' | 'cn' | 'heat';
  /** This is the output of the flow as it was solved. */
  readonly value: number;
  /** This is the signed estimate of what the value lacks. `corrected` is the sum of the two. */
  readonly correction: number;
  readonly corrected: number;
  /** The tolerance is absolute here, whichever way it was given. */
  readonly tolerance: number;
}

/** DG adds this to a cycle's report. */
export interface Accuracy {
  /** This counts the unknowns of one equation. */
  readonly dof: number;
  readonly output: OutputReport;
  /** This is the sum of the magnitudes of the cells' errors in the output. */
  readonly errorSum: number;
  /** This is `errorSum`, or more if the correction or a better mesh shows more. */
  readonly errorEstimate: number;
  /** This is the greatest aspect ratio of the background triangles. */
  readonly maxStretch: number;
}

/** The next cycle is decided from this much of each finished one. */
interface CycleOutcome {
  readonly report: Accuracy & { readonly cells: number; readonly converged: boolean; readonly residualDrop: number };
  /** The next mesh is sized for this many cells. */
  readonly nextCells: number;
}

/** A case puts these limits on the cycles. */
interface CycleLimits {
  readonly problem: Problem;
  readonly budget: { readonly cells: number };
  readonly cycles: number;
  readonly settings: { readonly surfaceSize?: number; readonly maxSize?: number };
}

export type Ending = 'reached' | 'cycles' | 'budget' | 'unsteady' | 'mesh';

/** A cycle targets an error estimate of this fraction of the tolerance. */
const TARGET = 0.85;
/**
 * A mesh may shrink if its forecast error is under this fraction of the tolerance. The forecast proves about twice too
 * low.
 */
const SHRINKING_TARGET = 0.4;
/** The next order's correction shows about this fraction of the error. */
const SEEN = 0.8;
/** After this many cycles, a mesh that misses the tolerance must grow, whatever the forecast. */
const FREE_CYCLES = 2;
const MIN_GROWTH = 1.05;
const MAX_GROWTH = 1.7;
/** A mesh within the tolerance is the last, unless this fraction of its cells would do. */
const LEAN = 0.88;
/** At most this many more cycles then try to make it smaller. */
const MAX_TRIMS = 3;
/** The run ends after this many cycles in a row that fill the budget and gain nothing. */
const MAX_IDLE = 2;
/** A mesh fills the budget if it has this fraction of it. */
const FULL = 0.85;
/** The run ends after this many cycles in a row in which Newton's method fails. */
const MAX_UNSTEADY = 2;

/**
 * The paper asks each mesh for a quarter of the last one's error, which swings where the forecast is poor. Here the
 * count of cells is chosen first, and the error goes with it to the power of minus the order. The second mesh only
 * moves the first one's cells.
 */
export function nextGoal(
  { budget, problem: { order } }: CycleLimits,
  past: readonly CycleOutcome[],
  { cells, errorEstimate, output: { tolerance } }: CycleOutcome['report'],
): IsEnough {
  const growth = (errorEstimate / (TARGET * tolerance)) ** (1 / Math.max(0.5, order));
  const most = Math.min(budget.cells, cells * Math.min(growth, past.length === 0 ? 1 : MAX_GROWTH));
  const least = cells * Math.max(MIN_GROWTH, Math.sqrt(growth));
  const shrinkingTarget = past.length < FREE_CYCLES || errorEstimate <= tolerance ? SHRINKING_TARGET : 0;
  return (count, forecast) => count >= most || forecast <= (count >= least ? 1 : shrinkingTarget) * tolerance;
}

/** Returns an error estimate that is no less than the correction implies, nor than what a better mesh has shown. */
export function checkedEstimate(
  past: readonly CycleOutcome[],
  { value, correction }: OutputReport,
  sum: number,
): number {
  const better = past.filter(({ report }) => report.converged && report.errorEstimate < sum);
  const truth = leastBy(better, ({ report }) => report.errorEstimate)?.report.output.corrected ?? value;
  return Math.max(sum, Math.abs(correction) / SEEN, Math.abs(truth - value));
}

const isReached = ({ report }: CycleOutcome): boolean =>
  report.converged && report.errorEstimate <= report.output.tolerance;

/** Returns the smallest cycle that is within the tolerance, or else the nearest, of those that converged if any did. */
export function bestOf<Outcome extends CycleOutcome>(cycles: readonly Outcome[]): Outcome {
  const converged = cycles.filter(({ report }) => report.converged);
  return (
    leastBy(converged.filter(isReached), ({ report }) => report.cells) ??
    leastBy(converged, ({ report }) => report.errorEstimate / report.output.tolerance) ??
    leastBy(cycles, ({ report }) => -report.residualDrop) ??
    cycles[0]
  );
}

export function endingOf(
  { budget, cycles: most, settings }: CycleLimits,
  cycles: readonly CycleOutcome[],
  hasNoMesh: boolean,
): Ending | undefined {
  const endsWith = (count: number, test: (cycle: CycleOutcome) => boolean): boolean =>
    cycles.length >= count && cycles.slice(-count).every(test);
  const first = cycles.findIndex(isReached);
  const best = bestOf(cycles);
  const isLost = endsWith(1, ({ nextCells, report }) => !(nextCells > 0 && report.errorEstimate < Infinity));
  if (first >= 0) {
    const isLean = endsWith(1, ({ nextCells, report }) => !report.converged || nextCells > LEAN * best.report.cells);
    // A first mesh of hexcut's own is coarse already.
    const isCoarse = first === 0 && (settings.surfaceSize ?? settings.maxSize) === undefined;
    return hasNoMesh || isLost || isLean || isCoarse || cycles.length > Math.min(most, first + MAX_TRIMS)
      ? 'reached'
      : undefined;
  }
  if (hasNoMesh) return 'mesh';
  if (isLost || endsWith(MAX_UNSTEADY, ({ report }) => !report.converged)) return 'unsteady';
  if (endsWith(MAX_IDLE, (cycle) => cycle.report.cells > FULL * budget.cells && cycle !== best)) return 'budget';
  return cycles.length > most ? 'cycles' : undefined;
}
