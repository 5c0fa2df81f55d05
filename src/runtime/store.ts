import type { Column, NumberArray, Table } from '../../components/table.js';

export interface Slab {
  readonly buffer: SharedArrayBuffer;
  /** Everything past this many bytes is still zero, and not yet resident. */
  used: number;
}

const LEAST_BYTES = 4096;
const ZEROS = new Uint8Array(1 << 14);

const rowBytes = (column: Column): number => column.width * column.type.BYTES_PER_ELEMENT;

export function viewOf<Values extends NumberArray>(
  column: Column<Values>,
  buffer: SharedArrayBuffer,
  rows: number,
): Values {
  return new column.type(buffer, 0, rows * column.width);
}

/** The world's columns. Freed buffers are reused, since a dropped one stays resident until every worker collects it. */
export class ColumnStore {
  readonly rowCounts = new Map<string, number>();
  private readonly columns = new Map<string, { column: Column; slab: Slab }>();
  private readonly expectedRows = new Map<string, number>();

  /** An earlier job's. These are taken even if too large, or an engine would gain a few with every job. */
  private readonly inherited: Set<Slab>;

  constructor(private readonly spare: Slab[]) {
    this.inherited = new Set(spare);
  }

  get written(): Column[] {
    return Array.from(this.columns.values(), ({ column }) => column);
  }

  rows({ table }: Table): number {
    return this.rowCounts.get(table) ?? 0;
  }

  has(column: Column): boolean {
    return this.columns.has(column.name);
  }

  /** The column's memory, made on first use. */
  buffer(column: Column): SharedArrayBuffer {
    let entry = this.columns.get(column.name);
    if (!entry) {
      entry = { column, slab: this.allocate(column) };
      claimZeroed(entry.slab, 0, this.rows(column) * rowBytes(column));
      this.columns.set(column.name, entry);
    }
    return entry.slab.buffer;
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
      const [had, needs] = [before * rowBytes(entry.column), rows * rowBytes(entry.column)];
      if (needs > entry.slab.buffer.byteLength) {
        const larger = this.allocate(entry.column);
        larger.used = Math.max(larger.used, had);
        new Uint8Array(larger.buffer).set(new Uint8Array(entry.slab.buffer, 0, had));
        this.spare.push(entry.slab);
        entry.slab = larger;
      }
      if (needs > had) claimZeroed(entry.slab, filled.includes(entry.column) ? needs : had, needs);
    }
  }

  release(column: Column): void {
    const entry = this.columns.get(column.name);
    if (entry) this.spare.push(entry.slab);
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

  private allocate(column: Column): Slab {
    const bytes = (this.expectedRows.get(column.table) ?? 0) * rowBytes(column);
    let best = -1;
    const misfit = (slab: Slab): number => Math.abs(slab.used - bytes);
    this.spare.forEach((slab, index) => {
      const fits =
        slab.buffer.byteLength >= 1.2 * bytes && (slab.used <= 5 * bytes + LEAST_BYTES || this.inherited.has(slab));
      if (fits && (best < 0 || misfit(slab) < misfit(this.spare[best]))) best = index;
    });
    if (best >= 0) return this.spare.splice(best, 1)[0];
    // Untouched pages cost nothing, so leave room to grow in place, and to hold a larger column later.
    const capacity = Math.min(16 * bytes + LEAST_BYTES, Math.max(Math.ceil(1.25 * bytes), 2 ** 31));
    return { buffer: new SharedArrayBuffer(capacity), used: 0 };
  }
}

function claimZeroed(slab: Slab, from: number, to: number): void {
  // V8 fills shared memory an element at a time, but copies it by words.
  const bytes = new Uint8Array(slab.buffer);
  for (let at = from, end = Math.min(to, slab.used); at < end; at += ZEROS.length)
    bytes.set(ZEROS.subarray(0, end - at), at);
  slab.used = Math.max(slab.used, to);
}
