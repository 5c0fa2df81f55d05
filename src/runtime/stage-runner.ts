import type { Progress } from '../base/progress.js';

/** Keeps the stages of a job that can be resumed. */
export interface Journal {
  /** It is true if the next stage was finished by an earlier run. */
  readonly isReplaying: boolean;
  /** Returns what the stage returned then. After the last such stage, the world is as it was then. */
  replay(stage: string): Promise<unknown>;
  /** Records a stage, and returns true if it is time to save. */
  note(stage: string, result: unknown): boolean;
  save(): Promise<void>;
  /** These are the number of stages so far, and the name of the next one that an earlier run finished. */
  readonly length: number;
  readonly next?: string;
  /** Gives every stage from `first` on, and one more, this name and result. */
  overwrite(first: number, stage: string, result: unknown): void;
}

/** Stands in the journal for each stage of an attempt that was given up. */
const ABANDONED = 'abandoned';

/** Times each stage of a job, and announces it. */
export class StageRunner {
  readonly seconds: Record<string, number> = {};
  private running?: { readonly stage: string; readonly started: number };

  /**
   * `weights` lists the stages in order, with the usual share of the time that each takes. `beforeStage` may move the
   * world's columns, since no view of one outlasts a stage.
   */
  constructor(
    public weights: Readonly<Record<string, number>>,
    private readonly onProgress?: (progress: Progress) => void,
    private readonly journal?: Journal,
    private readonly beforeStage?: () => void,
  ) {}

  /** While stages are being replayed, the world is not yet as the stages so far have left it. */
  get isReplaying(): boolean {
    return this.journal?.isReplaying ?? false;
  }

  /** Ends the stage that is running, if one is, and starts the next. */
  begin(stage: string): void {
    this.end();
    const weightOf = (stages: string[]): number => stages.reduce((total, name) => total + (this.weights[name] ?? 0), 0);
    this.onProgress?.({ stage, done: weightOf(Object.keys(this.seconds)) / weightOf(Object.keys(this.weights)) });
    this.running = { stage, started: performance.now() };
  }

  end(): void {
    if (this.running)
      this.seconds[this.running.stage] =
        (this.seconds[this.running.stage] ?? 0) + (performance.now() - this.running.started) / 1000;
    this.running = undefined;
  }

  async time<Result>(stage: string, work: () => Result | Promise<Result>): Promise<Result> {
    this.begin(stage);
    const result = await work();
    this.end();
    return result;
  }

  /**
   * Runs stages that may be given up: `excuse` returns the reason for an error that is to be borne.
   * A resumed run gets the same reason, and skips those stages, since it has not the world to find the error in.
   */
  async attempt<Result>(
    work: () => Promise<Result>,
    excuse: (error: unknown) => string | undefined,
  ): Promise<{ readonly result: Result } | { readonly reason: string }> {
    const { journal } = this;
    let reason: string | undefined;
    while (journal?.next === ABANDONED) reason = (await journal.replay(ABANDONED)) as string;
    if (reason !== undefined) return { reason };
    const first = journal?.length ?? 0;
    try {
      return { result: await work() };
    } catch (error) {
      reason = this.isReplaying ? undefined : excuse(error);
      if (reason === undefined) throw error;
      journal?.overwrite(first, ABANDONED, reason);
      return { reason };
    }
  }

  /** Runs a stage that a resumed run skips. It must return plain data, and nothing between two stages may read the world. */
  async stage<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
    const { journal } = this;
    if (journal?.isReplaying) {
      this.seconds[name] ??= 0;
      return this.time('resume', () => journal.replay(name) as Promise<Result>);
    }
    const result = await this.time(name, () => (this.beforeStage?.(), work()));
    if (journal?.note(name, result)) await this.time('checkpoint', () => journal.save());
    return result;
  }
}
