// This file reads input files, and turns a failure to read one into a message for the user.
import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from './errors.js';
import { LIMITS } from './limits.js';
import { bytesText } from './words.js';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'this is a folder',
  EACCES: 'permission denied',
};

export const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** A path still contains $HEXCUT_DATA only if that variable is not set, so the remedy is then to set it. */
export const remedyForAbsent = (file: string, otherwise: string): string =>
  /\$\{?HEXCUT_DATA\b/.test(file)
    ? 'Set HEXCUT_DATA to the folder of real surfaces: docs/validation.md says where to get them.'
    : otherwise;

/** Returns what the file system or zlib threw, as a message for the user. */
export function readingError(error: unknown, file: string): InputError {
  if (error instanceof InputError) return error;
  const { code = '' } = error as NodeJS.ErrnoException;
  return code.startsWith('Z_')
    ? new InputError('gzip', `cannot be unpacked (${messageOf(error)})`, {
        file,
        remedy: 'The file is damaged or cut off; copy it again.',
      })
    : new InputError('unreadable', REASONS[code] ?? messageOf(error), {
        file,
        remedy: remedyForAbsent(file, 'Check the path.'),
      });
}

export const tooLarge = (file: string, limit: number): InputError =>
  new InputError('too-large', `holds over ${bytesText(limit)}, the limit for a file of its kind`, {
    file,
    remedy: 'Check that it is the right file; a surface may be given in several.',
  });

/** Returns a file's bytes, unpacked if it is gzipped. */
export function readInput(file: string, limit: number = LIMITS.heldBytes): Buffer {
  try {
    if (statSync(file).size > limit) throw tooLarge(file, limit);
    const bytes = readFileSync(file);
    return isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: limit }) : bytes;
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw isTooLarge ? tooLarge(file, limit) : readingError(error, file);
  }
}

export function requireFile(file: string): void {
  try {
    statSync(file);
  } catch (error) {
    throw readingError(error, file);
  }
}

export function splitName(file: string): { stem: string; extension: string } {
  const [, stem, extension = ''] = /^(.*?)(?:\.([^.]*))?$/s.exec(basename(file).replace(/\.gz$/i, ''))!;
  return { stem, extension: extension.toLowerCase() };
}
