// This file keeps the world's columns, each in a slab of the arena.
import type { Column, NumberArray, Table } from '../../components/table.js';
import { sum } from '../../kernels/basic/lists.js';
import { bytesOf, claimZeroed, type Address, type Arena, type Slab } from './arena.js';
import { fillAlone, type Filler } from './shared-fill.js';

/** A column starts this far into its slab, since compiled code finds its size just before it. */
const COLUMN_HEADER = 64;

export const rowBytes = ({ width, type }: Column): number => width * type.BYTES_PER_ELEMENT;

const slabBytes = (column: Column, rows: number): number => COLUMN_HEADER + rows * rowBytes(column);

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

  /** Closes the gaps between large columns, and brings back those that compiled code cannot reach, as far as they fit. Every view must be taken again. */
  pack(): void {
    const { arena } = this;
    if (!arena.mayBeCrowded) return;
    const entries = [...this.columns.values()];
    const bytesHeld = ({ column }: Entry): number => slabBytes(column, this.rows(column));
    if (!arena.pack(new Map(entries.map((entry) => [entry.slab, bytesHeld(entry)])))) return;
    for (const entry of entries) {
      const slab = arena.isCompiled(entry.slab) ? undefined : arena.takeCompiled(bytesHeld(entry));
      if (slab) entry.slab = this.movedTo(slab, entry.slab, bytesHeld(entry));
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
    return this.arena.extend(slab, bytes) ? slab : this.movedTo(this.arena.take(bytes), slab, kept);
  }

  private movedTo(target: Slab, source: Slab, bytes: number): Slab {
    target.used = Math.max(target.used, bytes);
    this.fill(bytesOf(target, bytes), bytesOf(source, bytes));
    this.arena.giveBack(source);
    return target;
  }
}
