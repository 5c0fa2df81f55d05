// This file writes typed arrays as Arrow files with no copying, and reads them back, for snapshots and checkpoints.
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import {
  AsyncByteQueue,
  DataType,
  Field,
  FixedSizeList,
  Float32,
  Float64,
  Int32,
  List,
  makeData,
  RecordBatch,
  RecordBatchFileWriter,
  RecordBatchReader,
  Schema,
  Struct,
  Uint8,
  type Data,
} from 'apache-arrow';
import type { ArrayType, NumberArray } from '../../../components/table.js';
import type { World } from '../../../systems/system.js';
import { summed } from '../../base/output-folder.js';
import type { OutputFile } from '../../base/staging.js';
import type { Scheduler } from '../scheduler.js';
import { fileOfTable, INDEX_FILE, SUMS_FILE, toExactJson, VERSION, type SnapshotIndex } from './format.js';

function flatData(data: NumberArray): Data {
  if (data instanceof Float64Array) return makeData({ type: new Float64(), data });
  if (data instanceof Float32Array) return makeData({ type: new Float32(), data });
  return data instanceof Int32Array ? makeData({ type: new Int32(), data }) : makeData({ type: new Uint8(), data });
}

/** A row of several values is a list of fixed size. */
export function numberData(values: NumberArray, width = 1): Data {
  const child = flatData(values);
  if (width === 1) return child;
  const type = new FixedSizeList(width, new Field('item', child.type, false));
  return makeData({ type, length: values.length / width, nullCount: 0, child });
}

export function listData(valueOffsets: Int32Array, values: Int32Array): Data {
  const type = new List(new Field('item', new Int32(), false));
  const child = makeData({ type: new Int32(), data: values });
  return makeData({ type, length: valueOffsets.length - 1, nullCount: 0, valueOffsets, child });
}

/** Returns what `numberData` or `listData` was given. */
export function numbersOf(data: Data): { values: NumberArray; width: number } {
  const { type, length, valueOffsets } = data;
  const width = DataType.isFixedSizeList(type) ? type.listSize : 1;
  const values = (data.children[0] ?? data).values as NumberArray;
  return { values: values.subarray(0, DataType.isList(type) ? valueOffsets[length] : length * width), width };
}

export function batchOf(columns: Readonly<Record<string, Data>>): RecordBatch {
  const children = Object.values(columns);
  const fields = Object.entries(columns).map(([name, data]) => new Field(name, data.type, data.nullCount > 0));
  const schema = new Schema(fields, new Map([['hexcut.version', String(VERSION)]]));
  return new RecordBatch(
    schema,
    makeData({ type: new Struct(fields), length: children[0].length, nullCount: 0, children }),
  );
}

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

/** Returns every table, with the columns that have been written. */
export function tablesOf(world: Scheduler): Record<string, RecordBatch | number> {
  const { written, rowCounts } = world.store;
  const names = new Set([...rowCounts.keys(), ...written.map(({ table }) => table)]);
  return Object.fromEntries(
    Array.from(names, (table) => {
      const columns = written
        .filter((column) => column.table === table && !column.isDerived)
        .map((column) => [column.name.slice(table.length + 1), numberData(world.read(column), column.width)] as const);
      return [table, columns.length > 0 ? batchOf(Object.fromEntries(columns)) : world.rows({ table })];
    }),
  );
}

/** Adds a checkpoint's tables to a world that has none of them. */
export async function loadTables(world: World, folder: string, { tables }: SnapshotIndex): Promise<void> {
  for (const [table, { rows, stored }] of Object.entries(tables)) {
    world.resize({ table }, rows);
    if (!stored) continue;
    let row = 0;
    for await (const { schema, data, numRows } of batchesOf(folder, table)) {
      schema.fields.forEach(({ name }, index) => {
        const { values, width } = numbersOf(data.children[index]);
        const type = values.constructor as ArrayType<NumberArray>;
        world.write({ table, name: `${table}.${name}`, type, width }).set(values, row * width);
      });
      row += numRows;
    }
  }
}
