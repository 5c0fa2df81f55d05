import type { Slab } from './arena.js';
import type { Block } from './compiled/blocks.js';
import type { CompiledKernels } from './compiled/instance.js';
import type { ColumnStore } from './store.js';

const MIN_LOAN_BYTES = 2 ** 20;

/**
 * Calls a compiled function on a job's main thread. Its arrays may be as large as columns, so they are lent from the
 * columns' arena, which uses their pages again. It returns undefined if JavaScript must do the work.
 */
export function callWithLoans(
  compiled: CompiledKernels,
  store: ColumnStore,
  name: string,
  inputs: readonly unknown[],
): { readonly result: unknown } | undefined {
  if (compiled.takesColumns(name) && !store.suitsCompiledCalls) return undefined;
  const { arena } = store;
  const loans: Slab[] = [];
  const blocks: Block[] = [];
  arena.isInCall = true;
  try {
    return compiled.call(name, inputs, (end, bytes) => {
      // The loans after the block that has just ended are free again, since a scratch has been closed.
      const later = blocks.slice(blocks.findIndex((block) => block.end === end) + 1);
      const free = later.find((block) => block.end - block.start >= bytes);
      if (free) return free;
      const length = Math.max(bytes, MIN_LOAN_BYTES);
      const slab = arena.takeCompiled(length);
      if (!slab) return undefined;
      slab.used = Math.max(slab.used, length);
      loans.push(slab);
      blocks.push({ start: slab.offset, end: slab.offset + length });
      return blocks.at(-1);
    });
  } finally {
    arena.isInCall = false;
    for (const slab of loans) arena.giveBack(slab);
  }
}
