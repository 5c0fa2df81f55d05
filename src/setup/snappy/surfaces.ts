// This file reads the `geometry` of a snappyHexMeshDict, and names its regions as OpenFOAM does.
import { closeSync, openSync, readSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { groupByKey, identity } from '../../../kernels/basic/lists.js';
import { byAxis, setVector, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Box } from '../../../kernels/geometry/box.js';
import type { SolidShape } from '../../../kernels/geometry/tessellate.js';
import type { IndexedTriangles } from '../../../kernels/surface/triangles.js';
import { readInput } from '../../base/input-file.js';
import { listed, quoted } from '../../base/words.js';
import type { Dictionary } from '../../formats/foam/dictionary.js';
import { EntryReader, isFile } from '../../formats/foam/entries.js';
import { readGeometry } from '../../formats/surface/index.js';
import type { Solid, Soup } from '../../formats/surface/soup.js';
import { coordinateMap, shapeOf, SHAPE_TYPES } from './shapes.js';

export interface SurfaceRegion {
  readonly name: string;
  /** It has nine numbers a triangle. */
  readonly xyz: Float64Array;
  /** This is the solid of the file, if the region is all of that and no more. */
  readonly solid?: Solid;
}

export interface Surface {
  readonly regions: readonly SurfaceRegion[];
  /** Regions with no triangles are left out, but they count in the naming of the patches. */
  readonly hasEmptyRegions?: boolean;
  /** One of these is given if the triangles are just as that has them. */
  readonly file?: string;
  readonly shape?: SolidShape;
}

const FOLDERS = ['triSurface', 'geometry', 'extendedFeatureEdgeMesh'];
const OF_FILES = [
  'triSurfaceMesh',
  'triSurface',
  'closedTriSurfaceMesh',
  'closedTriSurface',
  'distributedTriSurfaceMesh',
  'distributedTriSurface',
];

/** OpenFOAM drops these from a name. */
const asWord = (text: string): string => text.replace(/[\s"'/;{}]/g, '');

export class Surfaces {
  readonly warnings: string[] = [];
  /** These are the keys of `geometry`, by the names that the rest of the dictionary knows them by. */
  private readonly keys = new Map<string, string>();
  private readonly read = new Map<string, Surface>();

  constructor(
    private readonly geometry: Dictionary,
    private readonly caseFolder: string,
    private readonly domain: Box,
  ) {
    for (const key of geometry.childNames) {
      const name = geometry.entries.get(key);
      const given = name instanceof Map && name.has('name') ? geometry.child(key).word('name') : key;
      this.keys.set(given, key);
    }
  }

  get names(): string[] {
    return [...this.keys.keys()];
  }

  /** A surface that nothing refers to has no bearing on the mesh. */
  passUnused(): void {
    for (const [name, key] of this.keys) {
      const entry = this.geometry.child(key);
      entry.pass(...(this.read.has(name) ? ['regions'] : entry.entries.keys()));
    }
  }

  entryOf(name: string): Dictionary {
    return this.geometry.child(this.keys.get(name)!);
  }

  /** Returns the path of a file that `key` of an entry names. */
  locate(entry: Dictionary, key: string, name: string): string {
    const path = new EntryReader(this.caseFolder).expandPath(entry.entries.place, name);
    const places = FOLDERS.map((folder) => resolve(this.caseFolder, 'constant', folder, path));
    const found = places.flatMap((place) => [place, `${place}.gz`, place.replace(/\.gz$/, '')]).find(isFile);
    if (found) return found;
    const remedy = /e(dge)?Mesh$/i.test(name) ? 'Run surfaceFeatureExtract first.' : 'Copy it there.';
    throw entry.error(
      key,
      `names ${quoted(name)}, which is not in ${join('constant', FOLDERS[0])} or ${join('constant', FOLDERS[1])}`,
      remedy,
      'unreadable',
    );
  }

  /** `within` are the collections that it is being read for. */
  async surface(name: string, within: readonly string[] = []): Promise<Surface> {
    if (!this.read.has(name)) this.read.set(name, await this.make(name, [...within, name]));
    return this.read.get(name)!;
  }

  private async make(name: string, within: readonly string[]): Promise<Surface> {
    const entry = this.entryOf(name);
    const type = entry.word('type').replace(/^searchable(?:Surface)?(.)/, (_, letter: string) => letter.toLowerCase());
    if (OF_FILES.includes(type)) return this.fromFile(entry, this.keys.get(name)!);
    if (type === 'collection') return this.fromCollection(entry, within);
    const made = shapeOf(type, entry, this.domain);
    if (made) return { regions: [{ name: 'region0', xyz: made.xyz }], shape: made.shape };
    throw entry.error(
      'type',
      `is ${quoted(entry.word('type'))}, which hexcut does not make`,
      `Use a surface file, or one of ${listed([...SHAPE_TYPES, 'collection'], 20)}.`,
    );
  }

  private async fromFile(entry: Dictionary, key: string): Promise<Surface> {
    const file = this.locate(entry, entry.has('file') ? 'file' : '', entry.word('file', key));
    const member = memberOfTar(file);
    const soup = await readGeometry([member ? { name: file, bytes: new Uint8Array(member) } : file]);
    if (soup.count === 0) throw entry.error('', 'is no surface in 3D', 'Give triangles.');
    this.warnings.push(...soup.warnings);
    const factor = entry.number('scale', 1);
    const isScaled = factor > 0 && factor !== 1;
    const { xyz } = soup;
    if (isScaled) for (let at = 0; at < xyz.length; at++) xyz[at] *= factor;
    const { names, regionOf } =
      soup.files[0].format === 'binary STL' ? regionsOfBinaryStl(file, soup.count) : regionsOfText(soup);
    const { starts, order } = groupByKey(regionOf, names.length);
    const { solidOfTriangle } = soup;
    const regions = names.flatMap((name, region) => {
      const triangles = order.subarray(starts[region], starts[region + 1]);
      if (triangles.length === 0) return [];
      const solid = solidOfTriangle[triangles[0]];
      const isOneSolid = triangles.every((triangle) => solidOfTriangle[triangle] === solid);
      return { name, xyz: picked(xyz, triangles), solid: isOneSolid ? soup.solids[solid] : undefined };
    });
    const isAsRead = regions.length === soup.solids.length && regions.every(({ solid }) => solid) && !isScaled;
    return { regions, hasEmptyRegions: regions.length < names.length, file: isAsRead && !member ? file : undefined };
  }

  private async fromCollection(entry: Dictionary, within: readonly string[]): Promise<Surface> {
    const isMerged = entry.flag('mergeSubRegions');
    const regions: SurfaceRegion[] = [];
    for (const key of entry.childNames.filter((name) => name !== 'regions')) {
      const member = entry.child(key);
      const name = member.word('surface');
      if (!this.keys.has(name) || within.includes(name)) throw member.wrong('surface', 'another surface of geometry');
      const factors = member.vector('scale', [1, 1, 1]);
      const map = coordinateMap(member.child('transform'));
      const place = (point: Vector): Vector => map(byAxis((axis) => factors[axis] * point[axis]));
      const placed = (await this.surface(name, within)).regions.map((region) => {
        const xyz = new Float64Array(region.xyz.length);
        for (let point = 0; 3 * point < xyz.length; point++) setVector(xyz, point, place(vectorAt(region.xyz, point)));
        return { name: `${key}_${region.name}`, xyz };
      });
      regions.push(...(isMerged ? [{ name: `${key}_${regions.length}`, xyz: joined(placed) }] : placed));
    }
    return { regions };
  }
}

export function joined(regions: readonly Pick<SurfaceRegion, 'xyz'>[]): Float64Array {
  if (regions.length === 1) return regions[0].xyz;
  const all = new Float64Array(regions.reduce((total, { xyz }) => total + xyz.length, 0));
  regions.reduce((at, { xyz }) => (all.set(xyz, at), at + xyz.length), 0);
  return all;
}

/** Takes triangles of nine numbers each, which share no points. */
export const asTriangles = (xyz: Float64Array): IndexedTriangles => ({ xyz, triangles: identity(xyz.length / 3) });

interface Regions {
  readonly names: readonly string[];
  readonly regionOf: Int32Array;
}

/** OpenFOAM reads the OBJ within a gzipped tar archive, since it passes over the lines that it does not know. One of its tutorials has such a file. */
function memberOfTar(file: string): Buffer | undefined {
  if (!/\.obj\.gz$/i.test(file)) return undefined;
  const head = Buffer.alloc(4096);
  const descriptor = openSync(file, 'r');
  readSync(descriptor, head);
  closeSync(descriptor);
  try {
    if (gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).toString('latin1', 257, 262) !== 'ustar')
      return undefined;
  } catch {
    return undefined;
  }
  const bytes = readInput(file);
  // A block of extended attributes, of the type x, may come before the file.
  const sizeAt = (at: number): number => Number.parseInt(bytes.toString('latin1', at + 124, at + 136), 8);
  const start = bytes.toString('latin1', 156, 157) === 'x' ? 512 * (1 + Math.ceil(sizeAt(0) / 512)) : 0;
  return bytes.subarray(start + 512, start + 512 + sizeAt(start));
}

/** `triangles` are in rising order. */
function picked(xyz: Float64Array, triangles: Int32Array): Float64Array {
  const [first, last] = [triangles[0], triangles.at(-1)!];
  if (last - first + 1 === triangles.length) return xyz.subarray(9 * first, 9 * (last + 1));
  const own = new Float64Array(9 * triangles.length);
  triangles.forEach((triangle, at) => own.set(xyz.subarray(9 * triangle, 9 * triangle + 9), 9 * at));
  return own;
}

/** OpenFOAM knows an STL's solid by its whole line, and an OBJ's group by its first word. It passes over an OBJ's objects. */
function regionsOfText({ files: [{ format }], headings, solids, solidOfTriangle, count }: Soup): Regions {
  if (format !== 'OBJ' && format !== 'ASCII STL')
    return {
      names: solids.map(({ name }, solid) => (solids.length > 1 && asWord(name)) || `patch${solid}`),
      regionOf: solidOfTriangle,
    };
  const unnamed = format === 'OBJ' ? 'zone0' : 'solid';
  const all = headings[0]?.firstTriangle === 0 ? headings : [{ text: '', firstTriangle: 0 }, ...headings];
  const places = new Map<string, number>();
  const regionOf = new Int32Array(count);
  all.forEach(({ text, firstTriangle }, at) => {
    const name = asWord(format === 'OBJ' ? text.split(/\s/, 1)[0] : text) || unnamed;
    if (!places.has(name)) places.set(name, places.size);
    regionOf.fill(places.get(name)!, firstTriangle, all[at + 1]?.firstTriangle);
  });
  return { names: [...places.keys()], regionOf };
}

/** OpenFOAM takes the two spare bytes of each triangle for its region. */
function regionsOfBinaryStl(file: string, count: number): Regions {
  const bytes = readInput(file);
  const places = new Map<number, number>();
  const regionOf = new Int32Array(count);
  for (let triangle = 0; triangle < count; triangle++) {
    const mark = bytes.readUInt16LE(84 + 50 * triangle + 48);
    regionOf[triangle] = places.get(mark) ?? places.set(mark, places.size).size - 1;
  }
  return { names: Array.from(places.values(), (place) => `patch${place}`), regionOf };
}
