// A solver runs thousands of passes that each take less time than a message to a worker does. So a compiled pass that
// appends nothing is described in shared memory, and all threads read one copy of its settings.
import type { Column, NumberArray, Table } from '../../components/table.js';
import type { AnySystem, Kernel, Writer } from '../../systems/system.js';
import type { Chunk } from './chunks.js';
import { viewOf, type ColumnStore } from './store.js';
import type { CompiledKernels } from './compiled/instance.js';

/** A pass of more chunks is long enough to go by message. */
export const MAX_POSTED_CHUNKS = 4096;
/** The compiled kernels have no more tables than this, and no more columns. */
const MAX_NAMES = 1024;

// Chunks are numbered on from pass to pass, so that a late worker cannot claim one of a pass that has ended. The counters
// that threads write are a cache line apart.
const NEXT_TICKET = 0;
export const CHUNKS_DONE = 16;
const END_TICKET = 32;
const FIRST_TICKET = 33;
const SYSTEM = 34;
/** The settings are a number or an address, and take two slots. */
const SETTINGS = 36;
const ROWS = 48;
const OFFSETS = ROWS + MAX_NAMES;
const RIGHTS = OFFSETS + MAX_NAMES;
/** Each chunk has its begin, its end and its tag. */
const CHUNKS = RIGHTS + MAX_NAMES;
export const BOARD_LENGTH = CHUNKS + 3 * MAX_POSTED_CHUNKS;

const MAY_READ = 1;
const MAY_WRITE = 2;

const placesOf = (names: readonly string[]): Map<string, number> => new Map(names.map((name, place) => [name, place]));

/** This is one thread's view of the board, and the access that its kernel has to the posted columns. */
export class PassBoard implements Writer {
  private readonly tables: Map<string, number>;
  private readonly columns: Map<string, number>;
  private readonly settings: Float64Array;
  /** The rows on the board are those of this revision of a store. */
  private revision?: object;
  private readonly allowed: number[] = [];

  constructor(
    readonly slots: Int32Array,
    private readonly compiled: CompiledKernels,
  ) {
    const { tables, columns } = compiled.description;
    if (Math.max(tables.length, columns.length) > MAX_NAMES) throw new Error('the board of passes is too small');
    this.tables = placesOf([...new Set([...tables, ...columns.map(({ table }) => table)])]);
    this.settings = new Float64Array(slots.buffer, 4 * SETTINGS, 1);
    this.columns = placesOf(columns.map(({ name }) => name));
  }

  /** Posts a pass. It returns false if the settings hold something that only this thread can read. */
  post(store: ColumnStore, system: AnySystem<never>, settings: unknown, chunks: readonly Chunk[]): boolean {
    const { slots, compiled } = this;
    compiled.begin([]);
    const copied = compiled.copySettings(system.name, settings);
    if (compiled.holdsOpaque) return false;
    if (this.revision !== store.revision) this.postRows(store);
    // Filling shared memory is slow, so only the last pass's rights are cleared.
    while (this.allowed.length > 0) slots[RIGHTS + this.allowed.pop()!] = 0;
    this.allow(store, system.reads, MAY_READ);
    this.allow(store, system.writes ?? [], MAY_WRITE);
    chunks.forEach(({ begin, end }, index) => {
      slots[CHUNKS + 3 * index] = begin;
      slots[CHUNKS + 3 * index + 1] = end;
    });
    slots[SYSTEM] = compiled.systems.indexOf(system.name);
    this.settings[0] = copied;
    return true;
  }

  /** Runs the posted pass on this thread alone. */
  runAlone(chunks: number): void {
    const kernel = this.postedKernel();
    for (let chunk = 0; chunk < chunks; chunk++) this.runChunk(kernel, chunk);
  }

  /** Lets every thread claim the chunks of the posted pass. */
  open(chunks: number): void {
    this.slots[FIRST_TICKET] = this.slots[END_TICKET];
    this.slots[CHUNKS_DONE] = 0;
    Atomics.add(this.slots, END_TICKET, chunks);
  }

  /** Runs chunks until none is left. A worker says whether it `hasOrders`, which come first since one may import a system's module. */
  claimChunks(hasOrders?: () => boolean): void {
    const { slots } = this;
    let kernel: Kernel | undefined;
    for (let first = NaN; ;) {
      const ticket = Atomics.load(slots, NEXT_TICKET);
      if (ticket === Atomics.load(slots, END_TICKET) || hasOrders?.()) return;
      if (Atomics.compareExchange(slots, NEXT_TICKET, ticket, ticket + 1) !== ticket) continue;
      // The board cannot change until this chunk is done.
      if (first !== slots[FIRST_TICKET]) {
        first = slots[FIRST_TICKET];
        if (hasOrders) this.compiled.begin([]);
        kernel = this.postedKernel();
      }
      this.runChunk(kernel!, (ticket - first) | 0);
      Atomics.add(slots, CHUNKS_DONE, 1);
      if (hasOrders) Atomics.notify(slots, CHUNKS_DONE);
    }
  }

  /** Counts as done the chunk that failed on this thread, and those that no thread has claimed. */
  giveUp(): void {
    const end = this.slots[END_TICKET];
    Atomics.add(this.slots, CHUNKS_DONE, 1 + end - Atomics.exchange(this.slots, NEXT_TICKET, end));
  }

  isTagged(chunk: number): boolean {
    return this.slots[CHUNKS + 3 * chunk + 2] === 1;
  }

  rows({ table }: Table): number {
    return this.slots[ROWS + this.tables.get(table)!];
  }

  read<Values extends NumberArray>(column: Column<Values>): Values {
    return this.viewWith(column, MAY_READ);
  }

  write<Values extends NumberArray>(column: Column<Values>): Values {
    return this.viewWith(column, MAY_WRITE);
  }

  /** A job that has imported a user's module posts no passes. */
  exportsOf(module: string): never {
    throw new Error(`${module} has not been imported`);
  }

  private postRows(store: ColumnStore): void {
    for (const [table, place] of this.tables) this.slots[ROWS + place] = store.rowCounts.get(table) ?? 0;
    this.revision = store.revision;
  }

  private postedKernel(): Kernel {
    const { compiled } = this;
    compiled.useColumns(this);
    return compiled.kernelWith(compiled.systems[this.slots[SYSTEM]], this.settings[0]);
  }

  private runChunk(kernel: Kernel, chunk: number): void {
    const at = CHUNKS + 3 * chunk;
    this.slots[at + 2] = kernel(this.slots[at], this.slots[at + 1]) ? 1 : 0;
  }

  private allow(store: ColumnStore, columns: readonly Column[], right: number): void {
    for (const column of columns) {
      const place = this.columns.get(column.name);
      if (place === undefined) continue;
      this.slots[OFFSETS + place] = store.addressOf(column).offset;
      this.slots[RIGHTS + place] = right;
      this.allowed.push(place);
    }
  }

  private viewWith<Values extends NumberArray>(column: Column<Values>, right: number): Values {
    const { slots, compiled } = this;
    const place = this.columns.get(column.name);
    if (place === undefined || slots[RIGHTS + place] < right) {
      const verb = right === MAY_READ ? 'reads' : 'writes';
      throw new Error(`system ${compiled.systems[slots[SYSTEM]]} ${verb} ${column.name} without declaring it`);
    }
    const address = { buffer: compiled.shared.memory.buffer, offset: slots[OFFSETS + place] >>> 0 };
    return viewOf(column, address, this.rows(column));
  }
}
