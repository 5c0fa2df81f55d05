// This file decides what becomes of the processor folders that an output folder already holds. Each is replaced or kept
// as a whole, since a run's results are of no use without the mesh beside them.
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { hasChecksum } from '../../base/output-folder.js';
import type { OutputFile } from '../../base/staging.js';
import { DECOMPOSE_DICT, decomposeDictFile } from '../../formats/foam/processors.js';

/** OpenFOAM's collated format has one folder, such as `processors4`. */
export const isProcessorFolder = (name: string): boolean => /^processor\d+$|^processors\d+(_\d+-\d+)?$/.test(name);

/** checkMesh writes this one set on most meshes, and nobody made it. */
export const CHECKMESH_SET = 'upperTriangularFace';

/** Tells whether a processor folder holds nothing but files as hexcut wrote them. */
export function isOwnProcessorFolder(folder: string, name: string, isAsWritten: (path: string) => boolean): boolean {
  if (!lstatSync(join(folder, name)).isDirectory()) return false;
  return readdirSync(join(folder, name), { recursive: true, encoding: 'utf8' })
    .map((path) => `${name}/${path.replaceAll(sep, '/')}`)
    .every(
      (path) =>
        lstatSync(join(folder, path)).isDirectory() || path.endsWith(`/sets/${CHECKMESH_SET}`) || isAsWritten(path),
    );
}

export const matchesChecksum = (folder: string, path: string, checksums: Readonly<Record<string, string>>): boolean =>
  Object.hasOwn(checksums, path) && hasChecksum(join(folder, path), checksums[path]);

function decomposeDictIn(folder: string): { text: string; count: number } | undefined {
  try {
    const text = readFileSync(join(folder, DECOMPOSE_DICT), 'utf8');
    return { text, count: Number(/^\s*numberOfSubdomains\s+(\d+)\s*;/m.exec(text)?.[1]) };
  } catch {
    return undefined;
  }
}

export function hasOwnDecomposeDict(folder: string): boolean {
  const found = decomposeDictIn(folder);
  return found !== undefined && found.text === decomposeDictFile(found.count).parts.join('');
}

/** A user's decomposeParDict stays if it has this number of subdomains. With any other, OpenFOAM would refuse to run. */
export const decomposeDictFor = (folder: string | undefined, count: number): OutputFile => ({
  ...decomposeDictFile(count),
  isPlaceholder: folder !== undefined && decomposeDictIn(folder)?.count === count,
});
