import { identity, selectRank } from '../linear/lists.js';
import { boxesMeet } from './box.js';

/** A bounding-volume tree over triangles. Children follow their parents. */
export interface Bvh {
  readonly bounds: Float64Array;
  /** For a leaf, its run of `order`. For a branch, its first child (the second is next) and 0. */
  readonly range: Int32Array;
  readonly order: Int32Array;
}

const LEAF_SIZE = 6;

export function buildBvh(xyz: Float64Array, triangles: Int32Array): Bvh {
  const count = triangles.length / 3;
  const centres = new Float64Array(3 * count);
  for (let corner = 0; corner < 3 * count; corner++) {
    for (let axis = 0; axis < 3; axis++) centres[corner - (corner % 3) + axis] += xyz[3 * triangles[corner] + axis];
  }
  const order = identity(count);
  const range = new Int32Array(2 * count + 2);
  range[1] = count;
  let nodes = 1;
  for (let node = 0; node < nodes; node++) {
    const begin = range[2 * node];
    const end = range[2 * node + 1];
    if (end - begin <= LEAF_SIZE) continue;
    const middle = (begin + end) >> 1;
    selectRank(order, begin, end, middle, centres, 3, widestAxis(centres, order, begin, end));
    range.set([begin, middle, middle, end], 2 * nodes);
    range.set([nodes, 0], 2 * node);
    nodes += 2;
  }
  const bvh = { bounds: new Float64Array(6 * nodes), range: range.slice(0, 2 * nodes), order };
  fitBounds(bvh, xyz, triangles);
  return bvh;
}

/** Judged from a sample, which is as good and much quicker. */
function widestAxis(centres: Float64Array, order: Int32Array, begin: number, end: number): number {
  const step = 1 + ((end - begin) >> 5);
  let widest = 0;
  for (let axis = 0, most = -1; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = begin; at < end; at += step) {
      const value = centres[3 * order[at] + axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    if (high - low > most) {
      most = high - low;
      widest = axis;
    }
  }
  return widest;
}

function fitBounds({ bounds, range, order }: Bvh, xyz: Float64Array, triangles: Int32Array): void {
  for (let node = range.length / 2 - 1; node >= 0; node--) {
    const first = range[2 * node];
    const end = range[2 * node + 1];
    for (let axis = 0; axis < 3; axis++) {
      const isBranch = end === 0 && first > 0;
      let low = isBranch ? Math.min(bounds[6 * first + axis], bounds[6 * first + 6 + axis]) : Infinity;
      let high = isBranch ? Math.max(bounds[6 * first + 3 + axis], bounds[6 * first + 9 + axis]) : -Infinity;
      for (let at = 3 * first; at < 3 * end; at++) {
        const value = xyz[3 * triangles[3 * order[(at / 3) | 0] + (at % 3)] + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      bounds[6 * node + axis] = low;
      bounds[6 * node + 3 + axis] = high;
    }
  }
}

const stack = new Int32Array(128);

/** The triangles of every leaf whose bounds meet the box. */
export function trianglesNear({ bounds, range, order }: Bvh, box: Float64Array): number[] {
  const found: number[] = [];
  stack[0] = 0;
  for (let depth = 1; depth > 0;) {
    const node = stack[--depth];
    if (!boxesMeet(bounds, 6 * node, box)) continue;
    const first = range[2 * node];
    const end = range[2 * node + 1];
    for (let at = first; at < end; at++) found.push(order[at]);
    if (end === 0 && first > 0) {
      stack[depth++] = first + 1;
      stack[depth++] = first;
    }
  }
  return found;
}
