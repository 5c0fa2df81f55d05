// What each cycle aims at, and when the cycles end.
import { leastBy } from '../../kernels/linear/lists.js';
import type { Goal } from '../../systems/dg/resize.js';
import type { Forces } from '../solve/forces.js';
import type { Accuracy, CycleReport, HistoryRow } from '../solve/report.js';
import type { Study } from './study.js';

export interface Cycle {
  readonly report: CycleReport & Accuracy;
  readonly byPatch: readonly Forces[];
  readonly history: readonly HistoryRow[];
  /** What the next mesh is sized for. */
  readonly nextCells: number;
}

export type Ending = 'reached' | 'cycles' | 'budget' | 'unsteady' | 'mesh';

export const STEER = {
  margin: 0.75,
  caution: 0.7,
  most: 1.7,
  hold: 1,
  trim: 0.8,
  least: 1.1,
  early: 3,
  spare: 3,
  coarse: 0.5,
};
/** Cycles in a row: that fill the budget and gain nothing, and in which Newton's method fails. */
const [MOST_IDLE, MOST_UNSTEADY] = [2, 3];
const FULL = 0.85;

/** An output's error goes with the count of cells to the power of minus the order. */
export function nextGoal(
  { budget, problem: { order } }: Study,
  past: readonly Cycle[],
  { cells, errorEstimate, output: { tolerance } }: Cycle['report'],
): Goal {
  const isEarly = past.length < STEER.early || errorEstimate <= tolerance;
  const growth = (errorEstimate / (STEER.margin * tolerance)) ** (STEER.caution / Math.max(0.5, order));
  const within = (share: number): number =>
    Math.min(budget.cells, cells * Math.min(past.length < STEER.hold ? 1 : STEER.most, share));
  return {
    error: tolerance / STEER.spare,
    elements: [within(isEarly ? 0 : Math.max(STEER.least, growth ** 0.5)), within(Math.max(STEER.least, growth))],
  };
}

const isReached = ({ report }: Cycle): boolean => report.converged && report.errorEstimate <= report.output.tolerance;

/** Of those that converged, if any did. */
export function bestOf(cycles: readonly Cycle[]): Cycle {
  const sound = cycles.filter(({ report }) => report.converged);
  return (
    leastBy(sound.filter(isReached), ({ report }) => report.cells) ??
    leastBy(sound, ({ report }) => report.errorEstimate / report.output.tolerance) ??
    leastBy(cycles, ({ report }) => -report.orders) ??
    cycles[0]
  );
}

export function endingOf({ budget, cycles: most }: Study, cycles: readonly Cycle[]): Ending | undefined {
  const endsWith = (count: number, test: (cycle: Cycle) => boolean): boolean =>
    cycles.length >= count && cycles.slice(-count).every(test);
  const first = cycles.findIndex(isReached);
  const isLean = (cycle: Cycle): boolean => isReached(cycle) && cycle.nextCells > STEER.trim * cycle.report.cells;
  if (first >= 0) return endsWith(1, isLean) || cycles.length > Math.min(most, first + 3) ? 'reached' : undefined;
  if (endsWith(MOST_UNSTEADY, ({ report }) => !report.converged) || endsWith(1, ({ nextCells }) => !(nextCells > 0)))
    return 'unsteady';
  if (endsWith(MOST_IDLE, (cycle) => cycle.report.cells > FULL * budget.cells && cycle !== bestOf(cycles)))
    return 'budget';
  return cycles.length > most ? 'cycles' : undefined;
}
