// This file gives a thread's compiled code its scratch memory.
import { allPages, takeBytes, type SharedModule } from './module.js';

const MIN_BLOCK_BYTES = 2 ** 22;
/** Each allocation has this many bytes before it, and ends with its size. */
export const HEADER_BYTES = 16;

export interface Block {
  readonly start: number;
  readonly end: number;
}

/** A function that meets this is run in JavaScript instead, and a pass that does fails for lack of memory. */
export class NoCompiledMemory extends RangeError {
  constructor() {
    super('Array buffer allocation failed: the scratch memory of the compiled kernels is full');
  }
}

/** This is a list of blocks that a thread goes through in order, and keeps for next time. */
export class BlockList {
  private readonly blocks: Block[] = [];

  constructor(private readonly shared: SharedModule) {}

  /** Returns the next block with room for so many bytes, after the one that ends at `end`. */
  after(end: number, bytes: number): Block {
    const kept = this.blocks.find((block) => block.start >= end && block.end - block.start >= bytes);
    if (kept) return kept;
    const length = Math.max(bytes, MIN_BLOCK_BYTES);
    const start = takeBytes(this.shared, length, allPages(this.shared) - 1);
    if (start === undefined) throw new NoCompiledMemory();
    this.blocks.push({ start, end: start + length });
    return this.blocks.at(-1)!;
  }
}

/** It gives out memory that lasts until it is reset. */
export class LastingMemory {
  private readonly blocks: BlockList;
  private top = 0;
  private end = 0;

  constructor(shared: SharedModule) {
    this.blocks = new BlockList(shared);
  }

  reset(): void {
    this.top = this.end = 0;
  }

  take(size: number): number {
    const bytes = HEADER_BYTES + 16 * Math.ceil(size / 16);
    if (this.top + bytes > this.end) ({ start: this.top, end: this.end } = this.blocks.after(this.end, bytes));
    this.top += bytes;
    return this.top - bytes + HEADER_BYTES;
  }
}
