import type { Column, NumberArray, Table } from '../../components/table.js';
import { sum } from '../../kernels/basic/lists.js';
import type { Exports, System, World } from '../../systems/system.js';
import { fillBytes } from './arena.js';
import { ChunkWorld } from './chunks.js';
import type { Crew } from './crew.js';
import { host, requireRoomToStart, threadsFor } from './host.js';
import { exportsOf, importModule } from './pass.js';
import { ColumnStore, viewOf } from './store.js';
import { runInWaves } from './waves.js';
import { Workshop } from './workshop.js';

const DEFAULT_CHUNK_SIZE = 4096;
/** A job whose passes are all smaller than this is over before a worker could start. */
const CHUNKS_WORTH_A_CREW = 4;
/** A new worker takes the core that was compiling for the main thread. Unasked, none starts before a pass has this many rows, or the job has run for the time that follows. */
const ROWS_WORTH_A_CREW = 150_000;
const SECONDS_WORTH_A_CREW = 1.5;

/** This is one job's world: its columns, its chunks, and the threads that run its systems. */
export class Scheduler implements World {
  readonly secondsBySystem: Record<string, number> = {};
  /** This is the time in passes of several chunks, which is all that more threads can shorten. */
  parallelSeconds = 0;
  /** This is the most that it has been given. */
  threads: number;
  readonly chunks = new ChunkWorld();
  readonly store: ColumnStore;
  private readonly imports = new Set<string>();
  private crew?: Crew;

  constructor(
    private readonly workshop: Workshop,
    private readonly threadsAsked?: number,
  ) {
    this.store = new ColumnStore(workshop.arena);
    this.threads = threadsFor(threadsAsked);
  }

  rows(table: Table): number {
    return this.store.rows(table);
  }

  read<Values extends NumberArray>(column: Column<Values>): Values {
    this.requireWritten('the leading thread', column);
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

  async run<Settings>(system: System<Settings>, settings?: Settings, firstRow = 0): Promise<void> {
    await host().listen?.();
    const started = performance.now();
    try {
      await this.runOverChunks(system, settings, firstRow);
    } catch (error) {
      this.workshop.isSpoilt = true;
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

  async startCrew(first?: Pick<System, 'module'>): Promise<void> {
    this.threads = threadsFor(this.threadsAsked);
    if (this.threads > 1) this.crew = await this.workshop.crewOf(this.threads - 1);
    if (first) this.crew?.send({ kind: 'import', module: first.module });
  }

  private isWorthACrew(rows: number): boolean {
    return (
      this.threadsAsked !== undefined ||
      this.workshop.hasCrew ||
      rows >= ROWS_WORTH_A_CREW ||
      sum(Object.values(this.secondsBySystem)) >= SECONDS_WORTH_A_CREW
    );
  }

  private async runOverChunks(system: System<unknown>, settings: unknown, firstRow: number): Promise<void> {
    const { name, over, chunkSize = DEFAULT_CHUNK_SIZE, reads, writes = [], sets } = system;
    for (const column of reads) this.requireWritten(`system ${name}`, column);
    const chunks = this.chunks.select(over.table, chunkSize, firstRow, this.rows(over), system.where);
    if (chunks.length >= CHUNKS_WORTH_A_CREW && this.isWorthACrew(this.rows(over))) await this.startCrew();
    const { store, threads, workshop } = this;
    const crew = chunks.length > 1 ? this.crew : undefined;
    const means = { store, crew, threads, imports: [...this.imports], kept: workshop.kept };
    for (const column of writes) store.addressOf(column, system.fills?.includes(column));
    const started = performance.now();
    const areTagged = await runInWaves(means, system, settings, chunks);
    if (chunks.length > 1) this.parallelSeconds += (performance.now() - started) / 1000;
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
  const kept = host().workshop;
  const workshop = kept ?? new Workshop();
  const world = new Scheduler(workshop, threads);
  try {
    return await job(world);
  } finally {
    if (kept) world.store.keepOnly(new Set());
    else await workshop.close();
  }
}
