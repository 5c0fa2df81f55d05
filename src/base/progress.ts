// What a job tells its caller while it runs.

/** A row of history.csv. */
export interface HistoryRow {
  readonly cycle: number;
  /** Counted over all the cycles. */
  readonly iteration: number;
  readonly cells: number;
  readonly cfl: number;
  /** Over the free stream's on the same mesh. */
  readonly residual: number;
  readonly turbulenceResidual: number;
  readonly cl: number;
  readonly cd: number;
  readonly cm: number;
  /** Under DG: the unknowns of one equation; and with `flow.peclet`, the heat flux. */
  readonly dof?: number;
  readonly heat?: number;
}

export interface Progress {
  /** The stage now starting; or `end`, in a job's last event. */
  readonly stage: string;
  /** Roughly, the share of the work done before it. */
  readonly done: number;
  /** In a solve: the iteration that has just been made. */
  readonly step?: HistoryRow;
}

export const ENDED: Progress = { stage: 'end', done: 1 };
