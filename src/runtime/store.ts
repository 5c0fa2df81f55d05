// This file allocates the shared memory that holds the world's columns.
import type { Column, NumberArray, Table } from '../../components/table.js';
import { sum } from '../../kernels/basic/lists.js';
import { bytesLeftBefore, bytesTaken, takeBytes, type SharedModule } from './compiled/module.js';
import { fillAlone, type Filler } from './shared-fill.js';

/** This is a place in shared memory. */
export interface Address {
  readonly buffer: SharedArrayBuffer;
  readonly offset: number;
}

/** This is a run of a buffer's bytes. */
export interface Slab extends Address {
  length: number;
  /** Everything past this many bytes is still zero, and not yet resident. */
  used: number;
}

const PAGE = 4096;
/** Untouched pages cost nothing, so a new buffer is this many times what was asked, up to the size that follows. */
const ROOM = 16;
const ROOMIEST = 2 ** 31;
/** Where untouched pages count too, slabs are cut to length from buffers of at least this size. */
const MIN_TIGHT_BUFFER = 2 ** 24;
/** Any slab that is resident throughout fits better than one that is not. */
const NEW_PAGE_COST = 2 ** 32;
/** The compiled kernels' memory is small, so no slab gets spare room of more than this share of what is left of it. */
const COMPILED_ROOM_SHARE = 1 / 48;
/** A column starts this far into its slab, since compiled code finds its size just before it. */
const COLUMN_HEADER = 64;

const withHeadroom = (bytes: number): number => PAGE * Math.ceil((1.125 * bytes + 1) / PAGE);

export const bytesOf = ({ buffer, offset }: Address, length: number): Uint8Array =>
  new Uint8Array(buffer, offset, length);

/**
 * The arena holds shared memory, and never drops it: a dropped buffer stays resident until every worker has collected
 * it. Slabs are divided and joined, so that pages that are resident are used again before new ones are touched, which
 * takes a millisecond a megabyte.
 */
export class Arena {
  /** A compiled function that has begun must be able to finish, so it may take more of the memory. */
  isInCall = false;
  private readonly spare = new Set<Slab>();
  private hasPlainBuffers = false;

  /**
   * It `isTight` under a limit that counts reserved memory, as `ulimit` does. It fills the `compiled` kernels' memory
   * first, and goes on in plain buffers.
   */
  constructor(
    private readonly isTight = false,
    private readonly compiled?: SharedModule,
  ) {}

  get spareBytes(): number {
    return [...this.spare].reduce((total, { used }) => total + used, 0);
  }

  get bytesLeftForCalls(): number {
    return this.compiled ? bytesLeftBefore(this.compiled, this.compiled.callPages) : 0;
  }

  /** It is true if every slab is in the compiled kernels' memory, and twice what is left there is more than they have taken. */
  get isMostlyFree(): boolean {
    const { compiled } = this;
    return compiled !== undefined && !this.hasPlainBuffers && 2 * this.bytesLeftForCalls >= bytesTaken(compiled);
  }

  take(bytes: number): Slab {
    const slab = this.takeCompiled(bytes) ?? this.takeSpare(bytes, false);
    if (slab) return slab;
    this.hasPlainBuffers = true;
    const wanted = withHeadroom(bytes);
    const length = Math.max(wanted, this.isTight ? MIN_TIGHT_BUFFER : Math.min(ROOM * wanted, ROOMIEST));
    return this.trimmed({ buffer: new SharedArrayBuffer(length), offset: 0, length, used: 0 }, wanted);
  }

  /** Returns a slab that compiled code can reach, if there is room for one. */
  takeCompiled(bytes: number): Slab | undefined {
    const { compiled } = this;
    if (!compiled) return undefined;
    const spare = this.takeSpare(bytes, true);
    if (spare) return spare;
    const wanted = withHeadroom(bytes);
    const room = Math.min(
      ROOM * wanted,
      wanted + COMPILED_ROOM_SHARE * bytesLeftBefore(compiled, compiled.columnPages),
    );
    const length = Math.max(wanted, PAGE * Math.floor(room / PAGE));
    const offset = takeBytes(compiled, length, this.isInCall ? compiled.callPages : compiled.columnPages);
    return offset === undefined ? undefined : { buffer: compiled.memory.buffer, offset, length, used: 0 };
  }

