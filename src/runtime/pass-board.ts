// A job runs thousands of passes that each take less time than a message to a worker does. So a compiled pass is
// described in shared memory, and all threads read one copy of its settings.
import type { Column, NumberArray, Table } from '../../components/table.js';
import type { AnySystem, Writer } from '../../systems/system.js';
import type { Chunk } from './chunks.js';
import type { CompiledKernels } from './compiled/instance.js';
import type { FirstRows } from './join-rows.js';
import { COPIES_LENGTH, MAX_COPIES, PostedRows } from './posted-rows.js';
import { viewOf, type ColumnStore } from './store.js';

/** A wave of more chunks is long enough to go by message. */
const MAX_POSTED_CHUNKS = 4096;
/** The compiled kernels have no more tables than this, and no more columns. */
const MAX_NAMES = 1024;

// Chunks are numbered on from pass to pass, so that a late worker cannot claim one of a pass that has ended. The counters
// that threads write are a cache line apart.
const NEXT_TICKET = 0;
export const CHUNKS_DONE = 16;
const END_TICKET = 32;
const FIRST_TICKET = 33;
const SYSTEM = 34;
/** The waves of one pass share a number. */
const PASS = 35;
/** The settings are a number or an address, and take two slots. */
const SETTINGS = 36;
/** It is 1 while a wave's rows are being joined. */
const IS_JOIN = 38;
const APPEND_COUNT = 39;
const APPENDS = 48;
const ROWS = APPENDS + MAX_NAMES;
const OFFSETS = ROWS + MAX_NAMES;
const RIGHTS = OFFSETS + MAX_NAMES;
/** Each chunk has its begin and its end. */
const RANGES = RIGHTS + MAX_NAMES;
const RESULTS = RANGES + 2 * MAX_POSTED_CHUNKS;
const COPIES = RESULTS + MAX_POSTED_CHUNKS + MAX_COPIES;
export const BOARD_LENGTH = COPIES + COPIES_LENGTH;

const MAY_READ = 1;
const MAY_WRITE = 2;

const placesOf = (names: readonly string[]): Map<string, number> => new Map(names.map((name, place) => [name, place]));

/** This is one thread's view of the board, and the access that its kernel has to the posted columns. */
export class PassBoard implements Writer {
  /** Each chunk has its tag here, and then the rows that it added to each appended column. */
  readonly results: Int32Array;
  private readonly tables: Map<string, number>;
  private readonly columns: Map<string, number>;
  private readonly settings: Float64Array;
  private readonly added: PostedRows;
  private readonly allowed: number[] = [];
  /** The rows on the board are this store's. */
  private store?: ColumnStore;
  /** This is the last pass in which this thread took part. */
  private pass = 0;
  /** These are the first ticket of the last wave or join in which it did, and its work there. */
  private opened?: { readonly first: number; readonly work: (chunk: number) => void };

  constructor(
    readonly slots: Int32Array,
    private readonly compiled: CompiledKernels,
  ) {
    const { tables, columns } = compiled.description;
    if (Math.max(tables.length, columns.length) > MAX_NAMES) throw new Error('the board of passes is too small');
    this.tables = placesOf([...new Set([...tables, ...columns.map(({ table }) => table)])]);
    this.settings = new Float64Array(slots.buffer, 4 * SETTINGS, 1);
    this.columns = placesOf(columns.map(({ name }) => name));
    this.results = slots.subarray(RESULTS, COPIES);
    this.added = new PostedRows(slots.subarray(COPIES), compiled);
  }

