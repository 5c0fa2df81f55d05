// Checksums tell whether a file is as it was written. Its time cannot, since a copy changes that.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { OutputFile } from './staging.js';

/** Returns the same file, which leaves its checksum in `checksums` once it has been written. */
export function summed(file: OutputFile, checksums: Record<string, string>): OutputFile {
  function* parts(): Generator<string | ArrayBufferView> {
    const hash = createHash('sha256');
    for (const part of file.parts) {
      hash.update(part as string | NodeJS.ArrayBufferView);
      yield part;
    }
    checksums[file.path] = hash.digest('hex');
  }
  return { ...file, parts: parts() };
}

export const hasChecksum = (file: string, checksum: string): boolean =>
  createHash('sha256').update(readFileSync(file)).digest('hex') === checksum;
