// Arrow is slow to load, so this file is imported only when a summary is written. The package itself is imported in one
// way everywhere, since its two builds do not know each other's types.
import { Float64, Int32, Utf8, vectorFromArray } from 'apache-arrow';
import { arrowParts, batchOf } from '../runtime/snapshot/arrow-files.js';

export interface SummaryColumn {
  readonly name: string;
  readonly kind: 'text' | 'count' | 'real';
  readonly values: readonly unknown[];
}

export function arrowSummary(columns: readonly SummaryColumn[]): Uint8Array {
  const types = { text: new Utf8(), count: new Int32(), real: new Float64() };
  const vectors = columns.map(
    ({ name, kind, values }) => [name, vectorFromArray(values, types[kind]).data[0]] as const,
  );
  return Buffer.concat([...arrowParts(batchOf(Object.fromEntries(vectors)))]);
}
