import { setFlagsFromString } from 'node:v8';

/**
 * Each thread compiles everything anew, and when every core is meshing V8's helper threads have none. These flags make
 * compiling 2.5 times cheaper and the code no slower. They are set only in hexcut's own processes.
 */
export function tuneCompiler(): void {
  // Flags differ between versions, and these were measured on Node 20.
  if (!process.version.startsWith('v20.')) return;
  setFlagsFromString('--no-parallel-scavenge --no-concurrent-recompilation --no-concurrent-osr --always-sparkplug');
  setFlagsFromString('--no-turbo-loop-peeling --no-turbo-inline-array-builtins');
  setFlagsFromString('--max-inlined-bytecode-size=150 --max-inlined-bytecode-size-cumulative=200');
}