  isCompiled({ buffer }: Address): boolean {
    return buffer === this.compiled?.memory.buffer;
  }

  /** Lengthens a slab where it is, if enough after it is spare. */
  extend(slab: Slab, bytes: number): boolean {
    const next = this.spareAfter(slab);
    if (!next || slab.length + next.length < bytes) return false;
    this.spare.delete(next);
    this.trimmed(joined(slab, next), withHeadroom(bytes));
    return true;
  }

  giveBack(slab: Slab): void {
    let next: Slab | undefined;
    let last: Slab | undefined;
    for (const other of this.spare) {
      if (other.offset === slab.offset + slab.length && other.buffer === slab.buffer) next = other;
      else if (other.offset + other.length === slab.offset && other.buffer === slab.buffer) last = other;
    }
    if (next) this.spare.delete(next);
    const whole = next ? joined({ ...slab }, next) : { ...slab };
    if (last) joined(last, whole);
    else this.spare.add(whole);
  }

  private takeSpare(bytes: number, mustBeCompiled: boolean): Slab | undefined {
    const wanted = withHeadroom(bytes);
    let best: Slab | undefined;
    let least = Infinity;
    for (const slab of this.spare) {
      if (slab.length < wanted) continue;
      const misfit = slab.used >= bytes ? slab.used - bytes : NEW_PAGE_COST * (bytes - slab.used);
      if (misfit >= least || (mustBeCompiled && this.hasPlainBuffers && !this.isCompiled(slab))) continue;
      best = slab;
      least = misfit;
    }
    if (best) this.spare.delete(best);
    return best && this.trimmed(best, wanted);
  }

  private spareAfter({ buffer, offset, length }: Slab): Slab | undefined {
    for (const other of this.spare) if (other.offset === offset + length && other.buffer === buffer) return other;
    return undefined;
  }

  /** Takes back the pages that a slab does not need, if any of them is resident or the arena is tight. */
  private trimmed(slab: Slab, length: number): Slab {
    if ((this.isTight ? slab.length : slab.used) <= length) return slab;
    const { buffer, offset, used } = slab;
    this.spare.add({ buffer, offset: offset + length, length: slab.length - length, used: Math.max(0, used - length) });
    return Object.assign(slab, { length, used: Math.min(used, length) });
  }
}

function joined(first: Slab, second: Slab): Slab {
  if (second.used > 0) first.used = first.length + second.used;
  first.length += second.length;
  return first;
}

/** Makes a slab's bytes from `from` to `to` zero, and counts all before `to` as used. */
export function claimZeroed(slab: Slab, from: number, to: number, fill = fillAlone): void {
  fill(bytesOf(slab, Math.min(to, slab.used)).subarray(from));
  slab.used = Math.max(slab.used, to);
}

const slabBytes = (column: Column, rows: number): number =>
  COLUMN_HEADER + rows * column.width * column.type.BYTES_PER_ELEMENT;

export function viewOf<Values extends NumberArray>(
  column: Column<Values>,
  { buffer, offset }: Address,
  rows: number,
): Values {
  return new column.type(buffer, offset + COLUMN_HEADER, rows * column.width);
}

interface Entry {
  readonly column: Column;
  slab: Slab;
}

/** These are the world's columns. */
export class ColumnStore {
  readonly rowCounts = new Map<string, number>();
  /** These tables' rows have changed since the board of passes copied their counts. */
  readonly resized = new Set<string>();
  private readonly columns = new Map<string, Entry>();
  private readonly byTable = new Map<string, Set<Entry>>();
  private readonly expectedRows = new Map<string, number>();

