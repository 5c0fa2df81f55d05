import { AbortError, EngineError } from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import type { Demand } from '../runtime/host.js';
import type { Call } from './channel.js';

/** This is the second argument of every job. */
export interface JobControl {
  /** Hears of each stage as it starts, and of the end. If it throws, the job is stopped and rejects with that. */
  readonly onProgress?: (progress: Progress) => void;
  /** Stops the job with an `AbortError`, unless it has begun to write its files. */
  readonly signal?: AbortSignal;
  /** It is in seconds, or text such as `10m`, and counts from the job's start and not from its place in the queue. */
  readonly timeout?: number | string;
}

/** A timer fires at once if it is set for longer. */
const LONGEST_TIMER = 2 ** 31 - 1;

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Jobs that share a signal share one listener, since Node prints a warning past ten. */
function listenersOf(signal: AbortSignal): Set<() => void> {
  if (!listeners.has(signal)) {
    const set = new Set<() => void>();
    signal.addEventListener('abort', () => set.forEach((listener) => listener()), { once: true });
    listeners.set(signal, set);
  }
  return listeners.get(signal)!;
}

/** This is one call, from its place in the queue to its result. */
export class Ticket {
  readonly folder = process.cwd();
  readonly result: Promise<unknown>;
  threads = 1;
  /** It is known once the job has its estimate. */
  demand?: Demand;
  isWriting = false;
  /** This says why the job is being stopped. */
  stopped?: { readonly error: unknown };
  private resolvers!: { resolve(result: unknown): void; reject(error: unknown): void };
  private timer?: NodeJS.Timeout;
  private secondsLeft: number;
  private clockStarted = 0;
  private readonly onAbort = (): void => {
    if (!this.isWriting) this.stop(new AbortError(this.control.signal?.reason));
  };

  constructor(
    readonly call: Call,
    private readonly control: JobControl & { readonly timeout?: number },
    private readonly onStop: (ticket: Ticket) => void,
  ) {
    this.result = new Promise((resolve, reject) => (this.resolvers = { resolve, reject }));
    this.secondsLeft = control.timeout ?? Infinity;
    if (control.signal) listenersOf(control.signal).add(this.onAbort);
  }

  get wantsProgress(): boolean {
    return this.control.onProgress !== undefined;
  }

  stop(error: unknown): void {
    if (this.stopped) return;
    this.stopped = { error };
    if (!this.isWriting) this.onStop(this);
  }

  /** Time spent waiting for other jobs' memory is not counted. */
  runClock(isRunning: boolean): void {
    clearTimeout(this.timer);
    if (!isRunning) this.secondsLeft -= (performance.now() - this.clockStarted) / 1000;
    this.clockStarted = performance.now();
    if (!isRunning || 1000 * this.secondsLeft > LONGEST_TIMER) return;
    const cause = `the job had not finished in ${this.control.timeout} s`;
    const remedy = 'Give a longer timeout.';
    this.timer = setTimeout(
      () => this.stop(new EngineError('timeout', cause, { remedy })),
      Math.max(0, 1000 * this.secondsLeft),
    );
  }

  report(progress: Progress): void {
    try {
      this.control.onProgress?.(progress);
    } catch (error) {
      this.stop(error);
    }
  }

  end(outcome: { readonly result: unknown } | { readonly error: unknown }): void {
    this.runClock(false);
    if (this.control.signal) listenersOf(this.control.signal).delete(this.onAbort);
    if ('error' in outcome) this.resolvers.reject(outcome.error);
    else this.resolvers.resolve(outcome.result);
  }
}
