// What each cycle aims at, and when the cycles end.
import { leastBy } from '../../kernels/linear/lists.js';
import type { Forces } from '../solve/forces.js';
import type { Accuracy, CycleReport, HistoryRow } from '../solve/report.js';
import type { Study } from './study.js';

export interface Cycle {
  readonly report: CycleReport & Accuracy;
  readonly byPatch: readonly Forces[];
  readonly history: readonly HistoryRow[];
  /** What the next mesh is sized for. */
  readonly next: { readonly cells: number; readonly error: number };
}

export type Ending = 'reached' | 'cycles' | 'budget' | 'unsteady' | 'mesh';

/** Eq. 12: a mesh aims at this share of the last one's error, but no lower than this share of the tolerance. */
const [AGGRESSION, MARGIN] = [0.25, 0.7];
/** The aim falls by this for each mesh that was meant to be the last, and was not. */
const RETRY = 0.85;
const MOST_GROWTH = 4;
/** Cycles in a row: that fill the budget and gain nothing, and in which Newton's method fails. */
const [MOST_IDLE, MOST_UNSTEADY] = [2, 3];
const FULL = 0.85;

export function nextGoal(
  { budget }: Study,
  past: readonly Cycle[],
  { cells, errorEstimate, output: { tolerance } }: Cycle['report'],
): { error: number; elements: number } {
  const misses = past.filter(({ next }) => next.error < tolerance).length;
  return {
    error: Math.max(AGGRESSION * errorEstimate, MARGIN * RETRY ** misses * tolerance),
    elements: Math.min(budget.cells, MOST_GROWTH * cells),
  };
}

const isReached = ({ report }: Cycle): boolean => report.converged && report.errorEstimate <= report.output.tolerance;

/** Of those that converged, if any did. */
export function bestOf(cycles: readonly Cycle[]): Cycle {
  const sound = cycles.filter(({ report }) => report.converged);
  return (
    sound.findLast(isReached) ??
    leastBy(sound, ({ report }) => report.errorEstimate / report.output.tolerance) ??
    leastBy(cycles, ({ report }) => -report.orders) ??
    cycles[0]
  );
}

export function endingOf({ budget, cycles: most }: Study, cycles: readonly Cycle[]): Ending | undefined {
  const endsWith = (count: number, test: (cycle: Cycle) => boolean): boolean =>
    cycles.length >= count && cycles.slice(-count).every(test);
  if (endsWith(1, isReached)) return 'reached';
  if (endsWith(MOST_UNSTEADY, ({ report }) => !report.converged) || endsWith(1, ({ next }) => !(next.cells > 0)))
    return 'unsteady';
  if (endsWith(MOST_IDLE, (cycle) => cycle.report.cells > FULL * budget.cells && cycle !== bestOf(cycles)))
    return 'budget';
  return cycles.length > most ? 'cycles' : undefined;
}
