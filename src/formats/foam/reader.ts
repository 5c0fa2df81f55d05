import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { readText, textOf } from '../../base/text.js';
import { listed, quoted } from '../../base/words.js';
import type { PolyMesh } from '../mesh/poly-mesh.js';
import { readBoundary } from './boundary.js';
import { readCollated } from './collated.js';
import { FoamFile } from './file.js';
import { readZones, type OnDamagedZones } from './zones.js';

const locate = (base: string, name: string): string | undefined =>
  [name, `${name}.gz`].map((file) => join(base, file)).find((file) => existsSync(file));

export const polyMeshIn = (folder: string): string | undefined =>
  [join(folder, 'constant', 'polyMesh'), join(folder, 'polyMesh'), folder].find(
    (candidate) => locate(candidate, 'owner') ?? locate(candidate, 'points'),
  );

/** Reads the polyMesh of a case, or a polyMesh folder: ASCII or binary, gzipped or not, with labels and scalars of either width. */
export function readPolyMesh(folder: string, onDamagedZones?: OnDamagedZones): PolyMesh {
  const base = polyMeshIn(folder);
  if (base === undefined) throw noMeshIn(folder);
  return readMeshFiles(folder, openerOf(base), false, onDamagedZones);
}

/** Reads a polyMesh folder, with all that its patches' dictionaries hold. */
export const readWholeMesh = (base: string): PolyMesh => readMeshFiles(base, openerOf(base), true);

/** Does the same for each of so many processors, whose files are collated. */
export function readCollatedMeshes(base: string, count: number): PolyMesh[] {
  const blocks = new Map<string, Buffer[]>();
  return Array.from({ length: count }, (_, rank) => {
    const open = openerOf(base, (path) => {
      if (!blocks.has(path)) blocks.set(path, readCollated(path, count));
      return blocks.get(path)![rank];
    });
    return readMeshFiles(base, open, true);
  });
}

interface Opener {
  readonly has: (name: string) => boolean;
  readonly file: (name: string) => FoamFile;
  readonly text: (path: string) => string;
}

function openerOf(base: string, bytesOf?: (path: string) => Buffer): Opener {
  return {
    has: (name) => locate(base, name) !== undefined,
    file(name) {
      const path = locate(base, name) ?? join(base, name);
      return new FoamFile(path, bytesOf?.(path));
    },
    text: (path) => (bytesOf ? textOf(bytesOf(path)) : readText(path)),
  };
}

function readMeshFiles(folder: string, open: Opener, isWhole: boolean, onDamagedZones?: OnDamagedZones): PolyMesh {
  const [pointFile, faceFile, ownerFile, neighbourFile, boundaryFile] = [
    'points',
    'faces',
    'owner',
    'neighbour',
    'boundary',
  ].map(open.file);

  if (/\bclass\s+decomposedBlockData\b/.test(pointFile.header)) throw decomposed(folder, true);

  const points = pointFile.scalars(3);
  const { faceOffsets, facePoints } = readFaces(faceFile);
  const owner = ownerFile.labels();
  const neighbours = neighbourFile.labels();
  // Old versions pad the neighbours with -1 for the boundary faces.
  const neighbour = neighbours.subarray(0, neighbours.findLastIndex((cell) => cell !== -1) + 1);
  const { patches, cyclics } = readBoundary(boundaryFile.file, open.text(boundaryFile.file), isWhole);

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
    boundaryFile.require(startFace === next, `expected patch ${name} to start at face ${next}, found ${startFace}`);
    next += count;
  }
  boundaryFile.require(next === faces, `the patches end at face ${next}, of ${faces}`);
  const highest = (cells: Int32Array): number => cells.reduce((most, cell) => Math.max(most, cell), -1);
  const cells = Math.max(highest(owner), highest(neighbour)) + 1;
  return {
    cells,
    points,
    faceOffsets,
    facePoints,
    owner,
    neighbour,
    patches,
    ...readZones((name) => (open.has(name) ? open.file(name) : undefined), cells, faces, onDamagedZones),
    ...(cyclics.length > 0 && { cyclics }),
  };
}

const decomposed = (folder: string, isCollated: boolean): InputError =>
  new InputError(
    'no-mesh',
    `holds a decomposed mesh${isCollated ? ' in the collated format' : ''}, which hexcut does not join`,
    {
      file: folder,
      remedy: `Give the case's own folder. If that has no constant/polyMesh, first run "reconstructParMesh -constant${isCollated ? ' -fileHandler collated' : ''}" in it.`,
    },
  );

/** Says what a folder with no polyMesh holds in its place. */
function noMeshIn(folder: string): InputError {
  const meshes = foldersWithMeshes(folder);
  if (meshes.some((name) => /^processors\d+/.test(name))) return decomposed(folder, true);
  if (meshes.includes('processor0')) return decomposed(folder, false);
  const others = [...foldersWithMeshes(join(folder, 'constant')).map((name) => join('constant', name)), ...meshes];
  return new InputError('no-mesh', 'has no constant/polyMesh', {
    file: folder,
    remedy:
      others.length > 0
        ? `Give one of its folders that has a mesh: ${listed(
            others.map((name) => quoted(name)),
            5,
          )}.`
        : 'Give the folder of an OpenFOAM case.',
  });
}

function foldersWithMeshes(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => polyMeshIn(join(folder, name)));
  } catch {
    return [];
  }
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
