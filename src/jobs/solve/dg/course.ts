// The rest decides the error that each adaptive cycle targets, and when the cycles end.
import { leastBy } from '../../../../kernels/basic/lists.js';
import type { Problem } from '../../../../systems/dg/problem.js';
import type { IsEnough } from '../../../../systems/dg/resize.js';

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
const LEAST_GROWTH = 1.05;
const MOST_GROWTH = 1.7;
/** A mesh within the tolerance is the last, unless this fraction of its cells would do. */
const LEAN = 0.88;
/** At most this many more cycles then try to make it smaller. */
const MOST_TRIMS = 3;
/** The run ends after this many cycles in a row that fill the budget and gain nothing. */
const MOST_IDLE = 2;
/** A mesh fills the budget if it has this fraction of it. */
const FULL = 0.85;
/** The run ends after this many cycles in a row in which Newton's method fails. */
const MOST_UNSTEADY = 2;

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
  const most = Math.min(budget.cells, cells * Math.min(growth, past.length === 0 ? 1 : MOST_GROWTH));
  const least = cells * Math.max(LEAST_GROWTH, Math.sqrt(growth));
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
    return hasNoMesh || isLost || isLean || isCoarse || cycles.length > Math.min(most, first + MOST_TRIMS)
      ? 'reached'
      : undefined;
  }
  if (hasNoMesh) return 'mesh';
  if (isLost || endsWith(MOST_UNSTEADY, ({ report }) => !report.converged)) return 'unsteady';
  if (endsWith(MOST_IDLE, (cycle) => cycle.report.cells > FULL * budget.cells && cycle !== best)) return 'budget';
  return cycles.length > most ? 'cycles' : undefined;
}
