// This file runs a system over its chunks. Appended rows wait in private memory until they are joined, so a pass that
// adds many goes in waves. The result is the same.
import type { Column } from '../../components/table.js';
import { sum } from '../../kernels/basic/lists.js';
import type { AnySystem } from '../../systems/system.js';
import type { Chunk } from './chunks.js';
import { hasScratchFor } from './compiled/module.js';
import { makeRoom, type FirstRows } from './join-rows.js';
import { CHUNKS_DONE, type PassBoard } from './pass-board.js';
import { CHUNKS_JOINED, CHUNKS_RUN, PassRunner, type Memory, type Pass, type ThreadCache } from './pass.js';
import { rowBytes, type ColumnStore } from './store.js';
import { sharedIntegers, type WorkerPool } from './worker-pool.js';

const WAVE_CHUNKS_PER_THREAD = 16;
/** A wave in which each thread has added fewer bytes than this is followed by a longer one. */
const FEW_BYTES = 2 ** 18;
const WAVE_GROWTH = 4;
/** Fewer bytes than this are joined sooner than a worker could help. */
const MIN_SHARED_JOIN = 2 ** 16;

/** This is what a run of a system has to work with. */
export interface PassContext {
  readonly store: ColumnStore;
  readonly pool?: WorkerPool;
  readonly threads: number;
  /** These are users' modules. */
  readonly imports: readonly string[];
  /** The main thread keeps these from pass to pass. */
  readonly kept: ThreadCache;
}

/** Returns which chunks returned true, and how the system ran. */
export async function runInWaves(
  context: PassContext,
  system: AnySystem<unknown>,
  settings: unknown,
  chunks: readonly Chunk[],
): Promise<{ readonly areTagged: boolean[]; readonly isCompiled: boolean }> {
  const { appends = [], chunkSize } = system;
  const waves = new Waves(context, system, settings);
  const areTagged: boolean[] = [];
  // A chunk of one row is a long task, and threads would idle at the end of each wave of them.
  let least = appends.length === 0 || chunkSize === 1 ? Infinity : WAVE_CHUNKS_PER_THREAD * context.threads;
  do {
    // The waves are made equal, since a short last one would leave threads idle.
    const left = chunks.length - areTagged.length;
    const count = Math.ceil(left / Math.max(1, Math.floor(left / least)));
    const before = waves.appendedBytes;
    const results = await waves.run(chunks.slice(areTagged.length, areTagged.length + count), left - count);
    for (let chunk = 0; chunk < count; chunk++) areTagged.push(results[chunk * (1 + appends.length)] === 1);
    const isSmall = waves.appendedBytes - before < FEW_BYTES * context.threads;
    least = isSmall ? WAVE_GROWTH * least : WAVE_CHUNKS_PER_THREAD * context.threads;
  } while (areTagged.length < chunks.length);
  context.kept.compiled?.end();
  return { areTagged, isCompiled: waves.isCompiled };
}

/** This class runs one wave after another: on the board if it can, and otherwise by message. */
class Waves {
  isCompiled = false;
  private readonly appends: readonly Column[];
  private wasPosted = false;
  private sent?: { readonly pass: Pass; readonly runner: PassRunner };

  constructor(
    private readonly context: PassContext,
    private readonly system: AnySystem<unknown>,
    private readonly settings: unknown,
  ) {
    this.appends = system.appends ?? [];
  }

  get appendedBytes(): number {
    const { store } = this.context;
    return sum(this.appends.map((column) => store.rows(column) * rowBytes(column)));
  }

  /** Only the main thread can join a posted wave's rows to a column that compiled code cannot reach. */
  private get appendsInMemory(): boolean {
    const { store } = this.context;
    return this.appends.every((column) => !store.has(column) || store.arena.isCompiled(store.addressOf(column)));
  }

