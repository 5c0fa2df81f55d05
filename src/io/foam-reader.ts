import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { FoamFile } from './foam-file.js';
import type { Patch, PolyMesh } from './poly-mesh.js';

const locate = (base: string, name: string): string | undefined =>
  [name, `${name}.gz`].map((file) => join(base, file)).find((file) => existsSync(file));

export const polyMeshIn = (folder: string): string | undefined =>
  [join(folder, 'constant', 'polyMesh'), join(folder, 'polyMesh'), folder].find(
    (candidate) => locate(candidate, 'owner') ?? locate(candidate, 'points'),
  );

/** Reads the polyMesh of a case, or a polyMesh folder: ASCII or binary, gzipped or not, with labels and scalars of either width. */
export function readPolyMesh(folder: string): PolyMesh {
  const base = polyMeshIn(folder);
  if (base === undefined)
    throw new InputError('no-mesh', 'has no constant/polyMesh', {
      file: folder,
      remedy: 'Give the folder of an OpenFOAM case.',
    });
  const [pointFile, faceFile, ownerFile, neighbourFile, boundaryFile] = [
    'points',
    'faces',
    'owner',
    'neighbour',
    'boundary',
  ].map((name) => new FoamFile(locate(base, name) ?? join(base, name)));

  const points = pointFile.scalars(3);
  const { faceOffsets, facePoints } = readFaces(faceFile);
  const [owner, neighbours] = [ownerFile.labels(), neighbourFile.labels()];
  // Old versions pad the neighbours with -1 for the boundary faces.
  const neighbour = neighbours.subarray(0, neighbours.findLastIndex((cell) => cell !== -1) + 1);
  const patches = readPatches(boundaryFile);

  const faces = faceOffsets.length - 1;
  pointFile.require(points.every(Number.isFinite), 'a coordinate is not finite');
  faceFile.require(faces > 0, 'there are no faces');
  faceFile.require(
    faceOffsets.every((offset, face) => offset > (face > 0 ? faceOffsets[face - 1] : -1)) &&
      faceOffsets[faces] === facePoints.length,
    'a face has no points, or runs past the end of the list',
  );
  faceFile.require(
    facePoints.every((point) => point >= 0 && 3 * point < points.length),
    `a face has a point that is not among the ${points.length / 3}`,
  );
  ownerFile.require(owner.length === faces, `expected ${faces} owners, found ${owner.length}`);
  neighbourFile.require(neighbour.length <= faces, `expected at most ${faces} neighbours, found ${neighbour.length}`);
  ownerFile.require(
    owner.every((cell) => cell >= 0 && cell < faces),
    'a cell number is out of range',
  );
  neighbourFile.require(
    neighbour.every((cell) => cell >= 0 && cell < faces),
    'a cell number is out of range',
  );
  let next = neighbour.length;
  for (const { name, startFace, faces: count } of patches) {
    boundaryFile.require(
      startFace === next && count >= 0,
      `expected patch ${name} to start at face ${next}, found ${startFace}`,
    );
    next += count;
  }
  boundaryFile.require(next === faces, `the patches end at face ${next}, of ${faces}`);
  const highest = (cells: Int32Array): number => cells.reduce((most, cell) => Math.max(most, cell), -1);
  return {
    cells: Math.max(highest(owner), highest(neighbour)) + 1,
    points,
    faceOffsets,
    facePoints,
    owner,
    neighbour,
    patches,
  };
}

function readFaces(file: FoamFile): { faceOffsets: Int32Array; facePoints: Int32Array } {
  if (file.header.includes('faceCompactList')) return { faceOffsets: file.labels(), facePoints: file.labels() };
  const faceOffsets = new Int32Array(file.count() + 1);
  const points: number[] = [];
  file.expect('(');
  for (let face = 1; face < faceOffsets.length; face++) faceOffsets[face] = points.push(...file.labels());
  file.expect(')');
  return { faceOffsets, facePoints: Int32Array.from(points) };
}

function readPatches(file: FoamFile): Patch[] {
  const patches: Patch[] = [];
  let [name, entries, depth] = ['', '', 0];
  for (const token of file.remainingText().match(/"(?:\\.|[^"\\])*"|[{};]|[^\s{};"]+/g) ?? []) {
    if (token === '{' && depth++ === 0) entries = ';';
    else if (token === '}' && --depth === 0) {
      const entry = (key: string): string | undefined => new RegExp(`[;}] ${key} (\\S+) ;`).exec(entries)?.[1];
      patches.push({
        name,
        type: entry('type') ?? 'patch',
        startFace: Number(entry('startFace')),
        faces: Number(entry('nFaces')),
      });
    } else if (depth === 0) name = token.replace(/^\d*\(/, '');
    else if (depth === 1) entries += ` ${token}`;
  }
  return patches;
}
