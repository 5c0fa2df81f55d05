// These are the events that a job sends to its caller while it runs.

/** This is a row of history.csv. */
export interface HistoryRow {
  readonly cycle: number;
  /** It counts over all the cycles. */
  readonly iteration: number;
  readonly cells: number;
  readonly cfl: number;
  /** It is relative to the free stream's residual on the same mesh. */
  readonly residual: number;
  readonly turbulenceResidual: number;
  readonly cl: number;
  readonly cd: number;
  readonly cm: number;
  /** DG gives the unknowns of one equation and, with `flow.peclet`, the heat flux. */
  readonly dof?: number;
  readonly heat?: number;
}

export interface Progress {
  /** This is the stage now starting, or `end` in a job's last event. */
  readonly stage: string;
  /** This is roughly the share of the work that was done before the stage. */
  readonly done: number;
  /** A solve gives the iteration that has just been made. */
  readonly step?: HistoryRow;
}

export const ENDED: Progress = { stage: 'end', done: 1 };
