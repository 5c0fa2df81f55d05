import type { WallEntity } from '../case/entities.js';

/** Triangles as they are read: nine numbers each, in named solids. */
export class Soup {
  /** Solids with the same name are one solid. */
  readonly names: string[] = [];
  readonly warnings: string[] = [];
  /** The parts of the geometry that are not triangles. */
  readonly entities: { readonly source: WallEntity; readonly solid: number }[] = [];
  count = 0;
  private coordinates = new Float64Array(9 * 1024);
  private solids = new Int32Array(1024);
  private readonly corners = new Float64Array(9);
  private name = '';
  private solid = -1;

  get xyz(): Float64Array {
    return this.coordinates.subarray(0, 9 * this.count);
  }

  get solidOfTriangle(): Int32Array {
    return this.solids.subarray(0, this.count);
  }

  /** Names the triangles that follow. */
  beginSolid(name: string): void {
    this.name = name;
    this.solid = -1;
  }

  /** Copies in nine numbers. */
  add(corners: ArrayLike<number>): void {
    if (this.solid < 0) this.solid = this.solidNamed(this.name);
    if (this.count === this.solids.length) this.reserve(this.count);
    for (let index = 0; index < 9; index++) this.coordinates[9 * this.count + index] = corners[index];
    this.solids[this.count++] = this.solid;
  }

  /** Adds the triangles that `indices` make of `positions`. */
  addIndexed(positions: ArrayLike<number>, indices: ArrayLike<number>): void {
    const { corners } = this;
    for (let at = 0; at < indices.length; at++) {
      for (let axis = 0; axis < 3; axis++) corners[3 * (at % 3) + axis] = positions[3 * indices[at] + axis];
      if (at % 3 === 2) this.add(corners);
    }
  }

  /** `triangles` are in rising order. */
  remove(triangles: readonly number[]): void {
    triangles.forEach((triangle, gone) => {
      const end = triangles[gone + 1] ?? this.count;
      this.coordinates.copyWithin(9 * (triangle - gone), 9 * (triangle + 1), 9 * end);
      this.solids.copyWithin(triangle - gone, triangle + 1, end);
    });
    this.count -= triangles.length;
  }

  addEntity(source: WallEntity): void {
    this.entities.push({ source, solid: this.solidNamed(source.name ?? source.type) });
  }

  private solidNamed(name: string): number {
    return this.names.includes(name) ? this.names.indexOf(name) : this.names.push(name) - 1;
  }

  reserve(triangles: number): void {
    if (this.count + triangles <= this.solids.length) return;
    const [coordinates, solids] = [
      new Float64Array(9 * (this.count + triangles)),
      new Int32Array(this.count + triangles),
    ];
    coordinates.set(this.xyz);
    solids.set(this.solidOfTriangle);
    [this.coordinates, this.solids] = [coordinates, solids];
  }
}
