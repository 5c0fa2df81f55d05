import { Group } from 'three';
import { groupByKey, prefixSum } from '../../../kernels/basic/lists.js';
import type { Field, Slice } from '../page/data.js';
import { paletteOf, wordOf } from './colours.js';
import { Look, Polygons } from './polygons.js';
import type { Stored } from './stored.js';

/** These are the stored slices, of which one is drawn at a time. */
export class Slices extends Group {
  readonly look = new Look();
  current?: Slice;
  polygons?: Polygons;
  field: Field;
  private readonly sizes: Int32Array;
  private readonly starts: Int32Array;
  private readonly corners: Int32Array;
  private readonly byPlane: ReturnType<typeof groupByKey>;
  /** These are the rows of the current slice. */
  private rows: Int32Array = new Int32Array();

  constructor(private readonly stored: Stored) {
    super();
    [this.sizes, this.corners] = [stored.integers('slices.sizes'), stored.integers('slices.corners')];
    prefixSum(this.sizes, (this.starts = new Int32Array(this.sizes.length)));
    this.byPlane = groupByKey(stored.integers('slices.planes'), stored.data.slices.length);
    this.field = stored.data.sliceFields[0];
    this.look.uniforms.lighting.value = 0.15;
  }

  show(slice: Slice | undefined): void {
    this.polygons?.discard();
    [this.current, this.polygons] = [slice, undefined];
    if (!slice) return;
    const { starts, order } = this.byPlane;
    const plane = this.stored.data.slices.indexOf(slice);
    this.rows = order.subarray(starts[plane], starts[plane + 1]);
    const sizes = this.rows.map((row) => this.sizes[row]);
    const xyz = new Float32Array(3 * sizes.reduce((total, size) => total + size, 0)).fill(slice.height);
    let at = 0;
    for (const row of this.rows)
      for (let corner = this.starts[row]; corner < this.starts[row] + this.sizes[row]; corner++, at += 3)
        for (const part of [0, 1]) xyz[at + ((slice.axis + 1 + part) % 3)] = this.corners[2 * corner + part];
    const inner = this.stored.bytes('slices.inner');
    const own = inner.length > 0 ? Uint8Array.from(this.rows, (row) => inner[row]) : undefined;
    this.add((this.polygons = new Polygons(sizes, xyz, this.look, own)));
    this.paint();
  }

  valueAt(polygon: number): number {
    return this.stored.bytes(`slices.${this.field.key}`)[this.rows[polygon]];
  }

  paint(): void {
    const words = paletteOf(this.field).map(wordOf);
    const values = this.stored.bytes(`slices.${this.field.key}`);
    this.polygons?.paint((polygon) => words[values[this.rows[polygon]]]);
  }
}
