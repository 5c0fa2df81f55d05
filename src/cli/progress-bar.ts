import type { HistoryRow, Progress } from '../base/progress.js';
import { short, whole } from '../base/words.js';

export interface ProgressBar {
  readonly update: (progress: Progress) => void;
  /** It is false where stderr is a log. */
  readonly isDrawn: boolean;
  stop(): void;
}

/** A log gets a line for one iteration in this many, or sooner if they are slow. */
const ITERATIONS_A_LINE = 25;
const MILLISECONDS_A_LINE = 10_000;

const describeStep = ({ cycle, cells, iteration, residual, cl, cd, heat }: HistoryRow): string =>
  `cycle ${cycle}, ${whole(cells)} cells, iteration ${iteration}: residual ${residual.toExponential(1)}, ${heat === undefined ? `CL ${short(cl)}, CD ${short(cd)}` : `heat ${short(heat)}`}`;

export function progressLog(
  write: (line: string) => void = console.error,
  now = (): number => performance.now(),
): ProgressBar {
  let lastTold = now();
  return {
    update({ step }) {
      if (!step || (step.iteration % ITERATIONS_A_LINE !== 0 && now() - lastTold < MILLISECONDS_A_LINE)) return;
      lastTold = now();
      write(describeStep(step));
    },
    isDrawn: false,
    stop() {},
  };
}

/** Draws a bar on stderr. If that is not a terminal, only a solve's iterations are told. */
export async function startProgressBar(): Promise<ProgressBar> {
  if (!process.stderr.isTTY) return progressLog();
  const { SingleBar } = await import('cli-progress');
  const bar = new SingleBar({
    format: '[{bar}] {percentage}% {stage}',
    clearOnComplete: true,
    linewrap: true,
    barsize: 30,
  });
  bar.start(1, 0, { stage: '' });
  return {
    update({ stage, done, step }) {
      bar.update(done, { stage: step ? describeStep(step) : stage });
      // This thread is about to be busy, so the bar's own timer would not fire.
      bar.render();
    },
    isDrawn: true,
    stop: () => bar.stop(),
  };
}
