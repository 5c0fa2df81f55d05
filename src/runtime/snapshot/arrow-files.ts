import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { AsyncByteQueue, RecordBatchFileWriter, RecordBatchReader, type RecordBatch } from 'apache-arrow';
import { summed } from '../../base/checksums.js';
import type { OutputFile } from '../../base/staging.js';
import { fileOfTable, INDEX_FILE, SUMS_FILE, toExactJson, VERSION, type SnapshotIndex } from './format.js';

/** Reading one batch of over 2 GB aborts Node. */
const BYTES_PER_BATCH = 2 ** 26;

/** Keeps the writer's views of the columns, which are never copied. */
class Parts extends AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(part: Uint8Array): void {
    this.parts.push(part);
  }
}

/** Returns an Arrow IPC file, a batch at a time. */
export function* arrowParts(whole: RecordBatch, bytesPerBatch = BYTES_PER_BATCH): Generator<Uint8Array> {
  const sink = new Parts();
  const writer = new RecordBatchFileWriter().reset(sink, whole.schema);
  const rows = Math.max(1, Math.ceil(whole.numRows / Math.ceil((whole.data.byteLength + 1) / bytesPerBatch)));
  for (let row = 0; row === 0 || row < whole.numRows; row += rows) {
    writer.write(whole.slice(row, Math.min(row + rows, whole.numRows)));
    yield* sink.parts.splice(0);
  }
  writer.finish();
  yield* sink.parts;
}

/** A table is its columns, or if it has none its number of rows. The files must be written in their order. */
export function snapshotFiles(
  kind: SnapshotIndex['kind'],
  contents: Readonly<Record<string, RecordBatch | number>>,
  state: object,
): OutputFile[] {
  const checksums: Record<string, string> = {};
  const file = (path: string, parts: OutputFile['parts']): OutputFile => summed({ path, parts }, checksums);
  function* sums(): Generator<string> {
    for (const [path, checksum] of Object.entries(checksums)) yield `${checksum}  ${path}\n`;
  }
  const entries = Object.entries(contents);
  const tables = Object.fromEntries(
    entries.map(([name, table]) => [
      name,
      typeof table === 'number' ? { rows: table, stored: false } : { rows: table.numRows, stored: true },
    ]),
  );
  return [
    ...entries.flatMap(([name, table]) =>
      typeof table === 'number' ? [] : file(fileOfTable(name), arrowParts(table)),
    ),
    file(INDEX_FILE, [toExactJson({ version: VERSION, kind, tables, state }), '\n']),
    { path: SUMS_FILE, parts: sums() },
  ];
}

/** Only one batch is in memory at a time. */
export async function* batchesOf(folder: string, table: string): AsyncGenerator<RecordBatch> {
  const handle = await open(join(folder, fileOfTable(table)));
  try {
    yield* await RecordBatchReader.from(handle);
  } finally {
    await handle.close();
  }
}
