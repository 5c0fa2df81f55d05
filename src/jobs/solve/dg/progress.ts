import type { HistoryRow } from '../../../report/solve-report.js';
import type { Progress } from '../../../runtime/stage-runner.js';
import type { DgCycle } from './cycle.js';

/** The work so far is taken to go with the error to this power. */
const WORK_BY_ERROR = -0.4;
const MOST_DONE = 0.95;

/** Turns the estimate's fall toward the tolerance into a fraction of the whole solve that never falls. */
export class DgProgress {
  private done = 0;

  constructor(private readonly listener?: (progress: Progress) => void) {}

  readonly onCycle = ({ report: { errorEstimate, output } }: DgCycle): void => {
    this.done = Math.max(this.done, MOST_DONE * Math.min(1, (errorEstimate / output.tolerance) ** WORK_BY_ERROR) || 0);
  };

  readonly onStage = ({ stage }: Progress): void => this.listener?.({ stage, done: this.done });

  readonly onStep = (step: HistoryRow): void => this.listener?.({ stage: 'iterate', step, done: this.done });
}
