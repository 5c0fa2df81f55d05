import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/**
 * V8 compiles and collects on helper threads, and each worker compiles everything anew. When every core is meshing, those
 * helpers have no core, so it pays to make compiling cheaper. Only the command does this: a library must leave its host alone.
 */
export function tuneEngine(threads = availableParallelism()): void {
  // Flags differ between versions, and these were measured on Node 20.
  if (threads < availableParallelism() || !process.version.startsWith('v20.')) return;
  setFlagsFromString('--no-parallel-scavenge --no-concurrent-recompilation --no-turbo-loop-peeling');
  setFlagsFromString('--max-inlined-bytecode-size=150 --max-inlined-bytecode-size-cumulative=200');
}
