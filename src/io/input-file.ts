import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '../errors.js';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'this is a folder',
  EACCES: 'permission denied',
};

/** A file's bytes, unpacked if it is gzipped. */
export function readInput(file: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new InputError('unreadable', REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error), {
      file,
      remedy: 'Check the path.',
    });
  }
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    // gzip ends with the unpacked size. One chunk of that size saves joining many; a false one does no harm.
    const chunkSize = Math.min(bytes.readUInt32LE(bytes.length - 4), 50 * bytes.length, 2 ** 30) + 1024;
    return gunzipSync(bytes, { chunkSize });
  } catch (error) {
    throw new InputError('gzip', `cannot be unpacked (${messageOf(error)})`, {
      file,
      remedy: 'The file is damaged or cut off; copy it again.',
    });
  }
}

/** Text as single-byte ASCII with no byte-order mark. UTF-16 is known by its mark, or by its zero bytes. */
export function narrowText(bytes: Buffer): Buffer {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const isLittle =
    (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[2] > 0 && bytes[3] === 0);
  const isBig =
    (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0 && bytes[3] > 0);
  return isLittle || isBig ? Buffer.from(new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be').decode(bytes)) : bytes;
}

/** UTF-8 if it can be, else Latin-1, which loses no byte. */
export function decodeText(bytes: Buffer): string {
  const narrow = narrowText(bytes);
  return narrow.toString(isUtf8(narrow) ? 'utf8' : 'latin1');
}
