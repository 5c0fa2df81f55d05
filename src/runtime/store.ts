import type { Column, NumberArray, Table } from '../../components/table.js';
import { bytesOf, claimZeroed, fillBytes, type Address, type Arena, type Slab } from './arena.js';

const rowBytes = (column: Column): number => column.width * column.type.BYTES_PER_ELEMENT;

export function viewOf<Values extends NumberArray>(
  column: Column<Values>,
  { buffer, offset }: Address,
  rows: number,
): Values {
  return new column.type(buffer, offset, rows * column.width);
}

/** These are the world's columns. */
export class ColumnStore {
  readonly rowCounts = new Map<string, number>();
  private readonly columns = new Map<string, { column: Column; slab: Slab }>();
  private readonly expectedRows = new Map<string, number>();

  constructor(private readonly arena: Arena) {}

  get written(): Column[] {
    return Array.from(this.columns.values(), ({ column }) => column);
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
      const bytes = this.rows(column) * rowBytes(column);
      claimZeroed(entry.slab, isFilled ? bytes : 0, bytes);
      this.columns.set(column.name, entry);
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
    for (const entry of this.columns.values()) {
      if (entry.column.table !== table) continue;
      const had = before * rowBytes(entry.column);
      const needs = rows * rowBytes(entry.column);
      if (needs > entry.slab.length) entry.slab = this.enlarged(entry.slab, had, this.expectedBytes(entry.column));
      if (needs > had) claimZeroed(entry.slab, filled.includes(entry.column) ? needs : had, needs);
    }
  }

  release(column: Column): void {
    const entry = this.columns.get(column.name);
    if (entry) this.arena.giveBack(entry.slab);
    this.columns.delete(column.name);
  }

  move(from: Column, to: Column): void {
    const entry = this.columns.get(from.name);
    if (!entry) throw new Error(`cannot move ${from.name}: nothing has written it`);
    this.release(to);
    this.resize(to, this.rows(from));
    this.columns.delete(from.name);
    this.columns.set(to.name, { column: to, slab: entry.slab });
  }

  keepOnly(tables: ReadonlySet<string>): void {
    for (const { column } of this.columns.values()) if (!tables.has(column.table)) this.release(column);
    for (const table of this.rowCounts.keys())
      if (!tables.has(table)) for (const counts of [this.rowCounts, this.expectedRows]) counts.delete(table);
  }

  private expectedBytes(column: Column): number {
    return (this.expectedRows.get(column.table) ?? 0) * rowBytes(column);
  }

  private enlarged(slab: Slab, kept: number, bytes: number): Slab {
    if (this.arena.extend(slab, bytes)) return slab;
    const larger = this.arena.take(bytes);
    larger.used = Math.max(larger.used, kept);
    fillBytes(bytesOf(larger, kept), bytesOf(slab, kept));
    this.arena.giveBack(slab);
    return larger;
  }
}