  constructor(
    readonly arena: Arena,
    private readonly fill: Filler = fillAlone,
  ) {}

  get written(): Column[] {
    return Array.from(this.columns.values(), ({ column }) => column);
  }

  /** Tells whether compiled code can reach every column, and has room for arrays of half their size. */
  get suitsCompiledCalls(): boolean {
    if (this.arena.isMostlyFree) return true;
    const slabs = Array.from(this.columns.values(), ({ slab }) => slab);
    return (
      slabs.every((slab) => this.arena.isCompiled(slab)) &&
      2 * this.arena.bytesLeftForCalls >= sum(slabs.map(({ used }) => used))
    );
  }

  rows({ table }: Table): number {
    return this.rowCounts.get(table) ?? 0;
  }

  has(column: Column): boolean {
    return this.columns.has(column.name);
  }

  /** Returns the column's memory, made on first use. If it `isFilled` at once, it is not cleared. */
  addressOf(column: Column, isFilled = false): Address {
    let entry = this.columns.get(column.name);
    if (!entry) {
      entry = { column, slab: this.arena.take(this.expectedBytes(column)) };
      const bytes = slabBytes(column, this.rows(column));
      claimZeroed(entry.slab, isFilled ? bytes : 0, bytes, this.fill);
      this.add(entry);
    }
    return entry.slab;
  }

  /**
   * `expected` is how many rows the table is likely to reach, so that it need not be copied again on the way.
   * The new rows of the `filled` columns are about to be written, and so are not cleared.
   */
  resize({ table }: Table, rows: number, expected = rows, filled: readonly Column[] = []): void {
    const before = this.rows({ table });
    this.rowCounts.set(table, rows);
    this.expectedRows.set(table, expected);
    if (rows === before) return;
    this.resized.add(table);
    for (const entry of this.byTable.get(table) ?? []) {
      const had = slabBytes(entry.column, before);
      const needs = slabBytes(entry.column, rows);
      if (needs > entry.slab.length) entry.slab = this.enlarged(entry.slab, had, this.expectedBytes(entry.column));
      if (needs > had) claimZeroed(entry.slab, filled.includes(entry.column) ? needs : had, needs, this.fill);
    }
  }

  release(column: Column): void {
    const entry = this.columns.get(column.name);
    if (!entry) return;
    this.arena.giveBack(entry.slab);
    this.remove(entry);
  }

  move(from: Column, to: Column): void {
    const entry = this.columns.get(from.name);
    if (!entry) throw new Error(`cannot move ${from.name}: nothing has written it`);
    this.release(to);
    this.resize(to, this.rows(from));
    this.remove(entry);
    this.add({ column: to, slab: entry.slab });
  }

  keepOnly(tables: ReadonlySet<string>): void {
    for (const { column } of this.columns.values()) if (!tables.has(column.table)) this.release(column);
    for (const table of this.rowCounts.keys()) {
      if (tables.has(table)) continue;
      this.rowCounts.delete(table);
      this.expectedRows.delete(table);
      this.resized.add(table);
    }
  }

  private add(entry: Entry): void {
    const { name, table } = entry.column;
    this.columns.set(name, entry);
    this.byTable.set(table, (this.byTable.get(table) ?? new Set<Entry>()).add(entry));
  }

  private remove(entry: Entry): void {
    this.columns.delete(entry.column.name);
    this.byTable.get(entry.column.table)!.delete(entry);
  }

  private expectedBytes(column: Column): number {
    return slabBytes(column, this.expectedRows.get(column.table) ?? 0);
  }

  private enlarged(slab: Slab, kept: number, bytes: number): Slab {
    if (this.arena.extend(slab, bytes)) return slab;
    const larger = this.arena.take(bytes);
    larger.used = Math.max(larger.used, kept);
    this.fill(bytesOf(larger, kept), bytesOf(slab, kept));
    this.arena.giveBack(slab);
    return larger;
  }
}
