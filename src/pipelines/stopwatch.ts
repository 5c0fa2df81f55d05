export interface Progress {
  /** The stage now starting. */
  readonly stage: string;
  /** Roughly, the share of the work done before it. */
  readonly done: number;
}

/** Times each stage of a job, and announces it. */
export class Stopwatch {
  readonly seconds: Record<string, number> = {};
  private running?: { readonly stage: string; readonly started: number };

  /** `weights` lists the stages in order, with the usual share of the time that each takes. */
  constructor(
    public weights: Readonly<Record<string, number>>,
    private readonly onProgress?: (progress: Progress) => void,
  ) {}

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
}
