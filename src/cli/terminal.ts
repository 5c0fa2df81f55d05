// This file prints errors, warnings, reports and the progress bar, and handles Ctrl-C.
import { setImmediate } from 'node:timers/promises';
import { AbortError, HexcutError } from '../base/errors.js';
import type { HistoryRow, Progress } from '../base/progress.js';
import { printable, short, whole } from '../base/words.js';

export interface PrintFlags {
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** On a terminal it first wipes the line, where a progress bar may be. */
export const printError = (message: string): void =>
  console.error(`${process.stderr.isTTY ? '\r\x1b[K' : ''}error: ${printable(message)}`);

export function printWarnings(warnings: readonly string[], { quiet }: PrintFlags): void {
  if (!quiet) for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
}

export const printJson = (report: unknown): void => console.log(JSON.stringify(report, undefined, 2));

export function printReport<Report>(
  report: Report,
  summarise: (report: Report) => string,
  { json, quiet }: PrintFlags,
): void {
  if (json) printJson(report);
  else if (!quiet) console.log(printable(summarise(report)));
}

/** Returns a function that waits for what has been printed, and gives the error if it could not be written. `console.log` hides that. */
export function watchOutput(): () => Promise<NodeJS.ErrnoException | undefined> {
  let failure: NodeJS.ErrnoException | undefined;
  process.stdout.on('error', (error) => (failure ??= error));
  // There is nowhere left to tell of this.
  process.stderr.on('error', () => {});
  return async () => {
    if (process.stdout.writableLength > 0) await new Promise((resolve) => process.stdout.write('', resolve));
    await setImmediate();
    return failure;
  };
}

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

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The first Ctrl-C lets the work tidy up, and a second ends the process. */
export async function untilInterrupted<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  remedy: string,
): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const name of SIGNALS) process.once(name, abort);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw error instanceof AbortError ? new HexcutError(error.code, 3, 'interrupted', { remedy }) : error;
  } finally {
    for (const name of SIGNALS) process.off(name, abort);
  }
}
