import { createHash, randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.js';

export interface OutputFile {
  /** Relative to the output folder. */
  readonly path: string;
  readonly parts: Iterable<string | ArrayBufferView>;
  /** Written only where there is none, since users fill it with their own settings. */
  readonly isPlaceholder?: boolean;
  readonly isScript?: boolean;
}

const FAILED = 'failed';
const STAGING = '.hexcut-';
export const [CHECKPOINTS, ARROW] = ['checkpoints', 'arrow'];
export const MESH_FILES = ['points', 'faces', 'owner', 'neighbour', 'boundary'].map(
  (name) => `constant/polyMesh/${name}`,
);
const ARROW_FILES = ['SHA256SUMS', 'snapshot.json', 'points.arrow', 'faces.arrow', 'patches.arrow'].map(
  (name) => `${ARROW}/${name}`,
);
const FLOW_FILES = ['flow.vtu', 'surface.vtu', 'surface.csv', 'history.csv', 'sections.csv', 'profiles.csv'];
/** Everything that an earlier run may have written, so that no stale result is left beside a new one. */
const RESULTS = ['report.json', 'report.html', 'mesh.vtu', 'leak.vtk', ...FLOW_FILES, ...MESH_FILES, ...ARROW_FILES];
const BYTES_PER_WRITE = 1 << 28;

/** False for a case's settings, which users edit. */
export const isResultFile = (path: string): boolean => RESULTS.includes(path);

/** A result that is empty is as good as lost. */
export const hasFiles = (folder: string, paths: readonly string[]): boolean =>
  paths.every(
    (path) => existsSync(join(folder, path)) && !(isResultFile(path) && statSync(join(folder, path)).size === 0),
  );

/** What a folder holds, less what a failed or a killed run left, which the next replaces unasked. */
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

/** Writes all the files or none. They are made in a staging folder and renamed into place; the last one marks the result as whole. */
export function writeResult(folder: string, files: Iterable<OutputFile>): void {
  staged(folder, files, (staging, written) => {
    if (!existsSync(folder)) return renameSync(join(staging, 'new'), folder);
    const wanted = written
      .filter(({ path, isPlaceholder }) => !isPlaceholder || !existsSync(join(folder, path)))
      .map(({ path }) => path);
    const replaced = new Set([
      ...RESULTS,
      ...wanted,
      ...(existsSync(join(folder, FAILED, 'report.json')) ? [FAILED] : []),
    ]);
    const stale = [...replaced].filter((path) => lstatSync(join(folder, path), { throwIfNoEntry: false }));
    renameAll([
      ...stale.map((path): [string, string] => [join(folder, path), join(staging, 'old', path)]),
      ...Array.from(new Set(wanted.map((path) => firstAbsent(folder, path))), (path): [string, string] => [
        join(staging, 'new', path),
        join(folder, path),
      ]),
    ]);
  });
}

/** A folder that is new moves in whole, so that a kill cannot leave half a mesh. */
function firstAbsent(folder: string, path: string): string {
  const parent = dirname(path);
  return parent === '.' || existsSync(join(folder, parent)) ? path : firstAbsent(folder, parent);
}

/** Replaces `folder/failed`, and touches nothing else. */
export function writeFailure(folder: string, files: Iterable<OutputFile>): void {
  staged(folder, files, (staging) => {
    const failed = join(folder, FAILED);
    renameAll([
      ...(existsSync(failed) ? [[failed, join(staging, 'old')] as [string, string]] : []),
      [join(staging, 'new'), failed],
    ]);
  });
}

/** Replaces one file, whole or not at all. */
export function writeOne(path: string, file: OutputFile): void {
  staged(dirname(resolve(path)), [file], (staging) => renameAll([[join(staging, 'new', file.path), path]]));
}

/** It goes at once or not at all. */
export function removeWhole(path: string): void {
  guarded(path, () => {
    const bin = join(dirname(path), stagingPrefix(path) + randomUUID());
    if (!lstatSync(path, { throwIfNoEntry: false })) return;
    renameSync(path, bin);
    rmSync(bin, { recursive: true, force: true });
  });
}

const stagingPrefix = (folder: string): string =>
  `${STAGING}${createHash('sha256')
    .update(basename(resolve(folder)))
    .digest('hex')
    .slice(0, 16)}-`;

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

function staged(
  folder: string,
  files: Iterable<OutputFile>,
  publish: (staging: string, written: OutputFile[]) => void,
): void {
  guarded(folder, () => {
    // On the same file system as the result, so that renaming works.
    const parent = existsSync(folder) ? folder : dirname(resolve(folder));
    mkdirSync(parent, { recursive: true });
    const staging = mkdtempSync(join(parent, stagingPrefix(folder)));
    try {
      const written = Array.from(files, (file) => (writeFile(join(staging, 'new', file.path), file), file));
      // Another run to the same folder may have taken the first files for leftovers.
      for (const { path } of written) accessSync(join(staging, 'new', path));
      publish(staging, written);
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  });
}

function writeFile(path: string, { parts, isScript }: OutputFile): void {
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(path, 'wx', isScript ? 0o777 : 0o666);
  try {
    for (const part of parts) {
      const bytes =
        typeof part === 'string' ? Buffer.from(part) : new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
      for (let at = 0; at < bytes.length; at += BYTES_PER_WRITE)
        writeFileSync(descriptor, bytes.subarray(at, at + BYTES_PER_WRITE));
    }
  } finally {
    closeSync(descriptor);
  }
}

/** If one rename fails, the earlier ones are undone. */
function renameAll(moves: readonly [string, string][]): void {
  if (moves.length === 0) return;
  const [from, to] = moves[0];
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
  try {
    renameAll(moves.slice(1));
  } catch (error) {
    renameSync(to, from);
    throw error;
  }
}

export function guarded<Result>(folder: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new InputError('output', `cannot be written (${messageOf(error)})`, {
      file: folder,
      remedy: 'Check its permissions and the free space, or choose another folder.',
    });
  }
}
