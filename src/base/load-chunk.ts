// This file loads the chunks of the bundle, which are CommonJS so that V8 can take their bytecode from a cache. Parsing
// them would take each thread longer than the rest of its start.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

const require = createRequire(import.meta.url);
// To import it would load Node's streams too.
const { existsSync, readFileSync } = require('node:fs') as typeof import('node:fs');

interface Chunk {
  exports: object;
  readonly script: Script;
  /** A script that comes from a cache cannot use `import()` itself. */
  readonly importModule: (specifier: string) => Promise<unknown>;
}

type ChunkBody = (exports: object, require: (name: string) => unknown, module: Chunk, path: string) => void;

/** The build makes a cache for the Node that runs it. Any other Node parses the chunk. */
export const cacheOf = (path: string): string => `${path}.${process.version}-${process.platform}-${process.arch}.cache`;

export const scriptOf = (path: string, cachedData?: Buffer): Script =>
  new Script(`(function (exports, require, module, __filename) {${readFileSync(path, 'latin1')}\n})`, {
    filename: path,
    cachedData,
  });

/** These are the chunks that have been loaded, by their names. */
export const chunks = new Map<string, Chunk>();

/** Returns the exports of a chunk beside this file, or of a package. */
export function loadChunk(name: string): unknown {
  // Node applies source maps only to what it loads itself.
  if (!name.startsWith('./') || process.sourceMapsEnabled) return require(name);
  if (!chunks.has(name)) {
    const path = fileURLToPath(new URL(name, import.meta.url));
    const script = scriptOf(path, existsSync(cacheOf(path)) ? readFileSync(cacheOf(path)) : undefined);
    const chunk: Chunk = { exports: {}, script, importModule: (specifier) => import(specifier) };
    chunks.set(name, chunk);
    (script.runInThisContext() as ChunkBody)(chunk.exports, loadChunk, chunk, path);
  }
  return chunks.get(name)!.exports;
}