  /** Returns each chunk's tag, and then the rows that it added to each appended column. */
  run(chunks: readonly Chunk[], chunksToCome: number): Promise<Int32Array> {
    const { store, pool, imports, kept } = this.context;
    const { system } = this;
    const { board } = kept;
    this.isCompiled = runsCompiled(this.context, system);
    const mayPost = board && this.isCompiled && imports.length === 0 && !this.sent && this.appendsInMemory;
    if (mayPost) pool?.requireModule(system.module);
    this.wasPosted = mayPost === true && board.post(store, system, this.settings, chunks, this.wasPosted);
    return this.wasPosted ? this.runPosted(board!, chunks.length, chunksToCome) : this.send(chunks, chunksToCome);
  }

  private async runPosted(board: PassBoard, chunks: number, chunksToCome: number): Promise<Int32Array> {
    const { store, pool } = this.context;
    if (pool) await shareChunks(board, pool, chunks);
    else board.runAlone(chunks);
    if (this.appends.length === 0) return board.results;
    const bytes = board.postJoin(store, this.appends, this.makeRoom(board.results, chunks, chunksToCome), chunks);
    if (pool && bytes >= MIN_SHARED_JOIN) await shareChunks(board, pool, chunks);
    else if (bytes > 0) board.runAlone(chunks);
    return board.results;
  }

  private async send(chunks: readonly Chunk[], chunksToCome: number): Promise<Int32Array> {
    const { store, pool, kept } = this.context;
    const pass = this.describe(chunks);
    const runner = pass.continues ? this.sent!.runner.continueWith(pass) : new PassRunner(this.system, pass, kept);
    this.sent = { pass, runner };
    pool?.send(pass);
    while (runner.runNextChunk());
    await pool?.waitFor(pass.control, CHUNKS_RUN, chunks.length);
    if (this.appends.length === 0) return pass.results;
    const firstRows = this.makeRoom(pass.results, chunks.length, chunksToCome);
    const join = { kind: 'join', firstRows, ...memoryOf(store, this.appends) } as const;
    pool?.send(join);
    runner.join(join);
    await pool?.waitFor(pass.control, CHUNKS_JOINED, chunks.length);
    return pass.results;
  }

  private makeRoom(results: Int32Array, chunks: number, chunksToCome: number): FirstRows {
    return makeRoom(this.context.store, this.system, results, chunks, chunksToCome);
  }

  private describe(chunks: readonly Chunk[]): Pass {
    const { store, imports } = this.context;
    const { module, name, reads, writes = [] } = this.system;
    const memory = memoryOf(store, [...reads, ...writes]);
    const previous = this.sent?.pass;
    return {
      kind: 'pass',
      module,
      name,
      settings: this.settings,
      imports,
      isCompiled: this.isCompiled,
      continues:
        previous?.isCompiled === this.isCompiled &&
        [...memory.addresses].every(([column, address]) => previous.addresses.get(column) === address),
      control: sharedIntegers(4),
      ranges: Int32Array.from(chunks.flatMap(({ begin, end }) => [begin, end])),
      results: sharedIntegers(chunks.length * (1 + this.appends.length)),
      ...memory,
    };
  }
}

function runsCompiled({ store, kept, threads }: PassContext, system: AnySystem<never>): boolean {
  const isInMemory = (column: Column): boolean => store.arena.isCompiled(store.addressOf(column));
  return (
    // A user's own system may have the name of a compiled one.
    !('prepare' in system) &&
    kept.compiled?.hasSystem(system.name) === true &&
    hasScratchFor(kept.compiled.shared, threads) &&
    system.reads.every(isInMemory) &&
    (system.writes ?? []).every(isInMemory)
  );
}

async function shareChunks(board: PassBoard, pool: WorkerPool, chunks: number): Promise<void> {
  board.open(chunks);
  pool.ring();
  try {
    board.claimChunks();
  } catch (error) {
    board.giveUp();
    throw error;
  } finally {
    await pool.waitFor(board.slots, CHUNKS_DONE, chunks);
  }
}

function memoryOf(store: ColumnStore, columns: readonly Column[]): Memory {
  const addresses = new Map(columns.map((column) => [column.name, store.addressOf(column)]));
  return { rows: new Map(store.rowCounts), addresses };
}
