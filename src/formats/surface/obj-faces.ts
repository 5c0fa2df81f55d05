import { vectorAt } from '../../../kernels/basic/vector.js';
import { triangulateFace } from '../../../kernels/geometry/polygon.js';
import { InputError } from '../../base/errors.js';
import { CORRECT_IT, type Scanner } from '../text/scanner.js';
import { RealList } from './real-list.js';
import type { Soup } from './soup.js';

/** Adds an OBJ's faces to the soup in the file's order. From the first that precedes one of its vertices, they wait for the end. */
export class ObjFaces {
  /** Each waiting face has its line here, then its number of vertices, and then those. */
  private readonly waiting = new RealList();
  /** These are the names of the solids, by the places in `waiting` at which they begin. */
  private readonly names = new Map<number, string>();
  private triangles = 0;
  private reserved = 0;

  constructor(
    private readonly text: Scanner,
    private readonly soup: Soup,
    private readonly positions: RealList,
  ) {}

  beginSolid(name: string): void {
    if (this.waiting.length === 0) this.soup.beginSolid(name);
    else this.names.set(this.waiting.length, name);
  }

  /** `at` is the face's byte in the text. */
  add(polygon: number[], at: number): void {
    const { waiting } = this;
    if (waiting.length === 0 && this.missingVertexOf(polygon) === undefined) return this.triangulate(polygon);
    this.triangles += Math.max(1, polygon.length - 2);
    // This holds the waiting faces to the limit on triangles. Each call may copy the soup, so it waits for a doubling.
    if (this.triangles > 2 * this.reserved) this.soup.reserve((this.reserved = this.triangles));
    for (const value of [this.text.lineAt(at), polygon.length, ...polygon]) waiting.push(value);
  }

  finish(): void {
    const { values, length } = this.waiting;
    for (let at = 0; at < length; at += 2 + values[at + 1]) {
      const name = this.names.get(at);
      if (name !== undefined) this.soup.beginSolid(name);
      const polygon = Array.from(values.subarray(at + 2, at + 2 + values[at + 1]));
      const missing = this.missingVertexOf(polygon);
      if (missing !== undefined) throw this.missingVertexError(missing, values[at]);
      this.triangulate(polygon);
    }
  }

  private missingVertexOf(polygon: number[]): number | undefined {
    for (const vertex of polygon) if (3 * vertex >= this.positions.length) return vertex;
    return undefined;
  }

  private missingVertexError(vertex: number, line: number): InputError {
    const vertices = this.positions.length / 3;
    const cause =
      vertices > 0
        ? `expected a vertex from 1 to ${vertices}, found "${vertex + 1}"`
        : 'there is a face, but the file has no vertices';
    return new InputError('syntax', cause, { file: this.text.file, line, remedy: CORRECT_IT });
  }

  private triangulate(polygon: number[]): void {
    if (polygon.length < 3) return;
    const { values } = this.positions;
    this.soup.addIndexed(
      values,
      triangulateFace(polygon, (vertex) => vectorAt(values, vertex)),
    );
  }
}
