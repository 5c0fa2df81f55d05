import * as z from 'zod';
import { sum } from '../../kernels/basic/lists.js';
import { AbortError, EngineError, InputError, messageOf } from '../base/errors.js';
import { parseWith } from '../case/parse.js';
import { duration, NO_DURATION } from '../case/values.js';
import { copyOf } from './channel.js';
import { Ticket, type JobControl } from './job-ticket.js';
import { startLead, type Lead } from './lead.js';
import { fromSent, type FromLead } from './messages.js';
import { engineSettings, type EngineOptions, type EngineSettings } from './settings.js';
import type { ResultOf, TaskTable } from './tasks.js';

/** A job gets one thread for this many cells. Jobs side by side gain more from a core, so a job spreads early only if none waits. */
const CELLS_PER_THREAD = { whileOthersWait: 250_000, otherwise: 25_000 };
/** An idle lead gives its memory back after this long, if it holds more than `MUCH_MEMORY`. */
const IDLE_MILLISECONDS = 10_000;
const MUCH_MEMORY = 2 ** 29;

/** A lead that holds this much more than its jobs were expected to take is replaced. */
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

interface Seat {
  readonly lead: Lead;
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

/** Gives jobs their leads, threads and memory, first come first served. */
export class Dispatcher<Tasks extends TaskTable> {
  private queue = new Set<Ticket>();
  private readonly seats = new Set<Seat>();
  /** These wait for memory, in the order in which they asked. */
  private readonly wantingRoom = new Set<Seat>();
  private isClosed = false;

  /** With `keepsWorkers` false, every idle lead goes after a while. */
  constructor(
    readonly settings: EngineSettings,
    private readonly keepsWorkers = true,
  ) {}

