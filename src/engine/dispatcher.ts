import * as z from 'zod';
import { sum } from '../../kernels/basic/lists.js';
import { AbortError, EngineError, InputError, messageOf } from '../base/errors.js';
import { parseWith } from '../case/parse.js';
import { duration, NO_DURATION } from '../case/values.js';
import { copyOf, fromSent, type FromJobHost } from './channel.js';
import { startJobHost, type JobHost } from './job-host.js';
import { Ticket, type JobControl } from './job-ticket.js';
import { engineSettings, type EngineOptions, type EngineSettings } from './settings.js';
import type { ResultOf, TaskTable } from './tasks.js';

/** A job gets one thread for this many cells. Jobs side by side gain more from a core, so a job spreads early only if none waits. */
const CELLS_PER_THREAD = { whileOthersWait: 250_000, otherwise: 25_000 };
/** An idle job host gives its memory back after this long, if it holds more than `MUCH_MEMORY`. */
const IDLE_MILLISECONDS = 10_000;
const MUCH_MEMORY = 2 ** 29;

/** A job host that holds this much more than its jobs were expected to take is replaced. */
const UNCOUNTED_MEMORY = 2 ** 25;

const jobControl = z.strictObject(
  {
    onProgress: z.custom((value) => typeof value === 'function', { error: 'expected a function' }).optional(),
    signal: z.custom((value) => 'aborted' in Object(value), { error: 'expected an AbortSignal' }).optional(),
    timeout: z.union([z.literal(Infinity), duration], { error: NO_DURATION }).optional(),
  },
  { error: 'expected onProgress, signal or timeout' },
);

const unsendable = (error: unknown): InputError =>
  new InputError('option', `the options cannot be sent to a worker (${messageOf(error).slice(0, 200)})`, {
    remedy: 'Give plain data: no functions, and nothing that holds itself.',
  });

/** The caller may use its object again while the job waits. */
function sendable(inputs: unknown[]): unknown[] {
  try {
    return copyOf(inputs);
  } catch (error) {
    throw unsendable(error);
  }
}

interface Slot {
  readonly jobHost: JobHost;
  readonly gone: Promise<void>;
  ticket?: Ticket;
  /** This is the most bytes that any of its jobs was expected to take, since it keeps their memory for the next. */
  memory: number;
  isLeaving: boolean;
  idleTimer?: NodeJS.Timeout;
}

export interface EngineStatus {
  readonly queued: number;
  readonly running: number;
  /** This counts the job hosts, busy or idle. */
  readonly workers: number;
  /** They hold this many bytes of the budget. */
  readonly memory: number;
}

/** Gives jobs their job hosts, threads and memory, first come first served. */
export class Dispatcher<Tasks extends TaskTable> {
  private queue = new Set<Ticket>();
  private readonly slots = new Set<Slot>();
  /** These wait for memory, in the order in which they asked. */
  private readonly wantingRoom = new Set<Slot>();
  private isClosed = false;

  /** With `keepsWorkers` false, every idle job host goes after a while. */
  constructor(
    readonly settings: EngineSettings,
    private readonly keepsWorkers = true,
  ) {}

  get status(): EngineStatus {
    const { queue, busy, slots: seats } = this;
    const memory = sum([...seats].map((slot) => slot.memory));
    return { queued: queue.size, running: busy.length, workers: seats.size, memory };
  }

  async run<Name extends keyof Tasks & string>(
    task: Name,
    inputs: unknown[],
    control: JobControl = {},
  ): Promise<ResultOf<Tasks, Name>> {
    const { timeout } = parseWith(jobControl, undefined, control);
    if (this.isClosed) throw new EngineError('closed', 'the engine is closed', { remedy: 'Create another.' });
    if (control.signal?.aborted) throw new AbortError(control.signal.reason);
    const ticket = new Ticket({ task, inputs: sendable(inputs) }, { ...control, timeout }, (stopped) =>
      this.remove(stopped),
    );
    this.queue.add(ticket);
    this.dispatch();
    const { maxQueue = Infinity } = this.settings;
    if (this.queue.size > maxQueue)
      ticket.stop(
        new EngineError('queue-full', `the engine's queue has its ${maxQueue} jobs`, {
          remedy: 'Try again when one has ended, or raise maxQueue.',
        }),
      );
    return ticket.result as Promise<ResultOf<Tasks, Name>>;
  }

  /** Starts up to so many job hosts before any job needs them. */
  startAhead(count: number): void {
    try {
      while (this.slots.size < Math.min(count, this.settings.threads)) this.rest(this.addSlot());
    } catch {
      // The first job that needs one will say why none would start.
    }
  }

  async close(isCancelling = false): Promise<void> {
    this.isClosed = true;
    const tickets = [...this.queue, ...this.busy.map(({ ticket }) => ticket!)];
    for (const ticket of isCancelling ? tickets : [])
      if (!ticket.isWriting)
        ticket.stop(new EngineError('closed', 'the engine was closed', { remedy: 'Run the job on another.' }));
    await Promise.allSettled(tickets.map(({ result }) => result));
    await Promise.all([...this.slots].map((slot) => (this.dismiss(slot), slot.gone)));
  }

  private get busy(): Slot[] {
    return [...this.slots].filter(({ ticket }) => ticket);
  }

  private get idle(): Slot[] {
    return [...this.slots].filter(({ ticket, isLeaving }) => !ticket && !isLeaving);
  }

  private get freeThreads(): number {
    return this.settings.threads - sum(this.busy.map(({ ticket }) => ticket!.threads));
  }

