// This file joins the rows that chunks have appended, in the order of the chunks.
import type { Column, NumberArray } from '../../components/table.js';
import type { AnySystem } from '../../systems/system.js';
import { fillBytes } from '../base/fill-bytes.js';
import type { ColumnStore } from './store.js';

/** Each appended table has here the first row of each chunk, and then its new number of rows. */
export type FirstRows = ReadonlyMap<string, Int32Array>;

/** A chunk numbers its new rows as if it were the first, so its ids from `firstNewId` on must be raised. */
export interface Shift {
  readonly firstNewId: number;
  readonly shift: number;
}

const NO_SHIFT: Shift = { firstNewId: 0, shift: 0 };

export function shiftOf({ refersTo }: Column, firstRows: FirstRows, chunk: number): Shift {
  const referred = refersTo === undefined ? undefined : firstRows.get(refersTo);
  return referred ? { firstNewId: referred[0], shift: referred[chunk] - referred[0] } : NO_SHIFT;
}

export function copyRows(target: NumberArray, begin: number, source: NumberArray, { firstNewId, shift }: Shift): void {
  const end = begin + source.length;
  fillBytes(target.subarray(begin, end), source);
  if (shift > 0) for (let at = begin; at < end; at++) if (target[at] >= firstNewId) target[at] += shift;
}

/**
 * A prefix sum over the chunks gives each one its place in the appended tables. Each has its tag in `results`, and then
 * the rows that it added to each column.
 */
export function makeRoom(
  store: ColumnStore,
  { name, appends = [] }: AnySystem<never>,
  results: Int32Array,
  chunks: number,
  chunksToCome: number,
): FirstRows {
  const firstRows = new Map<string, Int32Array>();
  appends.forEach((column, index) => {
    const earlier = firstRows.get(column.table);
    const starts = earlier ?? new Int32Array(chunks + 1).fill(store.rows(column));
    for (let chunk = 0; chunk < chunks; chunk++) {
      const next = starts[chunk] + results[chunk * (1 + appends.length) + 1 + index];
      if (earlier && next !== starts[chunk + 1])
        throw new Error(`system ${name} gave the columns of ${column.table} different numbers of rows`);
      starts[chunk + 1] = next;
    }
    if (earlier) return;
    firstRows.set(column.table, starts);
    const rows = starts[chunks];
    store.resize(column, rows, rows + Math.ceil(((rows - starts[0]) * chunksToCome) / (chunks || 1)), appends);
  });
  return firstRows;
}
