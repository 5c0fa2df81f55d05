import type { Column, NumberArray } from '../../components/table.js';
import type { Appender } from '../../systems/system.js';

const PAGE_BYTES = 1 << 16;

/** A thread's private rows for one column, held in pages from `pool` until the chunks are joined. */
export class PagedAppender implements Appender {
  private readonly pages: NumberArray[] = [];
  private readonly pageLength: number;
  private page: NumberArray;
  private filled = 0;
  private chunkStart = 0;

  constructor(
    readonly column: Column,
    private readonly firstId: number,
    private readonly pool: ArrayBufferLike[],
  ) {
    this.pageLength = PAGE_BYTES / column.type.BYTES_PER_ELEMENT;
    this.page = this.addPage();
  }

  get length(): number {
    return (this.pages.length - 1) * this.pageLength + this.filled;
  }

  get nextId(): number {
    return this.firstId + (this.length - this.chunkStart) / this.column.width;
  }

  push(value: number): void {
    if (this.filled === this.pageLength) this.page = this.addPage();
    this.page[this.filled++] = value;
  }

  beginChunk(): number {
    return (this.chunkStart = this.length);
  }

  copyTo(target: NumberArray, at: number, from: number, count: number): void {
    for (let done = 0; done < count; ) {
      const offset = (from + done) % this.pageLength;
      const part = this.pages[Math.floor((from + done) / this.pageLength)].subarray(offset, offset + count - done);
      target.set(part, at + done);
      done += part.length;
    }
  }

  recycle(): void {
    for (const page of this.pages.splice(0)) this.pool.push(page.buffer);
  }

  private addPage(): NumberArray {
    const page = new this.column.type(this.pool.pop() ?? new ArrayBuffer(PAGE_BYTES), 0, this.pageLength);
    this.pages.push(page);
    this.filled = 0;
    return page;
  }
}
