// Tells hexcut's own files in an output folder from the user's, and from those that the user has since edited.
import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  statSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { hasChecksum } from '../../base/checksums.js';
import { UNFINISHED } from '../../base/output-folder.js';
import { FOAM_START, patchList, placeholderFiles } from '../../formats/foam/writer.js';
import { isResultFile, MESH_FILES, POLY_MESH } from '../../formats/output-formats.js';
import { PAGE_FILE, PAGE_START } from '../../report/page/document.js';

const REPORT = 'report.json';

const ownReport = z.object({
  command: z.enum(['mesh', 'ship', 'solve']),
  case: z.object({}),
  files: z.array(z.string()).default([]),
  checksums: z.record(z.string(), z.string()).catch({}),
  patches: z
    .array(z.object({ name: z.string(), type: z.string(), startFace: z.number(), faces: z.number() }))
    .catch([]),
});
type OwnReport = z.output<typeof ownReport>;

function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const entryAt = (path: string): Stats | undefined => orNothing(() => lstatSync(path));
export const namesIn = (folder: string): string[] => orNothing(() => readdirSync(folder).toSorted()) ?? [];
const textIn = (file: string): string | undefined => orNothing(() => readFileSync(file, 'utf8'));
const jsonIn = (file: string): unknown => orNothing(() => JSON.parse(textIn(file) ?? '') as unknown);
export const reportIn = (folder: string): OwnReport | undefined =>
  ownReport.safeParse(jsonIn(join(folder, REPORT))).data;
export const isOfMesh = (path: string): boolean => MESH_FILES.includes(path);

/** Returns the outermost link among the folders that `path` is in, if there is one. What is beyond it may be another case's. */
export function linkAbove(folder: string, path: string): string | undefined {
  const parent = dirname(path);
  if (parent === '.') return undefined;
  return linkAbove(folder, parent) ?? (entryAt(join(folder, parent))?.isSymbolicLink() ? parent : undefined);
}

function startsWith(file: string, start: string): boolean {
  const head = Buffer.alloc(start.length);
  orNothing(() => {
    const descriptor = openSync(file, 'r');
    try {
      readSync(descriptor, head);
    } finally {
      closeSync(descriptor);
    }
  });
  return head.toString('latin1') === start;
}

/** OpenFOAM's tools write another header, and users change the patches by hand. A file that is empty is lost, not edited. */
function isMeshEdited(folder: string, { patches }: OwnReport): boolean {
  const present = MESH_FILES.filter((path) => entryAt(join(folder, path))?.size);
  const boundary = textIn(join(folder, POLY_MESH, 'boundary'));
  return (
    present.some((path) => !startsWith(join(folder, path), FOAM_START)) ||
    Boolean(boundary && !boundary.endsWith([...patchList(patches)].join('')))
  );
}

/** Returns those of the report's files that the user has edited. A mesh counts as one. */
export function editedFilesIn(folder: string): string[] {
  const report = reportIn(folder);
  if (!report) return [];
  const ofMesh = report.files.some(isOfMesh) && isMeshEdited(folder, report);
  const isSettingEdited = (path: string): boolean =>
    report.command === 'ship' &&
    !isResultFile(path) &&
    Boolean(entryAt(join(folder, path))?.size) &&
    !orNothing(() => hasChecksum(join(folder, path), report.checksums[path]));
  return report.files.filter((path) => (isOfMesh(path) ? ofMesh : isSettingEdited(path)));
}

/** Returns the files that an earlier run, a killed one or `view` is known to have written, and that are as it left them. */
export function ownFilesIn(folder: string): string[] {
  const report = reportIn(folder);
  const edited = editedFilesIn(folder);
  // A mesh's report also lists the settings that it found there and left.
  const reported = report?.files.filter((path) => report.command === 'ship' || isResultFile(path)) ?? [];
  const unfinished = z.array(z.string()).safeParse(jsonIn(join(folder, UNFINISHED))).data ?? [];
  const placeholders = placeholderFiles()
    .filter(({ path, parts }) => textIn(join(folder, path)) === parts.join(''))
    .map(({ path }) => path);
  return [
    ...(report ? [REPORT] : []),
    ...(startsWith(join(folder, PAGE_FILE), PAGE_START) ? [PAGE_FILE] : []),
    ...new Set([...reported.filter((path) => !edited.includes(path)), ...unfinished, ...placeholders]),
  ].filter((path) => entryAt(join(folder, path))?.isDirectory() === false && linkAbove(folder, path) === undefined);
}

/** A result that is empty is as good as lost. */
export const hasFiles = (folder: string, paths: readonly string[]): boolean =>
  paths.every(
    (path) => existsSync(join(folder, path)) && !(isResultFile(path) && statSync(join(folder, path)).size === 0),
  );
