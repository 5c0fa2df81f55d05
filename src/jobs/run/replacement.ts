// What makes way for a new result in an output folder, so that nothing of the user's is destroyed.
import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { FAILED, type Replacement } from '../../base/output-folder.js';
import { listed } from '../../base/words.js';
import { isResultFile, POLY_MESH } from '../../formats/output-formats.js';
import { entryAt, isOfMesh, linkAbove, namesIn, ownFilesIn, reportIn } from './own-files.js';

const KEPT_ASIDE = 'kept-aside';
const CHECKMESH_SET = 'upperTriangularFace';

/** These are what OpenFOAM keeps beside a polyMesh that holds the numbers of its cells, faces or points. */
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
export function replacementFor(folder: string, paths: readonly string[], input?: string): Replacement {
  const own = ownFilesIn(folder).filter((path) => input === undefined || !path.startsWith(`${input}/`));
  const links = new Set(paths.flatMap((path) => linkAbove(folder, path) ?? []));
  const direct = paths.filter((path) => linkAbove(folder, path) === undefined);
  const foreign = direct.filter((path) => entryAt(join(folder, path)) && !own.includes(path) && !isOfMesh(path));
  const besideMesh = (direct.some(isOfMesh) ? namesIn(join(folder, POLY_MESH)) : [])
    .filter((name) => OF_THE_OLD_MESH.test(name))
    .map((name) => `${POLY_MESH}/${name}`)
    .filter((path) => !isOfMesh(path));
  // checkMesh writes this one set on most meshes, and nobody made it.
  const isCheckMeshSet = (path: string): boolean => namesIn(join(folder, path)).join() === CHECKMESH_SET;
  const outdated = besideMesh.filter((path) => !isCheckMeshSet(path));
  const hasFailure = reportIn(join(folder, FAILED)) !== undefined;
  const first = keepingAside(folder, [...links, ...foreign, ...(hasFailure ? addedToFailure(folder) : [])], IN_THE_WAY);
  const second = keepingAside(folder, outdated, 'Each belongs to the old mesh, and would not fit the new one.');
  const leavesMesh = input === undefined && !paths.some(isOfMesh) && !own.some(isOfMesh);
  return {
    stale: [...own.filter(isResultFile), ...besideMesh.filter(isCheckMeshSet), ...(hasFailure ? [FAILED] : [])],
    moves: [...first.moves, ...second.moves],
    warnings: [...first.warnings, ...second.warnings, ...describeOtherMeshes(folder, leavesMesh)],
  };
}

/** OpenFOAM prefers a mesh in a time's folder to the one in `constant`. */
function describeOtherMeshes(folder: string, leavesMesh: boolean): string[] {
  const others = namesIn(folder)
    .filter((name) => Number.isFinite(Number(name)) || (leavesMesh && name === 'constant'))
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
