// This file keeps account, in shared memory, of the rows that a posted pass appends. Any thread can then join any chunk's.
import type { Column } from '../../components/table.js';
import type { CompiledAppender } from './compiled/appender.js';
import type { CompiledKernels } from './compiled/instance.js';
import { copyRows, shiftOf, type FirstRows } from './join-rows.js';
import { rowBytes, viewOf, type ColumnStore } from './store.js';

/** A wave has at most this many copies: one for each chunk and appended column. */
export const MAX_COPIES = 8192;

// These are the slots of one copy.
const SOURCE = 0;
const BYTES = 1;
const TARGET = 2;
const FIRST_NEW_ID = 3;
const SHIFT = 4;
const COPY_LENGTH = 5;
export const COPIES_LENGTH = COPY_LENGTH * MAX_COPIES;

export class PostedRows {
  private appenders: readonly CompiledAppender[] = [];
  private readonly starts: number[] = [];

  constructor(
    private readonly copies: Int32Array,
    private readonly compiled: CompiledKernels,
  ) {}

  /** Starts this thread's part in a pass. */
  begin(appends: readonly Column[]): void {
    this.appenders = this.compiled.begin(appends);
  }

  /** Starts its part in a later wave, when the last one's rows have been joined. */
  clear(): void {
    for (const appender of this.appenders) appender.length = 0;
  }

  beginChunk(rowsOf: (column: Column) => number): void {
    this.appenders.forEach((appender, index) => (this.starts[index] = appender.beginChunk(rowsOf(appender.column))));
  }

  /** Notes where a chunk's rows are, and their numbers in `results` from `at` on. An appender that grows later leaves them there. */
  endChunk(chunk: number, results: Int32Array, at: number): void {
    const { appenders, copies, starts } = this;
    for (let index = 0; index < appenders.length; index++) {
      const { column, length, valuesAddress } = appenders[index];
      const copy = COPY_LENGTH * (chunk * appenders.length + index);
      results[at + index] = (length - starts[index]) / column.width;
      copies[copy + SOURCE] = valuesAddress + starts[index] * column.type.BYTES_PER_ELEMENT;
      copies[copy + BYTES] = results[at + index] * rowBytes(column);
    }
  }

  /** Gives each copy its target, and returns the bytes that are left for `join`. It fills a column that compiled code cannot reach itself. */
  place(store: ColumnStore, appends: readonly Column[], firstRows: FirstRows, chunks: number): number {
    const { copies } = this;
    let total = 0;
    appends.forEach((column, index) => {
      const address = store.addressOf(column);
      const values = viewOf(column, address, store.rows(column));
      const starts = firstRows.get(column.table)!;
      for (let chunk = 0; chunk < chunks; chunk++) {
        const copy = COPY_LENGTH * (chunk * appends.length + index);
        const { firstNewId, shift } = shiftOf(column, firstRows, chunk);
        if (!store.arena.isCompiled(address)) {
          const count = copies[copy + BYTES] / column.type.BYTES_PER_ELEMENT;
          const source = new column.type(this.compiled.shared.memory.buffer, copies[copy + SOURCE] >>> 0, count);
          copyRows(values, starts[chunk] * column.width, source, { firstNewId, shift });
          copies[copy + BYTES] = 0;
        }
        copies[copy + TARGET] = values.byteOffset + starts[chunk] * rowBytes(column);
        copies[copy + FIRST_NEW_ID] = firstNewId;
        copies[copy + SHIFT] = shift;
        total += copies[copy + BYTES];
      }
    });
    return total;
  }

  join(chunk: number, columns: number): void {
    const { copies } = this;
    for (let at = COPY_LENGTH * chunk * columns, end = at + COPY_LENGTH * columns; at < end; at += COPY_LENGTH)
      if (copies[at + BYTES] > 0)
        this.compiled.joinRows(
          copies[at + TARGET],
          copies[at + SOURCE],
          copies[at + BYTES],
          copies[at + FIRST_NEW_ID],
          copies[at + SHIFT],
        );
  }
}
