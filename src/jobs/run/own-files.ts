// This file tells hexcut's own files in an output folder from the user's, and decides which of them a new result
// replaces.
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
import { dirname, join, sep } from 'node:path';
import * as z from 'zod';
import { FAILED, hasChecksum, UNFINISHED, type Replacement } from '../../base/output-folder.js';
import { listed } from '../../base/words.js';
import { COMMANDS, writesSolverCase } from '../../case/record.js';
import { DECOMPOSE_DICT, processorFolderOf } from '../../formats/foam/processors.js';
import { FOAM_START, patchList, placeholderFiles } from '../../formats/foam/writer.js';
import type { Patch } from '../../formats/mesh/poly-mesh.js';
import { isResultFile, MESH_FILES, POLY_MESH, ZONE_FILES } from '../../formats/output-formats.js';
import { PAGE_FILE, PAGE_START } from '../../report/page/document.js';
import {
  CHECKMESH_SET,
  hasOwnDecomposeDict,
  isOwnProcessorFolder,
  isProcessorFolder,
  matchesChecksum,
} from './processor-folders.js';

const REPORT = 'report.json';

const ownReport = z.object({
  command: z.enum(COMMANDS),
  case: z.object({}),
  files: z.array(z.string()).default([]),
  checksums: z.record(z.string(), z.string()).catch({}),
  patches: z
    .array(z.object({ name: z.string(), type: z.string(), startFace: z.number(), faces: z.number() }).loose())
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

const entryAt = (path: string): Stats | undefined => orNothing(() => lstatSync(path));
export const namesIn = (folder: string): string[] => orNothing(() => readdirSync(folder).toSorted()) ?? [];
const textIn = (file: string): string | undefined => orNothing(() => readFileSync(file, 'utf8'));
const jsonIn = (file: string): unknown => orNothing(() => JSON.parse(textIn(file) ?? '') as unknown);
const reportIn = (folder: string): OwnReport | undefined => ownReport.safeParse(jsonIn(join(folder, REPORT))).data;
export const isOfMesh = (path: string): boolean => MESH_FILES.includes(path);

/** Returns the outermost link among the folders that `path` is in, if there is one. What is beyond it may be another case's. */
function linkAbove(folder: string, path: string): string | undefined {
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
    Boolean(boundary && !boundary.endsWith([...patchList(patches as Patch[])].join('')))
  );
}

/** Returns those of the report's files that the user has edited. A mesh counts as one. */
export function editedFilesIn(folder: string): string[] {
  const report = reportIn(folder);
  if (!report) return [];
  const ofMesh = report.files.some(isOfMesh) && isMeshEdited(folder, report);
  const isSettingEdited = (path: string): boolean =>
    writesSolverCase(report.command) &&
    !isResultFile(path) &&
    !processorFolderOf(path) &&
    Boolean(entryAt(join(folder, path))?.size) &&
    !orNothing(() => hasChecksum(join(folder, path), report.checksums[path]));
  const isZoneEdited = (path: string): boolean =>
    Boolean(entryAt(join(folder, path))?.size) && (ofMesh || !startsWith(join(folder, path), FOAM_START));
  return report.files.filter((path) =>
    isOfMesh(path) ? ofMesh : ZONE_FILES.includes(path) ? isZoneEdited(path) : isSettingEdited(path),
  );
}

const unfinishedIn = (folder: string): string[] =>
  z.array(z.string()).safeParse(jsonIn(join(folder, UNFINISHED))).data ?? [];

/** Returns the processor folders that hold only what hexcut wrote, and the others. */
function processorFoldersIn(folder: string): { own: string[]; others: string[] } {
  const checksums = reportIn(folder)?.checksums ?? {};
  const unfinished = new Set(unfinishedIn(folder));
  const isAsWritten = (path: string): boolean => unfinished.has(path) || matchesChecksum(folder, path, checksums);
  const all = namesIn(folder).filter(isProcessorFolder);
  const own = all.filter((name) => orNothing(() => isOwnProcessorFolder(folder, name, isAsWritten)));
  return { own, others: all.filter((name) => !own.includes(name)) };
}

/** Returns the files that an earlier run, a killed one or `view` is known to have written, and that are as it left them. */
function ownFilesIn(folder: string): string[] {
  const report = reportIn(folder);
  const edited = editedFilesIn(folder);
  // A mesh's report also lists the settings that it found there and left.
  const reported = report?.files.filter((path) => writesSolverCase(report.command) || isResultFile(path)) ?? [];
  const placeholders = placeholderFiles()
    .filter(({ path, parts }) => textIn(join(folder, path)) === parts.join(''))
    .map(({ path }) => path);
  return [
    ...(report ? [REPORT] : []),
    ...(startsWith(join(folder, PAGE_FILE), PAGE_START) ? [PAGE_FILE] : []),
    ...new Set([...reported.filter((path) => !edited.includes(path)), ...unfinishedIn(folder), ...placeholders]),
    ...(hasOwnDecomposeDict(folder) ? [DECOMPOSE_DICT] : []),
  ].filter((path) => entryAt(join(folder, path))?.isDirectory() === false && linkAbove(folder, path) === undefined);
}

/** A result that is empty is as good as lost. */
export const hasFiles = (folder: string, paths: readonly string[]): boolean =>
  paths.every(
    (path) => existsSync(join(folder, path)) && !(isResultFile(path) && statSync(join(folder, path)).size === 0),
  );

// The rest decides which files a new result replaces and which it moves aside, so that nothing of the user's is
// destroyed.

const KEPT_ASIDE = 'kept-aside';

/** OpenFOAM keeps these files beside a polyMesh. They refer to its cells, faces or points by number. */
const OF_THE_OLD_MESH =
  /^(sets|(cell|face|point)(Zones|Level|Map)|\w+ProcAddressing|level0Edge|refinementHistory|surfaceIndex|meshModifiers|tetBasePtIs|points0|cells|points|faces|owner|neighbour|boundary)(\.gz)?$/;

/** Moves these to a new folder within `folder`, and says so. */
export function keepingAside(folder: string, paths: readonly string[], why: string): Omit<Replacement, 'stale'> {
  let aside = KEPT_ASIDE;
  for (let number = 2; entryAt(join(folder, aside)); number++) aside = `${KEPT_ASIDE}-${number}`;
  return {
    moves: paths.map((path) => [join(folder, path), join(folder, aside, path)]),
    warnings: paths.length > 0 ? [`Moved to ${join(folder, aside)}: ${listed(paths, 20)}. ${why}`] : [],
  };
}

export const IN_THE_WAY = "Each was in the way, and is not known to be hexcut's.";

/** Decides what makes way before `paths` are written. Nothing in the folder `input`, from which the run read its mesh, is touched. */
export function replacementFor(folder: string, all: readonly string[], input?: string): Replacement {
  if (!existsSync(folder)) return { stale: [], moves: [], warnings: [] };
  const paths = all.filter((path) => !processorFolderOf(path));
  const processors = input === undefined ? processorFoldersIn(folder) : { own: [], others: [] };
  const isDecomposed = paths.length < all.length;
  const own = ownFilesIn(folder).filter((path) => input === undefined || !path.startsWith(`${input}/`));
  const links = new Set(paths.flatMap((path) => linkAbove(folder, path) ?? []));
  const direct = paths.filter((path) => linkAbove(folder, path) === undefined);
  const foreign = direct.filter((path) => entryAt(join(folder, path)) && !own.includes(path) && !isOfMesh(path));
  const besideMesh = (direct.some(isOfMesh) ? namesIn(join(folder, POLY_MESH)) : [])
    .filter((name) => OF_THE_OLD_MESH.test(name))
    .map((name) => `${POLY_MESH}/${name}`)
    .filter((path) => !isOfMesh(path) && !own.includes(path) && !foreign.includes(path));
  const isCheckMeshSet = (path: string): boolean => namesIn(join(folder, path)).join() === CHECKMESH_SET;
  const outdated = [...besideMesh.filter((path) => !isCheckMeshSet(path)), ...(isDecomposed ? processors.others : [])];
  const hasFailure = reportIn(join(folder, FAILED)) !== undefined;
  const first = keepingAside(folder, [...links, ...foreign, ...(hasFailure ? addedToFailure(folder) : [])], IN_THE_WAY);
  const second = keepingAside(folder, outdated, 'Each belongs to the old mesh, and would not fit the new one.');
  const leavesMesh = input === undefined && !paths.some(isOfMesh) && !own.some(isOfMesh);
  return {
    stale: [
      ...own.filter(isResultFile),
      ...besideMesh.filter(isCheckMeshSet),
      ...processors.own,
      ...(hasFailure ? [FAILED] : []),
    ],
    moves: [...first.moves, ...second.moves],
    warnings: [
      ...first.warnings,
      ...second.warnings,
      ...describeOtherMeshes(folder, leavesMesh, isDecomposed ? [] : processors.others),
    ],
  };
}

/** OpenFOAM prefers a mesh in a time's folder to the one in `constant`. */
function describeOtherMeshes(folder: string, leavesMesh: boolean, processors: readonly string[]): string[] {
  const others = namesIn(folder)
    .filter((name) => Number.isFinite(Number(name)) || (leavesMesh && name === 'constant'))
    .concat(processors.map((name) => `${name}/constant`))
    .map((name) => `${name}/polyMesh`)
    .filter((path) => namesIn(join(folder, path)).some((name) => /^points(\.gz)?$/.test(name)));
  return others.length > 0
    ? [`The folder keeps a mesh that is not this run's, and OpenFOAM would read it: ${listed(others, 6)}.`]
    : [];
}

/** Returns what the user has put in a failed run's folder, which is a case that can be run. */
function addedToFailure(folder: string): string[] {
  const failed = join(folder, FAILED);
  if (entryAt(failed)?.isSymbolicLink()) return [FAILED];
  const own = [...ownFilesIn(failed), 'case.foam', `${POLY_MESH}/sets/${CHECKMESH_SET}`];
  return readdirSync(failed, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => !entryAt(join(failed, path))?.isDirectory() && linkAbove(failed, path) === undefined)
    .filter((path) => !own.includes(path) && !isResultFile(path))
    .map((path) => `${FAILED}/${path}`)
    .toSorted();
}

/** Decides what makes way before a failure is written, since the user may have something of that name. */
export function replacementForFailure(folder: string): Omit<Replacement, 'stale'> {
  const failed = join(folder, FAILED);
  const entry = entryAt(failed);
  const isForeign = entry && !(entry.isDirectory() && namesIn(failed).length === 0);
  return keepingAside(folder, reportIn(failed) ? addedToFailure(folder) : isForeign ? [FAILED] : [], IN_THE_WAY);
}
