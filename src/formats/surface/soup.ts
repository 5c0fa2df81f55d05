// Every surface reader adds its triangles to the soup that this file defines.
import { dirname, join } from 'node:path';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { PlanePoint } from '../../../kernels/geometry/outline.js';
import { InputError } from '../../base/errors.js';
import { splitName } from '../../base/input-file.js';
import { LIMITS } from '../../base/limits.js';
import type { Decoder } from '../../base/text.js';
import { whole } from '../../base/words.js';
import type { WallEntity } from '../../case/geometry.js';
import type { MeshCase } from '../../case/schema.js';
import { memoryAllowed } from '../../runtime/host.js';
import type { AirfoilElement } from './airfoil.js';
import type { Rounding } from './rounding.js';

/** This is a growing list of doubles. An array would do, but V8 aborts on one of over a hundred million. */
export class RealList {
  /** The list is the first `length` of these. */
  values = new Float64Array(1024);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.grow();
    this.values[this.length++] = value;
  }

  pushAll(values: Float64Array): void {
    while (this.length + values.length > this.values.length) this.grow();
    this.values.set(values, this.length);
    this.length += values.length;
  }

  private grow(): void {
    const { length } = this.values;
    const larger = new Float64Array(Math.min(4 * length, length + 2 ** 27));
    larger.set(this.values.subarray(0, this.length));
    this.values = larger;
  }
}

/** A triangle takes at least this much memory on its way to a mesh. */
const BYTES_PER_TRIANGLE = 300;

export interface Solid {
  /** The name is as the file has it, or empty if it has none. */
  readonly name: string;
  /** It is undefined for geometry that was given in memory. */
  readonly file?: string;
  /** This is the type of its patch, if that is no wall. */
  readonly type?: string;
}

/** This is a line in the plane of x and y. A closed one repeats its first point. */
export interface Curve extends Solid {
  readonly points: readonly PlanePoint[];
  /** It is true if a spline joins its points. */
  readonly isSmooth: boolean;
}

/** This is a file that has been read. */
export interface ReadFile extends Contents {
  readonly file: string;
  readonly rounding?: Rounding;
  readonly triangles: number;
}

/** A triangle soup holds the triangles as they are read: nine numbers each, in named solids, with no shared vertices. */
export class Soup {
  readonly solids: Solid[] = [];
  readonly files: ReadFile[] = [];
  readonly warnings: string[] = [];
  /** These are the reading options that some file had a use for. */
  readonly optionsUsed = new Set<keyof ReadOptions>();
  /** These are the parts of the geometry that are not triangles. */
  readonly entities: { readonly source: WallEntity; readonly solid: number }[] = [];
  readonly airfoils: AirfoilElement[] = [];
  /** A 2D section has its curves here, with its airfoils' outlines. */
  readonly curves: Curve[] = [];
  /** These are edges for a projected wall to follow. They stay where the file has them when the triangles are placed. */
  readonly featureEdges: Vector[][] = [];
  /** These are the `solid` statements of an STL and the groups of an OBJ, by which OpenFOAM parts a file. */
  readonly headings: { readonly text: string; readonly firstTriangle: number }[] = [];
  count = 0;
  /** It grows whenever triangles are added, removed or given to other solids, so that what was made of them is known to be stale. */
  revision = 0;
  private coordinates = new Float64Array(0);
  private solidIds = new Int32Array(0);
  private readonly inMemory = new Map<string, number>();
  private named = this.inMemory;
  private file?: string;
  private name = '';
  private solid = -1;
  private readonly mostTriangles = Math.min(LIMITS.triangles, Math.floor(memoryAllowed() / BYTES_PER_TRIANGLE));

  get xyz(): Float64Array {
    return this.coordinates.subarray(0, 9 * this.count);
  }

  get solidOfTriangle(): Int32Array {
    return this.solidIds.subarray(0, this.count);
  }

  /** Solids with the same name are one solid within a file, or among all that is given in memory. */
  beginFile(file?: string): void {
    [this.file, this.named] = [file, file === undefined ? this.inMemory : new Map<string, number>()];
  }

  /** Names the triangles that follow. With no name they are a new solid. `heading` is for `headings`. */
  beginSolid(name: string, heading?: string): void {
    if (heading !== undefined) this.headings.push({ text: heading, firstTriangle: this.count });
    this.name = name;
    this.solid = -1;
  }

  resumeSolid(solid: number): void {
    this.solid = solid;
  }

  /** Copies in nine numbers. */
  add(corners: ArrayLike<number>): void {
    if (this.solid < 0) this.solid = this.solidNamed(this.name);
    if (this.count === this.solidIds.length) this.reserve(1);
    for (let index = 0; index < 9; index++) this.coordinates[9 * this.count + index] = corners[index];
    this.solidIds[this.count++] = this.solid;
    this.revision++;
  }

  /** Adds so many triangles, and returns their coordinates to be set. */
  extend(triangles: number): Float64Array {
    if (this.solid < 0 && triangles > 0) this.solid = this.solidNamed(this.name);
    this.reserve(triangles);
    this.solidIds.fill(this.solid, this.count, (this.count += triangles));
    return this.coordinates.subarray(9 * (this.count - triangles), 9 * this.count);
  }

  /** Adds the triangles that `indices` make of `positions`. */
  addIndexed(positions: ArrayLike<number>, indices: ArrayLike<number>): void {
    gatherPoints(positions, indices, this.extend(indices.length / 3));
  }

