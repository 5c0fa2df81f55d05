import type { Column, NumberArray, Table } from '../../components/table.js';
import { sum } from '../../kernels/basic/lists.js';
import { setCompiledCaller, type CompiledCaller } from '../../kernels/basic/subset.js';
import type { AnySystem, Exports, System, World } from '../../systems/system.js';
import { fillBytes } from '../base/fill-bytes.js';
import { callWithLoans } from './call-compiled.js';
import { ChunkWorld } from './chunks.js';
import type { KernelChoice } from './compiled/module.js';
import { host, requireRoomToStart, threadsFor } from './host.js';
import { exportsOf, importModule } from './pass.js';
import { awaitPieces, fillAlone, fillPieces, MIN_SHARED_BYTES, runOf, type SharedFill } from './shared-fill.js';
import { ColumnStore, viewOf } from './store.js';
import { runInWaves } from './waves.js';
import { sharedIntegers, ThreadResources, type WorkerPool } from './worker-pool.js';

const DEFAULT_CHUNK_SIZE = 4096;
/** A job whose passes are all smaller than this is over before a worker could start. */
const CHUNKS_WORTH_WORKERS = 4;
/** A new worker takes the core that was compiling for the main thread. Unasked, none starts before a pass has this many rows, or the job has run for the time that follows. */
const ROWS_WORTH_WORKERS = 150_000;
const SECONDS_WORTH_WORKERS = 1.5;

/** The kernels are "mixed" if the columns outgrew the compiled kernels' memory, and the job went on in JavaScript. */
export type KernelsRun = KernelChoice | 'mixed';

/** This is one job's world: its columns, its chunks, and the threads that run its systems. */
export class Scheduler implements World {
  readonly secondsBySystem: Record<string, number> = {};
  /** This is the time in passes of several chunks and in long fills, which is all that more threads can shorten. */
  parallelSeconds = 0;
  /** This is the most threads that the job has been given. */
  threads: number;
  /** These count the passes and calls that could run compiled, by how they ran. */
  private readonly kernelRuns = { compiled: 0, javascript: 0 };
  readonly chunks = new ChunkWorld();
  readonly store: ColumnStore;
  private readonly imports = new Set<string>();
  private pool?: WorkerPool;

  constructor(
    private readonly resources: ThreadResources,
    private readonly threadsAsked?: number,
  ) {
    this.store = new ColumnStore(resources.arena, (target, source) => this.fill(target, source));
    this.threads = threadsFor(threadsAsked);
  }

  /** Says how the kernels have run so far. */
  get kernels(): KernelsRun {
    const choice = this.resources.kept.compiled?.shared.choice ?? 'javascript';
    if (this.kernelRuns.javascript === 0) return choice;
    return this.kernelRuns.compiled === 0 ? 'javascript' : 'mixed';
  }

  readonly callCompiled: CompiledCaller = (name, inputs) => {
    const { compiled } = this.resources.kept;
    // JavaScript that compiled code has called must not start the compiled code afresh.
    if (!compiled || compiled.isBusy) return undefined;
    const outcome = callWithLoans(compiled, this.store, name, inputs);
    this.kernelRuns[outcome ? 'compiled' : 'javascript']++;
    return outcome;
  };

  rows(table: Table): number {
    return this.store.rows(table);
  }

  read<Values extends NumberArray>(column: Column<Values>): Values {
    this.requireWritten('the main thread', column);
    return this.write(column);
  }

  write<Values extends NumberArray>(column: Column<Values>): Values {
    return viewOf(column, this.store.addressOf(column), this.rows(column));
  }

  has(column: Column): boolean {
    return this.store.has(column);
  }

  resize(table: Table, rows: number): void {
    this.store.resize(table, rows);
  }

  load(column: Column, values: ArrayLike<number>): void {
    this.resize(column, values.length / column.width);
    if (values instanceof column.type) fillBytes(this.write(column), values);
    else this.write(column).set(values);
  }

  release(...columns: Column[]): void {
    for (const column of columns) this.store.release(column);
  }

  move<Values extends NumberArray>(from: Column<Values>, to: Column<Values>): void {
    this.store.move(from, to);
  }

