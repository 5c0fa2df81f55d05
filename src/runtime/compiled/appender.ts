import type { Column, NumberArray } from '../../../components/table.js';

/** These are the places of the fields of `Appender` in prelude/access.ts. */
const VALUES = 0;
const LENGTH = 1;
const CAPACITY = 2;
const FIRST_ID = 3;
const CHUNK_START = 4;
const WIDTH = 5;
const VALUE_BYTES = 6;
export const APPENDER_BYTES = 28;

/** This is JavaScript's view of the rows that one thread's compiled kernel has added to one column. */
export class CompiledAppender {
  private readonly fields: Uint32Array;

  constructor(
    readonly column: Column,
    buffer: ArrayBufferLike,
    readonly address: number,
  ) {
    this.fields = new Uint32Array(buffer, address, APPENDER_BYTES / 4).fill(0);
    this.fields[WIDTH] = column.width;
    this.fields[VALUE_BYTES] = column.type.BYTES_PER_ELEMENT;
  }

  get length(): number {
    return this.fields[LENGTH];
  }

  set length(length: number) {
    this.fields[LENGTH] = length;
  }

  get valuesAddress(): number {
    return this.fields[VALUES];
  }

  get values(): NumberArray {
    return new this.column.type(this.fields.buffer, this.fields[VALUES], this.fields[CAPACITY]);
  }

  beginChunk(firstId: number): number {
    this.fields[FIRST_ID] = firstId;
    return (this.fields[CHUNK_START] = this.length);
  }
}
