// Files are made in a hidden folder beside their place, and renamed into it.
import { createHash, randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  write,
  writeSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { InputError, messageOf } from './errors.js';

export interface OutputFile {
  /** It is relative to the output folder. */
  readonly path: string;
  readonly parts: Iterable<string | ArrayBufferView>;
  /** Such a file is written only where there is none, since users fill it with their own settings. */
  readonly isPlaceholder?: boolean;
  readonly isScript?: boolean;
}

export const STAGING = '.hexcut-';
const BYTES_PER_WRITE = 1 << 28;
/** A smaller part is written sooner than another thread could be asked to. */
const LARGE_PART = 1 << 20;

const stagingPrefix = (folder: string): string =>
  `${STAGING}${createHash('sha256')
    .update(basename(resolve(folder)))
    .digest('hex')
    .slice(0, 16)}-`;

export class Staging {
  readonly written: OutputFile[] = [];
  /** These are the files that are made, and those that they replace. */
  readonly made: string;
  readonly old: string;

  constructor(folder: string) {
    // The staging folder is on the same file system as the result, so that renaming works.
    const parent = existsSync(folder) ? folder : dirname(resolve(folder));
    mkdirSync(parent, { recursive: true });
    const root = mkdtempSync(join(parent, stagingPrefix(folder)));
    [this.made, this.old] = [join(root, 'new'), join(root, 'old')];
  }

  write(files: Iterable<OutputFile>): void {
    for (const file of files) writeParts(this.open(file), file.parts);
    // Another run to the same folder may have taken the first files for leftovers.
    for (const { path } of this.written) accessSync(join(this.made, path));
  }

  /** The world's columns do not change meanwhile, so Node's own threads write them while the other parts are made. */
  async writeTogether(files: readonly OutputFile[]): Promise<void> {
    const descriptors: number[] = [];
    const writes: Promise<void>[] = [];
    try {
      for (const file of files) {
        const descriptor = this.open(file);
        descriptors.push(descriptor);
        const large: [Uint8Array, number][] = [];
        for (const [bytes, position] of placedParts(file.parts)) {
          if (bytes.length > LARGE_PART && bytes.buffer instanceof SharedArrayBuffer) large.push([bytes, position]);
          else writeNow(descriptor, bytes, position);
        }
        // A file takes one write at a time, so a small part that followed a large one would wait for it.
        for (const [bytes, position] of large) writes.push(writeSoon(descriptor, bytes, position));
        // A decomposed case may have more files than a process can hold open.
        if (large.length === 0) closeSync(descriptors.pop()!);
      }
    } finally {
      await Promise.allSettled(writes);
      for (const descriptor of descriptors) closeSync(descriptor);
    }
    await Promise.all(writes);
  }

  remove(): void {
    rmSync(dirname(this.made), { recursive: true, force: true });
  }

  private open(file: OutputFile): number {
    const path = join(this.made, file.path);
    mkdirSync(dirname(path), { recursive: true });
    this.written.push(file);
    return openSync(path, 'wx', file.isScript ? 0o777 : 0o666);
  }
}

/** Returns a file's bytes in pieces, each with its position. */
function* placedParts(parts: OutputFile['parts']): Generator<[Uint8Array, number]> {
  let position = 0;
  for (const part of parts) {
    const bytes =
      typeof part === 'string' ? Buffer.from(part) : new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
    for (let at = 0; at < bytes.length; at += BYTES_PER_WRITE)
      yield [bytes.subarray(at, at + BYTES_PER_WRITE), position + at];
    position += bytes.length;
  }
}

/** Writes a whole file, and closes it. */
function writeParts(descriptor: number, parts: OutputFile['parts']): void {
  try {
    for (const [bytes, position] of placedParts(parts)) writeNow(descriptor, bytes, position);
  } finally {
    closeSync(descriptor);
  }
}

function writeNow(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let at = 0; at < bytes.length;) at += writeSync(descriptor, bytes, at, bytes.length - at, position + at);
}

async function writeSoon(descriptor: number, bytes: Uint8Array, position: number): Promise<void> {
  for (let at = 0; at < bytes.length;)
    at += (await promisify(write)(descriptor, bytes, at, bytes.length - at, position + at)).bytesWritten;
}

/** If one rename fails, the earlier ones are undone. */
export function renameAll(moves: readonly [string, string][]): void {
  let done = 0;
  try {
    for (const [from, to] of moves) {
      mkdirSync(dirname(to), { recursive: true });
      renameSync(from, to);
      done++;
    }
  } catch (error) {
    for (const [from, to] of moves.slice(0, done).toReversed()) renameSync(to, from);
    throw error;
  }
}

/** Replaces one file, whole or not at all. */
export function writeOne(path: string, { parts }: Pick<OutputFile, 'parts'>): void {
  const folder = dirname(resolve(path));
  const draft = join(folder, stagingPrefix(folder) + randomUUID());
  guarded(folder, () => {
    mkdirSync(folder, { recursive: true });
    try {
      writeParts(openSync(draft, 'wx'), parts);
      renameSync(draft, path);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    }
  });
}

/** Removes a path at once or not at all. */
export function removeWhole(path: string): void {
  guarded(path, () => {
    const bin = join(dirname(path), stagingPrefix(path) + randomUUID());
    if (!lstatSync(path, { throwIfNoEntry: false })) return;
    renameSync(path, bin);
    rmSync(bin, { recursive: true, force: true });
  });
}

/** Removes what a run was writing to this folder, and with `isDeep` to those in it, when it was killed. */
export function removeLeftovers(folder: string, isDeep = false): void {
  for (const [parent, prefix] of [
    [folder, isDeep ? STAGING : stagingPrefix(folder)],
    [dirname(resolve(folder)), stagingPrefix(folder)],
  ])
    try {
      for (const name of readdirSync(parent)) if (name.startsWith(prefix)) removeWhole(join(parent, name));
    } catch {
      // Leftovers do no harm, and the folder may be absent or another user's.
    }
}

/** Returns what the file system threw, as a message for the user. */
export const writingError = (error: unknown, folder: string): unknown =>
  error instanceof Error && 'syscall' in error
    ? new InputError('output', `cannot be written (${messageOf(error)})`, {
        file: folder,
        remedy: 'Check its permissions and the free space, or choose another folder.',
      })
    : error;

export function guarded<Result>(folder: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw writingError(error, folder);
  }
}
