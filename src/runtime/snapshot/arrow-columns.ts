// Between typed arrays and Arrow's columns, with no copying.
import {
  DataType,
  Field,
  FixedSizeList,
  Float32,
  Float64,
  Int32,
  List,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Uint8,
  type Data,
} from 'apache-arrow';
import type { NumberArray } from '../../../components/table.js';
import { VERSION } from './format.js';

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
