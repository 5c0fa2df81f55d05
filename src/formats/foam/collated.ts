// In OpenFOAM's collated format one file holds that of every processor, each as a list of bytes. Only the first has a header.
import { readInput } from '../../base/input-file.js';
import type { OutputFile } from '../../base/staging.js';
import { FoamFile } from './file.js';
import { header } from './writer.js';

/** Returns each processor's file, whole. */
export function readCollated(path: string, count: number): Buffer[] {
  const file = new FoamFile(path, readInput(path));
  file.require(/\bclass\s+decomposedBlockData\b/.test(file.header), 'it is not in the collated format');
  const blocks = Array.from({ length: count }, () => file.bytes());
  const head = Buffer.from(`${new FoamFile(path, blocks[0]).header}\n`, 'latin1');
  const hasHeader = (block: Buffer): boolean => block.subarray(0, 2000).includes('FoamFile');
  return blocks.map((block) => (hasHeader(block) ? block : Buffer.concat([head, block])));
}

/** `files` are those of the processors, in order, and each starts with its header as a part of its own. */
export function collatedFile(path: string, files: readonly OutputFile[]): OutputFile {
  function* parts(): Generator<string | ArrayBufferView> {
    for (const [rank, file] of files.entries()) {
      const [head, ...body] = file.parts;
      const entry = (key: string): string => new RegExp(`${key} (\\w+);`).exec(head as string)![1];
      const more = `    data.format ${entry('format')};\n    data.class ${entry('class')};\n}`;
      if (rank === 0) yield header('decomposedBlockData', entry('object'), 'binary').replace('}', more);
      const block = rank === 0 ? [head, ...body] : body;
      const size = block.reduce(
        (total, part) => total + (typeof part === 'string' ? Buffer.byteLength(part) : part.byteLength),
        0,
      );
      yield* [`\n// processor${rank}\n${size}\n(`, ...block, ')\n'];
    }
  }
  return { path, parts: parts() };
}
