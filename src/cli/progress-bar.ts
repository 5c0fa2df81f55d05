import type { Progress } from '../pipelines/stopwatch.js';

export interface ProgressBar {
  readonly update: (progress: Progress) => void;
  stop(): void;
}

/** A bar on stderr, or nothing if that is not a terminal. */
export async function startProgressBar(): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { SingleBar } = await import('cli-progress');
  const bar = new SingleBar({
    format: '[{bar}] {percentage}% {stage}',
    clearOnComplete: true,
    linewrap: true,
    barsize: 30,
  });
  bar.start(1, 0, { stage: '' });
  return {
    update({ stage, done }) {
      bar.update(done, { stage });
      // This thread is about to be busy, so the bar's own timer would not fire.
      bar.render();
    },
    stop: () => bar.stop(),
  };
}