  mark(): () => void {
    const kept = new Set(this.store.rowCounts.keys());
    return () => this.store.keepOnly(kept);
  }

  async run<Settings>(system: AnySystem<Settings>, settings?: Settings, firstRow = 0): Promise<void> {
    await host().listen?.();
    const started = performance.now();
    try {
      await this.runOverChunks(system, settings, firstRow);
    } catch (error) {
      this.resources.isUnsafe = true;
      throw error;
    }
    const seconds = (performance.now() - started) / 1000;
    this.secondsBySystem[system.name] = (this.secondsBySystem[system.name] ?? 0) + seconds;
  }

  async import(module: string): Promise<Exports> {
    const exports = await importModule(module);
    this.imports.add(module);
    return exports;
  }

  exportsOf(module: string): Exports {
    return exportsOf(module);
  }

  async startWorkers(first?: Pick<System, 'module'>): Promise<void> {
    this.threads = threadsFor(this.threadsAsked);
    if (this.threads > 1) this.pool = this.resources.poolOf(this.threads - 1);
    if (first) this.pool?.send({ kind: 'import', module: first.module });
  }

  private fill(target: Uint8Array, source?: Uint8Array): void {
    if (target.length < MIN_SHARED_BYTES) return fillAlone(target, source);
    const started = performance.now();
    const order: SharedFill = {
      kind: 'fill',
      target: runOf(target),
      source: source && runOf(source),
      control: sharedIntegers(2),
    };
    this.pool?.send(order);
    fillPieces(order);
    awaitPieces(order);
    this.parallelSeconds += (performance.now() - started) / 1000;
  }

  private isWorthWorkers(rows: number): boolean {
    return (
      this.threadsAsked !== undefined ||
      this.resources.hasWorkers ||
      rows >= ROWS_WORTH_WORKERS ||
      sum(Object.values(this.secondsBySystem)) >= SECONDS_WORTH_WORKERS
    );
  }

  private async runOverChunks(system: AnySystem<unknown>, settings: unknown, firstRow: number): Promise<void> {
    const { name, over, chunkSize = DEFAULT_CHUNK_SIZE, reads, writes = [], sets } = system;
    for (const column of reads) this.requireWritten(`system ${name}`, column);
    const chunks = this.chunks.select(
      over.table,
      chunkSize,
      firstRow,
      this.rows(over),
      system.where,
      sets !== undefined,
    );
    if (chunks.length >= CHUNKS_WORTH_WORKERS && this.isWorthWorkers(this.rows(over))) await this.startWorkers();
    const { store, threads, resources } = this;
    const pool = chunks.length > 1 ? this.pool : undefined;
    const context = { store, pool, threads, imports: [...this.imports], kept: resources.kept };
    for (const column of writes) store.addressOf(column, system.fills?.includes(column));
    const started = performance.now();
    const { parallelSeconds } = this;
    const { areTagged, isCompiled } = await runInWaves(context, system, settings, chunks);
    if (!('prepare' in system)) this.kernelRuns[isCompiled ? 'compiled' : 'javascript']++;
    if (chunks.length > 1) this.parallelSeconds = parallelSeconds + (performance.now() - started) / 1000;
    if (sets) chunks.forEach((chunk, index) => this.chunks.setTag(chunk, sets, areTagged[index]));
  }

  private requireWritten(reader: string, column: Column): void {
    if (!this.store.has(column)) throw new Error(`${reader} reads ${column.name}, which nothing has written`);
  }
}

/** Runs a job in a new world. Views of its columns hold until this thread's next job. */
export async function withWorld<Result>(
  threads: number | undefined,
  job: (world: Scheduler) => Promise<Result>,
): Promise<Result> {
  requireRoomToStart();
  const kept = host().resources;
  const resources = kept ?? new ThreadResources();
  const world = new Scheduler(resources, threads);
  setCompiledCaller(world.callCompiled);
  try {
    return await job(world);
  } finally {
    setCompiledCaller(undefined);
    if (kept) world.store.keepOnly(new Set());
    else await resources.close();
  }
}