  /**
   * Posts a wave, which `continues` the pass of the last one or starts another. It returns false if the wave is too
   * long, or the settings hold something that only this thread can read.
   */
  post(
    store: ColumnStore,
    system: AnySystem<never>,
    settings: unknown,
    chunks: readonly Chunk[],
    continues: boolean,
  ): boolean {
    const { slots } = this;
    const { reads, writes = [], appends = [] } = system;
    if (chunks.length > MAX_POSTED_CHUNKS || chunks.length * appends.length > MAX_COPIES) return false;
    if (!continues && !this.postPass(system, settings)) return false;
    this.postRows(store);
    // Filling shared memory is slow, so only the last pass's rights are cleared.
    while (this.allowed.length > 0) slots[RIGHTS + this.allowed.pop()!] = 0;
    this.allow(store, reads, MAY_READ);
    this.allow(store, writes, MAY_WRITE);
    for (let chunk = 0; chunk < chunks.length; chunk++) {
      slots[RANGES + 2 * chunk] = chunks[chunk].begin;
      slots[RANGES + 2 * chunk + 1] = chunks[chunk].end;
    }
    slots[IS_JOIN] = 0;
    return true;
  }

  /** Posts the copying of the last wave's rows to their places, as that wave's chunks again. It returns their bytes. */
  postJoin(store: ColumnStore, appends: readonly Column[], firstRows: FirstRows, chunks: number): number {
    this.slots[IS_JOIN] = 1;
    return this.added.place(store, appends, firstRows, chunks);
  }

  /** Runs what is posted on this thread alone. */
  runAlone(chunks: number): void {
    const work = this.postedWork();
    for (let chunk = 0; chunk < chunks; chunk++) work(chunk);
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
    for (;;) {
      const ticket = Atomics.load(slots, NEXT_TICKET);
      if (ticket === Atomics.load(slots, END_TICKET) || hasOrders?.()) return;
      if (Atomics.compareExchange(slots, NEXT_TICKET, ticket, ticket + 1) !== ticket) continue;
      // The board cannot change until this chunk is done.
      const first = slots[FIRST_TICKET];
      if (this.opened?.first !== first) this.opened = { first, work: this.postedWork() };
      this.opened.work((ticket - first) | 0);
      Atomics.add(slots, CHUNKS_DONE, 1);
      if (hasOrders) Atomics.notify(slots, CHUNKS_DONE);
    }
  }

  /** Counts as done the chunk that failed on this thread, and those that no thread has claimed. */
  giveUp(): void {
    const end = this.slots[END_TICKET];
    Atomics.add(this.slots, CHUNKS_DONE, 1 + end - Atomics.exchange(this.slots, NEXT_TICKET, end));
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

  private postPass({ name, appends = [] }: AnySystem<never>, settings: unknown): boolean {
    const { slots, compiled } = this;
    if (!appends.every((column) => this.columns.has(column.name))) return false;
    this.added.begin(appends);
    this.settings[0] = compiled.copySettings(name, settings);
    if (compiled.holdsOpaque) return false;
    slots[PASS]++;
    this.pass = slots[PASS];
    slots[SYSTEM] = compiled.systemNumbers.get(name)!;
    slots[APPEND_COUNT] = appends.length;
    appends.forEach((column, index) => (slots[APPENDS + index] = this.columns.get(column.name)!));
    return true;
  }

  private postRows(store: ColumnStore): void {
    for (const table of store === this.store ? store.resized : this.tables.keys()) {
      const place = this.tables.get(table);
      if (place !== undefined) this.slots[ROWS + place] = store.rowCounts.get(table) ?? 0;
    }
    store.resized.clear();
    this.store = store;
  }

  /** Returns what this thread does with each chunk of what is posted. */
  private postedWork(): (chunk: number) => void {
    const { slots, compiled, added, results } = this;
    const count = slots[APPEND_COUNT];
    if (slots[IS_JOIN] === 1) return (chunk) => added.join(chunk, count);
    if (this.pass === slots[PASS]) added.clear();
    else added.begin(Array.from(slots.subarray(APPENDS, APPENDS + count), (place) => compiled.columns[place]));
    this.pass = slots[PASS];
    compiled.useColumns(this);
    const kernel = compiled.kernelWith(compiled.systems[slots[SYSTEM]], this.settings[0]);
    const rowsOf = (column: Column): number => this.rows(column);
    return (chunk) => {
      added.beginChunk(rowsOf);
      results[chunk * (1 + count)] = kernel(slots[RANGES + 2 * chunk], slots[RANGES + 2 * chunk + 1]) ? 1 : 0;
      added.endChunk(chunk, results, chunk * (1 + count) + 1);
    };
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
