import type { Column } from '../../components/table.js';
import type { AnySystem } from '../../systems/system.js';
import type { Chunk } from './chunks.js';
import { hasScratchFor } from './compiled/module.js';
import { CHUNKS_DONE, MAX_POSTED_CHUNKS, type PassBoard } from './pass-board.js';
import { CHUNKS_JOINED, CHUNKS_RUN, PassRunner, type Join, type Memory, type Pass, type ThreadCache } from './pass.js';
import type { ColumnStore } from './store.js';
import { sharedIntegers, type WorkerPool } from './worker-pool.js';

const WAVE_CHUNKS_PER_THREAD = 16;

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

/**
 * Runs a system over its chunks, and says which of them returned true.
 * Appended rows wait in private memory until they are joined, so a long pass goes in waves. The result is the same.
 */
export async function runInWaves(
  context: PassContext,
  system: AnySystem<unknown>,
  settings: unknown,
  chunks: readonly Chunk[],
): Promise<{ readonly areTagged: boolean[]; readonly isCompiled: boolean }> {
  const { pool } = context;
  const { appends = [] } = system;
  const posted = appends.length === 0 && (await runOnBoard(context, system, settings, chunks));
  if (posted) return { areTagged: posted, isCompiled: true };
  const areTagged = [] as boolean[];
  // The waves are made equal, since a short last one would leave threads idle.
  const waves = appends.length > 0 ? Math.floor(chunks.length / (WAVE_CHUNKS_PER_THREAD * context.threads)) : 1;
  const wave = Math.max(1, Math.ceil(chunks.length / Math.max(1, waves)));
  let last: { pass: Pass; runner: PassRunner } | undefined;
  for (let done = 0; done === 0 || done < chunks.length; done += wave) {
    const part = chunks.slice(done, done + wave);
    const pass = describePass(context, system, settings, part, last?.pass);
    const runner = pass.continues && last ? last.runner.continueWith(pass) : new PassRunner(system, pass, context.kept);
    last = { pass, runner };
    pool?.send(pass);
    while (runner.runNextChunk());
    await pool?.waitFor(pass.control, CHUNKS_RUN, part.length);
    if (appends.length > 0) {
      const join = makeRoom(context.store, system, part, pass.results, chunks.length - done - part.length);
      pool?.send(join);
      runner.join(join);
      await pool?.waitFor(pass.control, CHUNKS_JOINED, part.length);
    }
    part.forEach((_, index) => areTagged.push(pass.results[index * (1 + appends.length)] === 1));
  }
  context.kept.compiled?.end();
  return { areTagged, isCompiled: last!.pass.isCompiled };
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

/** Returns the chunks' tags, or undefined if the pass must go by message. */
async function runOnBoard(
  context: PassContext,
  system: AnySystem<unknown>,
  settings: unknown,
  chunks: readonly Chunk[],
): Promise<boolean[] | undefined> {
  const { store, pool, imports, kept } = context;
  const { board } = kept;
  if (!board || imports.length > 0 || chunks.length > MAX_POSTED_CHUNKS || !runsCompiled(context, system))
    return undefined;
  pool?.requireModule(system.module);
  if (!board.post(store, system, settings, chunks)) return undefined;
  if (pool) await shareChunks(board, pool, chunks.length);
  else board.runAlone(chunks.length);
  kept.compiled!.end();
  return chunks.map((_, chunk) => board.isTagged(chunk));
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

function describePass(
  context: PassContext,
  system: AnySystem<never>,
  settings: unknown,
  chunks: Chunk[],
  previous?: Pass,
): Pass {
  const { store, imports } = context;
  const { module, name, reads, writes = [], appends = [] } = system;
  const memory = memoryOf(store, [...reads, ...writes]);
  const isCompiled = runsCompiled(context, system);
  return {
    kind: 'pass',
    module,
    name,
    settings,
    imports,
    isCompiled,
    continues:
      previous?.isCompiled === isCompiled &&
      [...memory.addresses].every(([column, address]) => previous.addresses.get(column) === address),
    control: sharedIntegers(4),
    ranges: Int32Array.from(chunks.flatMap(({ begin, end }) => [begin, end])),
    results: sharedIntegers(chunks.length * (1 + appends.length)),
    ...memory,
  };
}

function memoryOf(store: ColumnStore, columns: readonly Column[]): Memory {
  const addresses = new Map(columns.map((column) => [column.name, store.addressOf(column)]));
  return { rows: new Map(store.rowCounts), addresses };
}

/** A prefix sum over the chunks gives each one its place in the appended tables. */
function makeRoom(
  store: ColumnStore,
  { name, appends = [] }: AnySystem<never>,
  chunks: Chunk[],
  results: Int32Array,
  chunksToCome: number,
): Join {
  const firstRows = new Map<string, Int32Array>();
  appends.forEach((column, index) => {
    const earlier = firstRows.get(column.table);
    const starts = new Int32Array(chunks.length + 1).fill(earlier?.[0] ?? store.rows(column));
    chunks.forEach(
      (_, chunk) => (starts[chunk + 1] = starts[chunk] + results[chunk * (1 + appends.length) + 1 + index]),
    );
    if (earlier?.some((start, chunk) => start !== starts[chunk])) {
      throw new Error(`system ${name} gave the columns of ${column.table} different numbers of rows`);
    }
    firstRows.set(column.table, starts);
    const rows = starts[chunks.length];
    store.resize(column, rows, rows + Math.ceil(((rows - starts[0]) * chunksToCome) / (chunks.length || 1)), appends);
  });
  return { kind: 'join', firstRows, ...memoryOf(store, appends) };
}
