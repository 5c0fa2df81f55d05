// This file writes a result into its folder, all of it or none.
import { createHash } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { InputError } from './errors.js';
import { guarded, renameAll, STAGING, Staging, writingError, type OutputFile } from './staging.js';

/** This says which files a result replaces or moves aside. `jobs/run/own-files.ts` decides it. */
export interface Replacement {
  /** These are hexcut's own earlier files and folders, relative to the folder. */
  readonly stale: readonly string[];
  /** These are the user's files, each with the place where it is kept. */
  readonly moves: readonly [string, string][];
  readonly warnings: readonly string[];
}

export const FAILED = 'failed';
export const CHECKPOINTS = 'checkpoints';
export const ARROW = 'arrow';
/** A file of this name lists hexcut's files while no report does, in case the run is killed then. */
export const UNFINISHED = `${STAGING}unfinished`;
/** Returns what a folder holds, less what a failed or a killed run left, which the next replaces unasked. */
export function contentsOf(folder: string): string[] {
  const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
  return names.filter((name) => name !== FAILED && !name.startsWith(STAGING));
}

/** Refuses, before any work is done, a folder that cannot or must not be written. */
export function requireWritable(folder: string, force: boolean, mayHaveCheckpoints = false): void {
  let existing = resolve(folder);
  while (!existsSync(existing)) existing = dirname(existing);
  if (!statSync(existing).isDirectory())
    throw new InputError('output', 'is a file, not a folder', {
      file: existing,
      remedy: 'Choose another output folder.',
    });
  guarded(folder, () => accessSync(existing, constants.W_OK));
  const contents = force ? [] : guarded(folder, () => contentsOf(folder));
  if (contents.every((name) => mayHaveCheckpoints && name === CHECKPOINTS)) return;
  throw new InputError('output-exists', 'already exists and is not empty', {
    file: folder,
    remedy:
      contents.includes(CHECKPOINTS) && !mayHaveCheckpoints
        ? 'Add --resume to go on from its checkpoints, or --force to start again.'
        : "Choose another folder, or add --force to replace hexcut's own files in it.",
  });
}

/** Writes all the files or none, over any of the same names. The last one marks the result as whole. */
export function writeResult(folder: string, files: Iterable<OutputFile>): void {
  staged(folder, files, (staging) => replaceResult(folder, staging));
}

/** Writes a result several files at a time. `last` is called when they have been written, and gives the rest. */
export async function writeLargeResult(
  folder: string,
  files: readonly OutputFile[],
  last: () => OutputFile[],
  replacement?: Replacement,
): Promise<void> {
  const staging = guarded(folder, () => new Staging(folder));
  try {
    await staging.writeTogether(files);
    staging.write(last());
    replaceResult(folder, staging, replacement);
  } catch (error) {
    throw writingError(error, folder);
  } finally {
    guarded(folder, () => staging.remove());
  }
}

function replaceResult(folder: string, { made, old, written }: Staging, replacement?: Replacement): void {
  if (!existsSync(folder)) return renameSync(made, folder);
  const { stale = [], moves = [] } = replacement ?? {};
  const wanted = written
    .filter(({ path, isPlaceholder }) => !isPlaceholder || !existsSync(join(folder, path)))
    .map(({ path }) => path);
  const replaced = [...new Set([...stale, ...wanted])];
  const staleSet = new Set(stale);
  const isInStale = (path: string): boolean => path.includes('/') && staleSet.has(path.slice(0, path.indexOf('/')));
  const isLeft = (path: string): boolean =>
    !isInStale(path) &&
    !isMoved(moves, join(folder, path)) &&
    lstatSync(join(folder, path), { throwIfNoEntry: false }) !== undefined;
  const moveIn = (path: string): [string, string] => [join(made, path), join(folder, path)];
  const moveOut = (path: string): [string, string] => [join(folder, path), join(old, path)];
  const record = replacement ? [UNFINISHED] : [];
  if (replacement) writeFileSync(join(made, UNFINISHED), JSON.stringify(replaced));
  renameAll([
    ...moves,
    ...record.map(moveIn),
    ...replaced.filter(isLeft).map(moveOut),
    ...Array.from(new Set(wanted.map((path) => firstAbsent(folder, path))), moveIn),
    ...record.map(moveOut),
  ]);
  for (const emptied of new Set(stale.map((path) => dirname(path))))
    if (emptied !== '.' && readdirSync(join(folder, emptied)).length === 0) rmdirSync(join(folder, emptied));
}

const isMoved = (moves: Replacement['moves'], path: string): boolean =>
  moves.some(([from]) => (path + sep).startsWith(from + sep));

/** A folder that is new moves in whole, so that a kill cannot leave half a mesh. */
function firstAbsent(folder: string, path: string): string {
  const parent = dirname(path);
  return parent === '.' || existsSync(join(folder, parent)) ? path : firstAbsent(folder, parent);
}

/** Replaces `folder/failed`, but for what `moves` keeps aside. */
export function writeFailure(folder: string, files: Iterable<OutputFile>, moves: Replacement['moves']): void {
  staged(folder, files, (staging) => {
    const failed = join(folder, FAILED);
    const away: Replacement['moves'] = existsSync(failed) && !isMoved(moves, failed) ? [[failed, staging.old]] : [];
    renameAll([...moves, ...away, [staging.made, failed]]);
  });
}

function staged(folder: string, files: Iterable<OutputFile>, publish: (staging: Staging) => void): void {
  guarded(folder, () => {
    const staging = new Staging(folder);
    try {
      staging.write(files);
      publish(staging);
    } finally {
      staging.remove();
    }
  });
}

// Checksums tell whether a file is as it was written. Its time cannot, since a copy changes that.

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
