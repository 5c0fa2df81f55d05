import { BufferAttribute, BufferGeometry, Group, LineSegments, Mesh } from 'three';
import { prefixSum } from '../../../kernels/basic/lists.js';
import { distance, length, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { polygonArea, triangulateFace } from '../../../kernels/geometry/polygon.js';
import type { Look } from './materials.js';

/** These polygons are drawn with their own edges, and not those of the triangles that fill them. Each has corners of its own, to carry its colour. */
export class Polygons extends Group {
  readonly faces: Mesh;
  readonly edges: LineSegments;
  private readonly starts: Int32Array;
  private readonly colours: BufferAttribute;

  constructor(
    private readonly sizes: Int32Array,
    corners: Float32Array,
    look: Look,
    /** Each polygon has a bit here for each of its first edges that is not to be drawn. */
    inner?: Uint8Array,
  ) {
    super();
    this.starts = new Int32Array(sizes.length);
    const count = prefixSum(sizes, this.starts);
    const normals = new Int8Array(3 * count);
    const widths = new Float32Array(count);
    const triangles = new Uint32Array(3 * count);
    const lines = new Uint32Array(2 * count);
    const cornerAt = (corner: number): Vector => vectorAt(corners, corner);
    let filled = 0;
    this.starts.forEach((start, polygon) => {
      const loop: number[] = [];
      let perimeter = 0;
      for (let corner = start, end = start + sizes[polygon]; corner < end; corner++) {
        const next = corner + 1 === end ? start : corner + 1;
        loop.push((lines[2 * corner] = corner));
        lines[2 * corner + 1] = inner && (inner[polygon] >> (corner - start)) & 1 ? corner : next;
        perimeter += distance(cornerAt(corner), cornerAt(next));
      }
      if (loop.length < 3) return;
      const { vector } = polygonArea(loop.map(cornerAt));
      const area = length(vector);
      for (const corner of loop) {
        widths[corner] = (4 * area) / perimeter || 0;
        for (let axis = 0; axis < 3; axis++) normals[3 * corner + axis] = (127 * vector[axis]) / area;
      }
      if (area > 0) for (const corner of triangulateFace(loop, cornerAt)) triangles[filled++] = corner;
    });
    this.colours = new BufferAttribute(new Uint8Array(4 * count), 4, true);
    const attributes = {
      position: new BufferAttribute(corners, 3),
      normal: new BufferAttribute(normals, 3, true),
      width: new BufferAttribute(widths, 1),
      colour: this.colours,
    };
    const geometryOf = (index: Uint32Array): BufferGeometry =>
      Object.assign(new BufferGeometry(), { attributes }).setIndex(new BufferAttribute(index, 1));
    this.faces = new Mesh(geometryOf(triangles.subarray(0, filled)), look.faces);
    this.edges = new LineSegments(geometryOf(lines), look.edges);
    this.add(this.faces, this.edges);
  }

  /** A colour of 0 hides the polygon. */
  paint(colourOf: (polygon: number) => number): void {
    const words = new Int32Array(this.colours.array.buffer);
    this.starts.forEach((start, polygon) => words.fill(colourOf(polygon), start, start + this.sizes[polygon]));
    this.colours.needsUpdate = true;
  }

  /** Returns the polygon that has this corner, unless it is hidden. */
  shownAt(corner: number): number | undefined {
    return this.colours.getW(corner) > 0 ? this.starts.findLastIndex((start) => start <= corner) : undefined;
  }

  discard(): void {
    this.removeFromParent();
    for (const { geometry } of [this.faces, this.edges]) geometry.dispose();
  }
}
