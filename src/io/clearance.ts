// Tells hexcut's own files in an output folder from the user's, so that a new result destroys none of the latter.
import { closeSync, lstatSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { PAGE_FILE, PAGE_START } from '../page/document.js';
import { listed } from '../words.js';
import { FOAM_START, placeholderFiles } from './foam-writer.js';
import { FAILED, isResultFile, MESH_FILES, POLY_MESH, UNFINISHED, type Clearance } from './output-folder.js';

const [REPORT, KEPT_ASIDE] = ['report.json', 'kept-aside'];

/** What OpenFOAM keeps beside a polyMesh that holds the numbers of its cells, faces or points. */
const OF_THE_OLD_MESH =
  /^(sets|(cell|face|point)(Zones|Level|Map)|\w+ProcAddressing|level0Edge|refinementHistory|surfaceIndex|meshModifiers|tetBasePtIs|points0|cells|points|faces|owner|neighbour|boundary)(\.gz)?$/;

const ownReport = z.object({
  command: z.enum(['mesh', 'ship', 'solve']),
  case: z.object({}),
  files: z.array(z.string()).default([]),
});

function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const entryAt = (path: string): ReturnType<typeof lstatSync> => orNothing(() => lstatSync(path));
const namesIn = (folder: string): string[] => orNothing(() => readdirSync(folder).toSorted()) ?? [];
const jsonIn = (file: string): unknown => orNothing(() => JSON.parse(readFileSync(file, 'utf8')) as unknown);
const reportIn = (folder: string): z.output<typeof ownReport> | undefined =>
  ownReport.safeParse(jsonIn(join(folder, REPORT))).data;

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

/** The files that an earlier run, a killed one or `view` is known to have written. */
function ownFilesIn(folder: string): string[] {
  const report = reportIn(folder);
  // A mesh's report also lists the settings that it found there and left.
  const reported = report?.files.filter((path) => report.command === 'ship' || isResultFile(path)) ?? [];
  const unfinished = z.array(z.string()).safeParse(jsonIn(join(folder, UNFINISHED))).data ?? [];
  const unedited = placeholderFiles()
    .filter(({ path, parts }) => orNothing(() => readFileSync(join(folder, path), 'utf8')) === parts.join(''))
    .map(({ path }) => path);
  const isMeshRewritten = !startsWith(join(folder, POLY_MESH, 'owner'), FOAM_START);
  return [
    ...(report ? [REPORT] : []),
    ...(startsWith(join(folder, PAGE_FILE), PAGE_START) ? [PAGE_FILE] : []),
    ...new Set([...reported, ...unfinished, ...unedited]),
  ].filter((path) => entryAt(join(folder, path))?.isDirectory() === false && !(isMeshRewritten && isOfMesh(path)));
}

const isOfMesh = (path: string): boolean => MESH_FILES.includes(path);

/** Moves these to a new folder within `folder`, and says so. */
export function keepingAside(folder: string, paths: readonly string[], why: string): Omit<Clearance, 'stale'> {
  let aside = KEPT_ASIDE;
  for (let number = 2; entryAt(join(folder, aside)); number++) aside = `${KEPT_ASIDE}-${number}`;
  return {
    moves: paths.map((path) => [join(folder, path), join(folder, aside, path)]),
    warnings: paths.length > 0 ? [`Moved to ${join(folder, aside)}: ${listed(paths, 20)}. ${why}`] : [],
  };
}

export const IN_THE_WAY = "Each was in the way, and is not known to be hexcut's.";

/** Before `paths` are written. Nothing in the folder `input`, from which the run read its mesh, is touched. */
export function clearanceFor(folder: string, paths: readonly string[], input?: string): Clearance {
  const own = ownFilesIn(folder).filter((path) => input === undefined || !path.startsWith(`${input}/`));
  const foreign = paths.filter((path) => entryAt(join(folder, path)) && !own.includes(path) && !isOfMesh(path));
  const besideMesh = (paths.some(isOfMesh) ? namesIn(join(folder, POLY_MESH)) : [])
    .filter((name) => OF_THE_OLD_MESH.test(name))
    .map((name) => `${POLY_MESH}/${name}`)
    .filter((path) => !isOfMesh(path));
  // checkMesh writes this one set on most meshes, and nobody made it.
  const isCheckMeshSet = (path: string): boolean => namesIn(join(folder, path)).join() === 'upperTriangularFace';
  const outdated = besideMesh.filter((path) => !isCheckMeshSet(path));
  const [first, second] = [
    keepingAside(folder, foreign, IN_THE_WAY),
    keepingAside(folder, outdated, 'Each belongs to the old mesh, and would not fit the new one.'),
  ];
  return {
    stale: [
      ...own.filter(isResultFile),
      ...besideMesh.filter(isCheckMeshSet),
      ...(reportIn(join(folder, FAILED)) ? [FAILED] : []),
    ],
    moves: [...first.moves, ...second.moves],
    warnings: [...first.warnings, ...second.warnings],
  };
}

/** Before a failure is written: the user may have something of that name. */
export function clearanceForFailure(folder: string): Omit<Clearance, 'stale'> {
  const failed = join(folder, FAILED);
  const entry = entryAt(failed);
  const isForeign = entry && !reportIn(failed) && !(entry.isDirectory() && namesIn(failed).length === 0);
  return keepingAside(folder, isForeign ? [FAILED] : [], IN_THE_WAY);
}
