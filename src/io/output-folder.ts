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
const MESH_FILES = ['points', 'faces', 'owner', 'neighbour', 'boundary'].map((name) => `constant/polyMesh/${name}`);
/** Everything that an earlier run may have written, so that no stale result is left beside a new one. */
const RESULTS = ['report.json', 'report.html', 'mesh.vtu', 'leak.vtk', ...MESH_FILES];
const BYTES_PER_WRITE = 1 << 28;

/** Refuses, before any work is done, a folder that cannot or must not be written. */
export function requireWritable(folder: string, force: boolean): void {
  let existing = resolve(folder);
  while (!existsSync(existing)) existing = dirname(existing);
  if (!statSync(existing).isDirectory())
    throw new InputError('output', 'is a file, not a folder', {
      file: existing,
      remedy: 'Choose another output folder.',
    });
  guarded(folder, () => accessSync(existing, constants.W_OK));
  if (force || !existsSync(folder) || readdirSync(folder).every((name) => name === FAILED || name.startsWith(STAGING)))
    return;
  throw new InputError('output-exists', 'already exists and is not empty', {
    file: folder,
    remedy: "Choose another folder, or add --force to replace hexcut's own files in it.",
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
      ...wanted.map((path): [string, string] => [join(staging, 'new', path), join(folder, path)]),
    ]);
  });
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

function staged(
  folder: string,
  files: Iterable<OutputFile>,
  publish: (staging: string, written: OutputFile[]) => void,
): void {
  guarded(folder, () => {
    // On the same file system as the result, so that renaming works.
    const parent = existsSync(folder) ? folder : dirname(resolve(folder));
    mkdirSync(parent, { recursive: true });
    const staging = mkdtempSync(join(parent, `${STAGING}${basename(resolve(folder)).slice(0, 40)}-`));
    try {
      const written = Array.from(files, (file) => (writeFile(join(staging, 'new', file.path), file), file));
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

function guarded(folder: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new InputError('output', `cannot be written (${messageOf(error)})`, {
      file: folder,
      remedy: 'Check its permissions and the free space, or choose another folder.',
    });
  }
}
