import type { Column, NumberArray } from '../../components/table.js';
import type { Appender } from '../../systems/system.js';

/** It holds a thread's private rows for one column, until the chunks are joined. */
export class BufferedAppender implements Appender {
  length = 0;
  values: NumberArray;
  private capacity = 0;
  private firstId = 0;
  private chunkStart = 0;
  private readonly width: number;

  constructor(
    readonly column: Column,
    buffer: ArrayBufferLike = new ArrayBuffer(4096),
  ) {
    this.width = column.width;
    this.values = this.adopt(buffer);
  }

  get nextId(): number {
    return this.firstId + (((this.length - this.chunkStart) / this.width) | 0);
  }

  push(value: number): void {
    const at = this.extend(1);
    this.values[at] = value;
  }

  extend(count: number): number {
    const at = this.length;
    if ((this.length = at + count) > this.capacity) this.grow();
    return at;
  }

  beginChunk(firstId: number): number {
    this.firstId = firstId;
    return (this.chunkStart = this.length);
  }

  private adopt(buffer: ArrayBufferLike): NumberArray {
    this.capacity = Math.floor(buffer.byteLength / this.column.type.BYTES_PER_ELEMENT);
    return new this.column.type(buffer, 0, this.capacity);
  }

  private grow(): void {
    const larger = this.adopt(new ArrayBuffer(4 * this.length * this.column.type.BYTES_PER_ELEMENT));
    larger.set(this.values);
    this.values = larger;
  }
}