  /** Adds a copy of another soup, as if its files had been read into this one. */
  append(other: Soup): this {
    const { solids, files, warnings, airfoils, curves, featureEdges, headings } = other;
    const firstSolid = this.solids.length;
    const firstTriangle = this.count;
    for (const solid of solids) this.addSolid({ ...solid });
    for (const file of files) this.files.push(structuredClone(file));
    for (const warning of warnings) this.warnings.push(warning);
    for (const option of other.optionsUsed) this.optionsUsed.add(option);
    for (const entity of other.entities) this.entities.push({ ...entity, solid: firstSolid + entity.solid });
    for (const airfoil of airfoils) this.airfoils.push(structuredClone(airfoil));
    for (const curve of curves) this.curves.push(structuredClone(curve));
    for (const edge of featureEdges) this.featureEdges.push(structuredClone(edge));
    for (const heading of headings)
      this.headings.push({ ...heading, firstTriangle: firstTriangle + heading.firstTriangle });
    this.reserve(other.count);
    this.coordinates.set(other.xyz, 9 * firstTriangle);
    for (let at = 0; at < other.count; at++) this.solidIds[firstTriangle + at] = firstSolid + other.solidIds[at];
    this.count += other.count;
    this.revision++;
    return this;
  }

  /** `triangles` are in rising order. */
  remove(triangles: readonly number[]): void {
    triangles.forEach((triangle, gone) => {
      const end = triangles[gone + 1] ?? this.count;
      if (end === triangle + 1) return;
      this.coordinates.copyWithin(9 * (triangle - gone), 9 * (triangle + 1), 9 * end);
      this.solidIds.copyWithin(triangle - gone, triangle + 1, end);
    });
    this.count -= triangles.length;
    this.revision++;
  }

  /** Gives each triangle and entity the solid that `solidFor` has in the place of its own. */
  renumberSolids(solidFor: readonly number[]): void {
    for (let triangle = 0; triangle < this.count; triangle++)
      this.solidIds[triangle] = solidFor[this.solidIds[triangle]];
    this.entities.forEach((entity, index) => (this.entities[index] = { ...entity, solid: solidFor[entity.solid] }));
    this.revision++;
  }

  setSolid(triangle: number, solid: number): void {
    this.solidIds[triangle] = solid;
    this.revision++;
  }

  addEntity(source: WallEntity): void {
    this.entities.push({ source, solid: this.solidNamed(source.name ?? source.type) });
  }

  /** Makes room for a guess at how many more will come. */
  expect(triangles: number): void {
    this.reserve(Math.min(Math.ceil(triangles), this.mostTriangles - this.count));
  }

  /** Makes room for this many more. Pages that are never touched cost nothing, and copying is slow, so it takes plenty. */
  reserve(triangles: number): void {
    if (this.count + triangles <= this.solidIds.length) return;
    if (this.count + triangles > this.mostTriangles)
      throw this.overLimit(
        `${whole(this.mostTriangles)} triangles, the ${this.mostTriangles < LIMITS.triangles ? 'most that memory holds' : 'limit'}`,
        'Export the surface more coarsely.',
      );
    const room = Math.min(this.mostTriangles, Math.max(1024, 3 * this.count + triangles));
    const coordinates = new Float64Array(9 * room);
    const solidIds = new Int32Array(room);
    coordinates.set(this.xyz);
    solidIds.set(this.solidOfTriangle);
    [this.coordinates, this.solidIds] = [coordinates, solidIds];
  }

  private solidNamed(name: string): number {
    const known = name === '' ? undefined : this.named.get(name);
    if (known !== undefined) return known;
    this.named.set(name, this.solids.length);
    return this.addSolid({ name, file: this.file });
  }

  private addSolid(solid: Solid): number {
    if (this.solids.length === LIMITS.solids)
      throw this.overLimit(`${whole(LIMITS.solids)} solids, the limit`, 'Export the surface with fewer groups.');
    return this.solids.push(solid) - 1;
  }

  private overLimit(what: string, remedy: string): InputError {
    return new InputError('too-large', `the geometry has over ${what}`, { file: this.file, remedy });
  }
}

function gatherPoints(positions: ArrayLike<number>, indices: ArrayLike<number>, xyz: Float64Array): void {
  for (let at = 0; at < indices.length; at++) {
    const from = 3 * indices[at];
    xyz[3 * at] = positions[from];
    xyz[3 * at + 1] = positions[from + 1];
    xyz[3 * at + 2] = positions[from + 2];
  }
}

export type ReadOptions = Partial<Pick<MeshCase, 'blockFaces' | 'cadFaces' | 'cadTolerance' | 'encoding'>>;

/** This is what a format's reader is given, beside the file's contents. */
export interface Source {
  readonly file: string;
  /** If it is true, `file` is only a name, and nothing is looked for beside it. */
  readonly isInMemory: boolean;
  /** This is the name of a solid in a format that has none. */
  readonly stem: string;
  readonly soup: Soup;
  readonly decoder: Decoder;
  readonly options: ReadOptions;
}

/** This is what a reader found out about its file. */
export interface Contents {
  readonly format: string;
  /** This is how the coordinates were stored, where that limits their precision. */
  readonly storage?: 'float32' | 'text';
  /** It is `metres` if the coordinates have been converted, and otherwise what a header or comment claims. */
  readonly unit?: 'metres' | 'millimetres';
}

export const tagFileOf = (file: string): string => join(dirname(file), `${splitName(file).stem}.mapbc`);

/** Exporters note their unit in a header or a comment. */
export const unitClaimedIn = (text: string): Contents['unit'] =>
  /\bunits?\W{1,3}mm\b|millimet(er|re)/i.test(text) ? 'millimetres' : undefined;
