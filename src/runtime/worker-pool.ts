import { MessageChannel, Worker } from 'node:worker_threads';
import { Arena } from './arena.js';
import { CompiledKernels } from './compiled/instance.js';
import { loadModule, type SharedModule } from './compiled/module.js';
import { BOARD_LENGTH } from './pass-board.js';
import { CODE_RANGE, machineMemory, PROCESS_LIMIT } from './machine.js';
import { POISONED, ThreadCache } from './pass.js';
import { changesSoon, ORDERS, RINGS } from './signals.js';
import type { Assignment, WorkerCommand } from './worker.js';

/** A blocked thread wakes sooner than its event loop would, but hears of no failure, so it blocks only this long. */
const BLOCKING_MILLISECONDS = 20;

export function sharedIntegers(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length), 0, length);
}

function post({ port, signal }: Assignment, order: WorkerCommand): void {
  port.postMessage(order);
  Atomics.add(signal, ORDERS, 1);
}

/** These are the workers that help a main thread. They claim chunks as they come free, so none is ever waited for. */
export class WorkerPool {
  private readonly workers: Assignment[] = [];
  private activeCount = 0;
  private failure?: { readonly error: unknown };
  private wake?: () => void;
  private readonly threads: Worker[] = [];

  /** These are the modules that each worker has been told to import. */
  private readonly modules: Set<string>[] = [];

  constructor(
    private readonly compiled?: SharedModule,
    private readonly boardSlots?: Int32Array,
  ) {}

  /** Orders go to this many workers from now on, and any others sleep. */
  activate(size: number): this {
    while (this.workers.length < size) this.spawn();
    this.activeCount = size;
    return this;
  }

  send(order: WorkerCommand): void {
    for (const worker of this.workers.slice(0, this.activeCount)) post(worker, order);
    this.ring();
  }

  /** A pass on the board has no message, so the JavaScript that its kernel may call must be loaded beforehand. */
  requireModule(module: string): void {
    for (let worker = 0; worker < this.activeCount; worker++) {
      if (this.modules[worker].has(module)) continue;
      this.modules[worker].add(module);
      post(this.workers[worker], { kind: 'import', module });
    }
  }

  /** Wakes the workers, to look for orders and for chunks on the board. */
  ring(): void {
    for (let worker = 0; worker < this.activeCount; worker++) {
      Atomics.add(this.workers[worker].signal, RINGS, 1);
      Atomics.notify(this.workers[worker].signal, RINGS);
    }
  }

  /** Resolves when `control[slot]` reaches `target`, and rejects if a worker throws or dies first. */
  async waitFor(control: Int32Array, slot: number, target: number): Promise<void> {
    this.wake = () => {
      Atomics.store(control, POISONED, 1);
      Atomics.notify(control, slot);
    };
    for (let seen = Atomics.load(control, slot); seen < target && !this.failure; seen = Atomics.load(control, slot)) {
      if (!changesSoon(control, slot, seen) && Atomics.wait(control, slot, seen, BLOCKING_MILLISECONDS) === 'timed-out')
        await Atomics.waitAsync(control, slot, seen).value;
    }
    if (this.failure) throw this.failure.error;
  }

  async close(): Promise<void> {
    this.activate(this.workers.length).send({ kind: 'stop' });
    await Promise.all(this.threads.map((thread) => thread.terminate()));
    for (const { port } of this.workers) port.close();
  }

  private spawn(): void {
    const { port1, port2 } = new MessageChannel();
    const signal = sharedIntegers(2);
    const thread = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: { port: port2, signal, compiled: this.compiled, boardSlots: this.boardSlots } satisfies Assignment,
      transferList: [port2],
      // The caller's flags, such as --input-type, may not suit a worker.
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 24, ...CODE_RANGE },
    });
    thread.on('error', (error) => this.fail(error));
    thread.on('exit', (code) => this.fail(new Error(`worker exited with code: ${code}`)));
    this.workers.push({ port: port1, signal });
    this.modules.push(new Set());
    this.threads.push(thread);
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.wake?.();
  }
}

/**
 * This class holds what is slow to get and slow to give back: workers that have compiled the systems, and shared
 * memory.
 */
export class ThreadResources {
  /** WebAssembly's memory reserves gigabytes, which would count against a `ulimit`. */
  private readonly compiled = PROCESS_LIMIT ? undefined : loadModule(machineMemory());
  readonly arena = new Arena(PROCESS_LIMIT !== undefined, this.compiled);
  /** The main thread keeps these from pass to pass. */
  readonly kept = new ThreadCache(this.compiled && new CompiledKernels(this.compiled), sharedIntegers(BOARD_LENGTH));
  /** After a pass has failed, a worker may still be writing to the memory. */
  isUnsafe = false;
  private pool?: WorkerPool;

  get hasWorkers(): boolean {
    return this.pool !== undefined;
  }

  get bytesHeld(): number {
    return this.arena.spareBytes;
  }

  /** Starts any workers that are lacking. */
  poolOf(size: number): WorkerPool {
    this.pool ??= new WorkerPool(this.compiled, this.kept.board?.slots);
    return this.pool.activate(size);
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
