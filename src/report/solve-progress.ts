// These classes turn a solve's stages and iterations into the fraction of it that is done.
import type { HistoryRow, Progress } from '../base/progress.js';
import type { DgCycle } from '../pipelines/dg.js';
import type { FlowCase } from '../setup/solve/defaults.js';

/** Each cycle is taken to cost this many times the last, and its mesh this fraction of it. */
const CYCLE_GROWTH = 2;
const MESH_SHARE = 0.1;

/** Turns stages and steps into a fraction of the whole solve that never falls. */
export class SolveProgress {
  private cycle = 0;
  private done = 0;

  constructor(
    private settings: FlowCase,
    private readonly listener?: (progress: Progress) => void,
  ) {}

  readonly onCycle = (cycle: number): void => {
    this.cycle = cycle;
  };

  readonly onSettings = (settings: FlowCase): void => {
    this.settings = settings;
  };

  readonly onStage = ({ stage }: Progress): void => {
    if (stage !== 'iterate') this.tell({ stage }, 0);
  };

  readonly onStep = (step: HistoryRow): void => {
    const share = Math.max(0, Math.min(0.99, -Math.log10(step.residual) / this.settings.solver.residualDrop));
    this.tell({ stage: 'iterate', step }, MESH_SHARE + (1 - MESH_SHARE) * share ** 2);
  };

  private tell(progress: Omit<Progress, 'done'>, shareOfCycle: number): void {
    const before = (cycle: number): number => CYCLE_GROWTH ** cycle - 1;
    const reached = before(this.cycle) + shareOfCycle * (before(this.cycle + 1) - before(this.cycle));
    this.done = Math.max(this.done, reached / before(this.settings.adapt.cycles + 1));
    this.listener?.({ ...progress, done: this.done });
  }
}

/** The work so far is taken to go with the error to this power. */
const WORK_BY_ERROR = -0.4;
const MAX_DONE = 0.95;

/** Turns the estimate's fall toward the tolerance into a fraction of the whole solve that never falls. */
export class DgProgress {
  private done = 0;

  constructor(private readonly listener?: (progress: Progress) => void) {}

  readonly onCycle = ({ report: { errorEstimate, output } }: DgCycle): void => {
    this.done = Math.max(this.done, MAX_DONE * Math.min(1, (errorEstimate / output.tolerance) ** WORK_BY_ERROR) || 0);
  };

  readonly onStage = ({ stage }: Progress): void => this.listener?.({ stage, done: this.done });

  readonly onStep = (step: HistoryRow): void => this.listener?.({ stage: 'iterate', step, done: this.done });
}