  get status(): EngineStatus {
    const { queue, busy, seats } = this;
    const memory = sum([...seats].map((seat) => seat.memory));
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

  async close(isCancelling = false): Promise<void> {
    this.isClosed = true;
    const tickets = [...this.queue, ...this.busy.map(({ ticket }) => ticket!)];
    for (const ticket of isCancelling ? tickets : [])
      if (!ticket.isWriting)
        ticket.stop(new EngineError('closed', 'the engine was closed', { remedy: 'Run the job on another.' }));
    await Promise.allSettled(tickets.map(({ result }) => result));
    await Promise.all([...this.seats].map((seat) => (this.dismiss(seat), seat.gone)));
  }

  private get busy(): Seat[] {
    return [...this.seats].filter(({ ticket }) => ticket);
  }

  private get idle(): Seat[] {
    return [...this.seats].filter(({ ticket, isLeaving }) => !ticket && !isLeaving);
  }

  private get freeThreads(): number {
    return this.settings.threads - sum(this.busy.map(({ ticket }) => ticket!.threads));
  }

  private dispatch(): void {
    for (const seat of this.wantingRoom) if (!this.admit(seat)) break;
    this.spread(CELLS_PER_THREAD.whileOthersWait);
    for (const ticket of this.queue) {
      if (this.freeThreads <= 0 || this.wantingRoom.size > 0) return;
      this.start(ticket);
    }
    this.spread(CELLS_PER_THREAD.otherwise);
  }

  private start(ticket: Ticket): void {
    this.queue.delete(ticket);
    let seat: Seat;
    try {
      seat = this.idle.at(0) ?? this.addSeat();
    } catch (error) {
      const remedy = 'Use fewer threads.';
      return ticket.end({
        error: new EngineError('crashed', `no worker would start (${messageOf(error)})`, { remedy }),
      });
    }
    clearTimeout(seat.idleTimer);
    seat.ticket = ticket;
    seat.lead.hold(true);
    ticket.runClock(true);
    seat.lead
      .send({ kind: 'job', ...ticket.call, folder: ticket.folder, memoryBudget: this.settings.maxMemory })
      .catch((error: unknown) => ticket.stop(unsendable(error)));
  }

  private admit(seat: Seat): boolean {
    const ticket = seat.ticket!;
    const memory = Math.max(seat.memory, ticket.demand!.memory);
    const holders = [...this.seats].filter((other) => other !== seat && other.memory > 0);
    if (holders.length > 0 && memory + sum(holders.map((other) => other.memory)) > this.settings.maxMemory) {
      if (!holders.some(({ isLeaving }) => isLeaving)) this.makeRoom(holders);
      return false;
    }
    seat.memory = memory;
    this.wantingRoom.delete(seat);
    ticket.threads = ticket.demand!.threads ?? ticket.threads;
    ticket.runClock(true);
    void seat.lead.send({ kind: 'go' });
    return true;
  }

  /** Dismisses an idle lead. If all that hold memory are waiting too, none would come free, so one's job starts again later. */
  private makeRoom(holders: readonly Seat[]): void {
    const isStuck = holders.every((holder) => this.wantingRoom.has(holder));
    const seat = isStuck ? holders.at(-1) : holders.findLast(({ ticket }) => !ticket);
    if (!seat) return;
    if (seat.ticket) this.queue = new Set([Object.assign(seat.ticket, { demand: undefined }), ...this.queue]);
    seat.ticket = undefined;
    this.dismiss(seat);
  }

  private spread(cellsPerThread: number): void {
    for (const seat of this.busy) {
      const ticket = seat.ticket!;
      if (!ticket.demand || ticket.demand.threads || ticket.isWriting || this.wantingRoom.has(seat)) continue;
      const threads = Math.min(Math.ceil(ticket.demand.cells / cellsPerThread), ticket.threads + this.freeThreads);
      if (threads > ticket.threads) void seat.lead.send({ kind: 'threads', threads: (ticket.threads = threads) });
    }
  }

  private addSeat(): Seat {
    let onGone: () => void;
    const seat: Seat = {
      memory: 0,
      isLeaving: false,
      gone: new Promise((resolve) => (onGone = resolve)),
      lead: startLead(this.settings.isolation, {
        onMessage: (message) => this.hear(seat, message),
        onExit: (error) => {
          clearTimeout(seat.idleTimer);
          for (const seats of [this.seats, this.wantingRoom]) seats.delete(seat);
          seat.ticket?.end(seat.ticket.stopped ?? { error });
          onGone();
          this.dispatch();
        },
      }),
    };
    this.seats.add(seat);
    return seat;
  }

  private hear(seat: Seat, message: FromLead): void {
    const { ticket } = seat;
    if (!ticket || seat.isLeaving) return;
    if (message.kind === 'progress') return ticket.report(message.progress);
    if (message.kind === 'write') {
      ticket.isWriting = true;
      ticket.runClock(false);
      return void seat.lead.send({ kind: 'go' });
    }
    if (message.kind === 'admit') {
      ticket.demand = message.demand;
      ticket.runClock(false);
      this.wantingRoom.add(seat);
    } else {
      const { outcome, isSpoilt, bytesHeld } = message;
      ticket.end(ticket.stopped ?? ('error' in outcome ? { error: fromSent(outcome.error) } : outcome));
      seat.ticket = undefined;
      if (isSpoilt || bytesHeld > seat.memory + UNCOUNTED_MEMORY) this.dismiss(seat);
      else this.rest(seat);
    }
    this.dispatch();
  }

  private rest(seat: Seat): void {
    seat.lead.hold(false);
    if (!this.keepsWorkers || seat.memory > MUCH_MEMORY)
      seat.idleTimer = setTimeout(() => this.dismiss(seat), IDLE_MILLISECONDS).unref();
  }

  /** A running job ends when its lead has gone, so that nothing of it is left to write. */
  private remove(ticket: Ticket): void {
    const seat = this.busy.find((other) => other.ticket === ticket);
    if (seat) this.dismiss(seat);
    else if (this.queue.delete(ticket)) ticket.end(ticket.stopped!);
  }

  private dismiss(seat: Seat): void {
    this.wantingRoom.delete(seat);
    seat.isLeaving = true;
    seat.lead.hold(true);
    seat.lead.kill();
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
