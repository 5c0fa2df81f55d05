import type { Column } from '../../components/table.js';
import type { Appender } from '../../systems/system.js';

/** A thread's private rows for one column, until the chunks are joined. Doubles hold any column's values, and keep `push` monomorphic. */
export class BufferedAppender implements Appender {
  length = 0;
  private firstId = 0;
  private chunkStart = 0;
  private readonly width: number;

  constructor(
    readonly column: Column,
    public values: Float64Array = new Float64Array(1024),
  ) {
    this.width = column.width;
  }

  get nextId(): number {
    return this.firstId + (((this.length - this.chunkStart) / this.width) | 0);
  }

  push(value: number): void {
    if (this.length === this.values.length) this.grow();
    this.values[this.length++] = value;
  }

  beginChunk(firstId: number): number {
    this.firstId = firstId;
    return (this.chunkStart = this.length);
  }

  private grow(): void {
    const larger = new Float64Array(4 * this.length);
    larger.set(this.values);
    this.values = larger;
  }
}
