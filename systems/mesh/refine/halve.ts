// This file halves the marked leaves, and links their children to their neighbours.
import { Halving, Leaf, Node } from '../../../components/tree.js';
import { childCount, type Grid } from '../../../kernels/geometry/grid.js';
import type { Appender, Reader, System } from '../../system.js';
import { TREE } from '../../views.js';

export const listMarked: System = {
  module: import.meta.url,
  name: 'listMarked',
  over: Node,
  chunkSize: 131072,
  reads: [Node.marks],
  appends: [Halving.node],
  prepare(access) {
    const marks = access.read(Node.marks);
    const nodes = access.append(Halving.node);
    return (begin, end) => listNonZero(marks, begin, end, nodes);
  },
};

/** Late rounds mark very few, so it looks at four at a time. */
function listNonZero(marks: Uint8Array, begin: number, end: number, found: Appender): void {
  const words = new Int32Array(marks.buffer, marks.byteOffset, marks.length >> 2);
  for (let word = begin >> 2; 4 * word < end; word++) {
    if (word < words.length && words[word] === 0) continue;
    for (let node = Math.max(begin, 4 * word); node < Math.min(end, 4 * word + 4); node++)
      if (marks[node] !== 0) found.push(node);
  }
}

/** Fills in the children of each marked leaf. */
export const halve: System = {
  module: import.meta.url,
  name: 'halve',
  over: Halving,
  reads: [Halving.node, Halving.firstChild],
  writes: [...TREE, Node.marks, Node.place],
  prepare(access) {
    const nodes = access.read(Halving.node);
    const firstChildren = access.read(Halving.firstChild);
    const box = access.write(Node.box);
    const parent = access.write(Node.parent);
    const firstChild = access.write(Node.firstChild);
    const split = access.write(Node.split);
    const marks = access.write(Node.marks);
    const place = access.write(Node.place);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        const node = nodes[row];
        const axes = (split[node] = marks[node]);
        marks[node] = 0;
        firstChild[node] = firstChildren[row];
        for (let index = 0; index < childCount(axes); index++) {
          const child = firstChild[node] + index;
          parent[child] = node;
          place[child] = place[node];
          for (let axis = 0, halves = index; axis < 3; axis++) {
            const low = (box[6 * child + axis] = box[6 * node + axis]);
            const high = (box[6 * child + axis + 3] = box[6 * node + axis + 3]);
            if (!(axes & (1 << axis))) continue;
            box[6 * child + axis + (halves & 1 ? 0 : 3)] = (low + high) >> 1;
            halves >>= 1;
          }
        }
      }
    };
  },
};

type Descent = (holder: number, x0: number, y0: number, z0: number, x1: number, y1: number, z1: number) => number;

/** Returns a function that goes down from `holder` while one child covers a half-open box. */
function descent(world: Reader): Descent {
  const box = world.read(Node.box);
  const split = world.read(Node.split);
  const firstChild = world.read(Node.firstChild);
  return (holder, x0, y0, z0, x1, y1, z1) => {
    for (let axes = split[holder]; axes !== 0; axes = split[holder]) {
      const first = firstChild[holder];
      let child = first;
      let stride = 1;
      if (axes & 1) {
        const middle = box[6 * first + 3];
        if (x0 >= middle) child++;
        else if (x1 > middle) break;
        stride = 2;
      }
      if (axes & 2) {
        const middle = box[6 * first + 4];
        if (y0 >= middle) child += stride;
        else if (y1 > middle) break;
        stride *= 2;
      }
      if (axes & 4) {
        const middle = box[6 * first + 5];
        if (z0 >= middle) child += stride;
        else if (z1 > middle) break;
      }
      holder = child;
    }
    return holder;
  };
}

/** Finds what is beside each new child, starting from what is beside its parent. This spares most leaves any search. */
export const linkChildren: System<Grid> = {
  module: import.meta.url,
  name: 'linkChildren',
  over: Halving,
  chunkSize: 1024,
  reads: [...TREE, Halving.node],
  writes: [Node.beside],
  prepare(access, grid) {
    const nodes = access.read(Halving.node);
    const box = access.read(Node.box);
    const beside = access.write(Node.beside);
    const split = access.read(Node.split);
    const firstChild = access.read(Node.firstChild);
    const descend = descent(access);
    const [endX, endY, endZ] = Int32Array.from(grid.units);

    /** A side within the parent has a sibling beside it. */
    function link(parent: number): void {
      const first = firstChild[parent];
      const axes = split[parent];
      const from = 6 * parent;
      const stepX = axes & 1;
      const stepY = axes & 2 ? childCount(axes & 1) : 0;
      const stepZ = axes & 4 ? childCount(axes & 3) : 0;
      for (let index = childCount(axes) - 1; index >= 0; index--) {
        const child = first + index;
        const at = 6 * child;
        const x0 = box[at];
        const y0 = box[at + 1];
        const z0 = box[at + 2];
        const x1 = box[at + 3];
        const y1 = box[at + 4];
        const z1 = box[at + 5];
        beside[at] =
          x0 === 0 || x0 > endX
            ? -1
            : index & stepX
              ? child - stepX
              : descend(beside[from], x0 - 1, y0, z0, x0, y1, z1);
        beside[at + 1] =
          x1 >= endX ? -1 : ~index & stepX ? child + stepX : descend(beside[from + 1], x1, y0, z0, x1 + 1, y1, z1);
        beside[at + 2] =
          y0 === 0 || y0 > endY
            ? -1
            : index & stepY
              ? child - stepY
              : descend(beside[from + 2], x0, y0 - 1, z0, x1, y0, z1);
        beside[at + 3] =
          y1 >= endY ? -1 : ~index & stepY ? child + stepY : descend(beside[from + 3], x0, y1, z0, x1, y1 + 1, z1);
        beside[at + 4] =
          z0 === 0 || z0 > endZ
            ? -1
            : index & stepZ
              ? child - stepZ
              : descend(beside[from + 4], x0, y0, z0 - 1, x1, y1, z0);
        beside[at + 5] =
          z1 >= endZ ? -1 : ~index & stepZ ? child + stepZ : descend(beside[from + 5], x0, y0, z1, x1, y1, z1 + 1);
      }
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) link(nodes[row]);
    };
  },
};

/** Brings the leaves' links up to date, since what was beside a leaf may have been halved after it was made. */
export const relinkLeaves: System = {
  module: import.meta.url,
  name: 'relinkLeaves',
  over: Leaf,
  chunkSize: 16384,
  reads: [...TREE, Leaf.node],
  writes: [Node.beside],
  prepare(access) {
    const nodes = access.read(Leaf.node);
    const box = access.read(Node.box);
    const beside = access.write(Node.beside);
    const split = access.read(Node.split);
    const descend = descent(access);
    const beyond = new Int32Array(6);

    function relink(at: number, side: number): void {
      const axis = side >> 1;
      for (let part = 0; part < 6; part++) beyond[part] = box[at + part];
      beyond[axis] = side & 1 ? beyond[axis + 3] : beyond[axis] - 1;
      beyond[axis + 3] = beyond[axis] + 1;
      beside[at + side] = descend(beside[at + side], beyond[0], beyond[1], beyond[2], beyond[3], beyond[4], beyond[5]);
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++)
        for (let side = 0, at = 6 * nodes[leaf]; side < 6; side++)
          if (beside[at + side] >= 0 && split[beside[at + side]] !== 0) relink(at, side);
    };
  },
};
