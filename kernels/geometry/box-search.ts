import { boxesMeet } from './box.js';
import type { TriangleQueries } from './triangle-queries.js';

const MOST_ROOTS = 24;

/** Finds the triangles that meet boxes. Boxes that lie close together can share the way down the tree. */
export class BoxSearch {
  /** The triangles found by the last `list`. */
  found = new Int32Array(256);
  readonly stack = new Int32Array(128 + MOST_ROOTS);
  private readonly roots = new Int32Array(MOST_ROOTS);
  private rootCount: number;

  constructor(readonly surface: TriangleQueries) {
    this.rootCount = Math.min(1, surface.bvh.order.length);
  }

  /** Until the next call, searches find only what is in this box, and start from the few nodes that meet it. */
  focusOn(box: Float64Array): void {
    const { stack, roots } = this;
    const { bounds, range, order } = this.surface.bvh;
    let count = 0;
    stack[0] = 0;
    for (let depth = Math.min(1, order.length); depth > 0;) {
      const node = stack[--depth];
      if (!boxesMeet(bounds, 6 * node, box)) continue;
      const at = 6 * node;
      const isSmall =
        2 * (bounds[at + 3] - bounds[at] + bounds[at + 4] - bounds[at + 1] + bounds[at + 5] - bounds[at + 2]) <
        box[3] - box[0] + box[4] - box[1] + box[5] - box[2];
      if (isSmall || range[2 * node + 1] > 0 || count + depth + 2 > MOST_ROOTS) {
        roots[count++] = node;
      } else {
        stack[depth++] = range[2 * node] + 1;
        stack[depth++] = range[2 * node];
      }
    }
    this.rootCount = count;
  }

  /** Puts the nodes to start from on `stack`, and returns how many there are. */
  start(): number {
    for (let index = 0; index < this.rootCount; index++) this.stack[index] = this.roots[index];
    return this.rootCount;
  }

  any(box: Float64Array): boolean {
    return this.list(box, 1) > 0;
  }

  /** Returns how many were found, and stops at `most`. */
  list(box: Float64Array, most = 1 << 30): number {
    const { stack, surface } = this;
    const { bounds, range, order } = surface.bvh;
    let count = 0;
    for (let depth = this.start(); depth > 0;) {
      const node = stack[--depth];
      if (!boxesMeet(bounds, 6 * node, box)) continue;
      const first = range[2 * node];
      const end = range[2 * node + 1];
      if (count + end - first > this.found.length) this.found = Int32Array.from([...this.found, ...this.found]);
      for (let at = first; at < end; at++) {
        if (!surface.meets(order[at], box)) continue;
        this.found[count++] = order[at];
        if (count === most) return count;
      }
      if (end === 0) {
        stack[depth++] = first + 1;
        stack[depth++] = first;
      }
    }
    return count;
  }
}