  private dispatch(): void {
    for (const slot of this.wantingRoom) if (!this.admit(slot)) break;
    this.spread(CELLS_PER_THREAD.whileOthersWait);
    for (const ticket of this.queue) {
      if (this.freeThreads <= 0 || this.wantingRoom.size > 0) return;
      this.start(ticket);
    }
    this.spread(CELLS_PER_THREAD.otherwise);
  }

  private start(ticket: Ticket): void {
    this.queue.delete(ticket);
    let slot: Slot;
    try {
      slot = this.idle.at(0) ?? this.addSlot();
    } catch (error) {
      const remedy = 'Use fewer threads.';
      return ticket.end({
        error: new EngineError('crashed', `no worker would start (${messageOf(error)})`, { remedy }),
      });
    }
    clearTimeout(slot.idleTimer);
    slot.ticket = ticket;
    slot.jobHost.hold(true);
    ticket.runClock(true);
    slot.jobHost
      .send({
        kind: 'job',
        ...ticket.call,
        folder: ticket.folder,
        memoryBudget: this.settings.maxMemory,
        tellsProgress: ticket.wantsProgress,
      })
      .catch((error: unknown) => ticket.stop(unsendable(error)));
  }

  private admit(slot: Slot): boolean {
    const ticket = slot.ticket!;
    const memory = Math.max(slot.memory, ticket.demand!.memory);
    const holders = [...this.slots].filter((other) => other !== slot && other.memory > 0);
    if (holders.length > 0 && memory + sum(holders.map((other) => other.memory)) > this.settings.maxMemory) {
      if (!holders.some(({ isLeaving }) => isLeaving)) this.makeRoom(holders);
      return false;
    }
    slot.memory = memory;
    this.wantingRoom.delete(slot);
    ticket.threads = ticket.demand!.threads ?? ticket.threads;
    ticket.runClock(true);
    void slot.jobHost.send({ kind: 'go' });
    return true;
  }

  /** Dismisses an idle job host. If all that hold memory are waiting too, none would come free, so one's job starts again later. */
  private makeRoom(holders: readonly Slot[]): void {
    const isStuck = holders.every((holder) => this.wantingRoom.has(holder));
    const slot = isStuck ? holders.at(-1) : holders.findLast(({ ticket }) => !ticket);
    if (!slot) return;
    if (slot.ticket) this.queue = new Set([Object.assign(slot.ticket, { demand: undefined }), ...this.queue]);
    slot.ticket = undefined;
    this.dismiss(slot);
  }

  private spread(cellsPerThread: number): void {
    for (const slot of this.busy) {
      const ticket = slot.ticket!;
      if (!ticket.demand || ticket.demand.threads || ticket.isWriting || this.wantingRoom.has(slot)) continue;
      const threads = Math.min(Math.ceil(ticket.demand.cells / cellsPerThread), ticket.threads + this.freeThreads);
      if (threads > ticket.threads) void slot.jobHost.send({ kind: 'threads', threads: (ticket.threads = threads) });
    }
  }

  private addSlot(): Slot {
    let onGone: () => void;
    const slot: Slot = {
      memory: 0,
      isLeaving: false,
      gone: new Promise((resolve) => (onGone = resolve)),
      jobHost: startJobHost(this.settings.isolation, {
        onMessage: (message) => this.hear(slot, message),
        onExit: (error) => {
          clearTimeout(slot.idleTimer);
          for (const slots of [this.slots, this.wantingRoom]) slots.delete(slot);
          slot.ticket?.end(slot.ticket.stopped ?? { error });
          onGone();
          this.dispatch();
        },
      }),
    };
    this.slots.add(slot);
    return slot;
  }

  private hear(slot: Slot, message: FromJobHost): void {
    const { ticket } = slot;
    if (!ticket || slot.isLeaving) return;
    if (message.kind === 'progress') return ticket.report(message.progress);
    if (message.kind === 'write') {
      ticket.isWriting = true;
      ticket.runClock(false);
      return void slot.jobHost.send({ kind: 'go' });
    }
    if (message.kind === 'admit') {
      ticket.demand = message.demand;
      ticket.runClock(false);
      this.wantingRoom.add(slot);
    } else {
      const { outcome, isUnsafe, bytesHeld } = message;
      ticket.end(ticket.stopped ?? ('error' in outcome ? { error: fromSent(outcome.error) } : outcome));
      slot.ticket = undefined;
      if (isUnsafe || bytesHeld > slot.memory + UNCOUNTED_MEMORY) this.dismiss(slot);
      else this.rest(slot);
    }
    this.dispatch();
  }

  private rest(slot: Slot): void {
    slot.jobHost.hold(false);
    if (!this.keepsWorkers || slot.memory > MUCH_MEMORY)
      slot.idleTimer = setTimeout(() => this.dismiss(slot), IDLE_MILLISECONDS).unref();
  }

  /** A running job ends when its job host has gone, so that nothing of it is left to write. */
  private remove(ticket: Ticket): void {
    const slot = this.busy.find((other) => other.ticket === ticket);
    if (slot) this.dismiss(slot);
    else if (this.queue.delete(ticket)) ticket.end(ticket.stopped!);
  }

  private dismiss(slot: Slot): void {
    this.wantingRoom.delete(slot);
    slot.isLeaving = true;
    slot.jobHost.hold(true);
    slot.jobHost.kill();
  }
}

/** Runs work on an engine of its own, whose jobs are in processes so that none can take another down. */
export async function withDispatcher<Tasks extends TaskTable, Result>(
  options: EngineOptions,
  work: (engine: Dispatcher<Tasks>) => Promise<Result>,
): Promise<Result> {
  const engine = new Dispatcher<Tasks>(engineSettings({ ...options, isolation: 'process' }));
  try {
    return await work(engine);
  } finally {
    await engine.close(true);
  }
}
