// This file halves the marked leaves, and links their children to their neighbours.
import { Halving, Leaf, Node } from '../../../components/tree.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { childCount, type Grid } from '../../../kernels/geometry/grid.js';
import type { Access, CompiledSystem } from '../../system.js';
import { TREE } from '../../views.js';

export const listMarked: CompiledSystem = {
  module: import.meta.url,
  name: 'listMarked',
  over: Node,
  chunkSize: 131072,
  reads: [Node.marks],
  appends: [Halving.node],
  run(access, begin, end) {
    const marks = access.read(Node.marks);
    const nodes = access.append(Halving.node);
    for (let node = begin; node < end; node++) {
      // Late rounds mark very few, so it passes over four at a time.
      while (node + 4 < end && (marks[node] | marks[node + 1] | marks[node + 2] | marks[node + 3]) === 0) node += 4;
      if (marks[node] !== 0) nodes.push(node);
    }
  },
};

/** Fills in the children of each marked leaf. */
export const halve: CompiledSystem = {
  module: import.meta.url,
  name: 'halve',
  over: Halving,
  reads: [Halving.node, Halving.firstChild],
  writes: [...TREE, Node.marks, Node.place],
  run(access, begin, end) {
    const nodes = access.read(Halving.node);
    const firstChildren = access.read(Halving.firstChild);
    const box = access.write(Node.box);
    const parent = access.write(Node.parent);
    const firstChild = access.write(Node.firstChild);
    const split = access.write(Node.split);
    const marks = access.write(Node.marks);
    const place = access.write(Node.place);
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
  },
};

/** This class sets `Node.beside`. */
class NodeLinks {
  private readonly box: Int32Array;
  private readonly split: Uint8Array;
  private readonly firstChild: Int32Array;
  private readonly beside: Int32Array;

  constructor(access: Access) {
    this.box = access.read(Node.box);
    this.split = access.read(Node.split);
    this.firstChild = access.read(Node.firstChild);
    this.beside = access.write(Node.beside);
  }

  /** A side within the parent has a sibling beside it. */
  linkChildren(parent: int, units: Vector): void {
    const { box, beside } = this;
    const first = this.firstChild[parent];
    const axes = this.split[parent];
    const count = childCount(axes);
    for (let axis = 0, stride = 1; axis < 3; axis++) {
      const step = axes & (1 << axis) ? stride : 0;
      const limit = toInt(units[axis]);
      const below = beside[6 * parent + 2 * axis];
      const above = beside[6 * parent + 2 * axis + 1];
      for (let index = 0; index < count; index++) {
        const child = first + index;
        const low = box[6 * child + axis];
        const high = box[6 * child + axis + 3];
        beside[6 * child + 2 * axis] =
          low === 0 || low > limit ? -1 : index & step ? child - step : this.descend(below, child, axis, low - 1);
        beside[6 * child + 2 * axis + 1] =
          high >= limit ? -1 : ~index & step ? child + step : this.descend(above, child, axis, high);
      }
      stride += step;
    }
  }

  relink(node: int): void {
    const { box, beside, split } = this;
    for (let side = 0, at = 6 * node; side < 6; side++) {
      const other = beside[at + side];
      if (other < 0 || split[other] === 0) continue;
      const axis = side >> 1;
      beside[at + side] = this.descend(other, node, axis, side & 1 ? box[at + axis + 3] : box[at + axis] - 1);
    }
  }

  /** Goes down from `holder` while one child covers the node's section at this coordinate along `normal`. */
  private descend(holder: int, node: int, normal: int, coordinate: int): int {
    const { box, split, firstChild } = this;
    for (let axes = split[holder]; axes !== 0; axes = split[holder]) {
      const first = firstChild[holder];
      let child = first;
      for (let axis = 0, stride = 1; axis < 3; axis++) {
        if (!(axes & (1 << axis))) continue;
        const middle = box[6 * first + axis + 3];
        if ((axis === normal ? coordinate : box[6 * node + axis]) >= middle) child += stride;
        else if (axis !== normal && box[6 * node + axis + 3] > middle) return holder;
        stride *= 2;
      }
      holder = child;
    }
    return holder;
  }
}

/** Finds what is beside each new child, starting from what is beside its parent. This spares most leaves any search. */
export const linkChildren: CompiledSystem<Grid> = {
  module: import.meta.url,
  name: 'linkChildren',
  over: Halving,
  chunkSize: 1024,
  reads: [...TREE, Halving.node],
  writes: [Node.beside],
  run(access, begin, end, { units }) {
    const nodes = access.read(Halving.node);
    const links = new NodeLinks(access);
    for (let row = begin; row < end; row++) links.linkChildren(nodes[row], units);
  },
};

/** Brings the leaves' links up to date, since what was beside a leaf may have been halved after it was made. */
export const relinkLeaves: CompiledSystem = {
  module: import.meta.url,
  name: 'relinkLeaves',
  over: Leaf,
  chunkSize: 16384,
  reads: [...TREE, Leaf.node],
  writes: [Node.beside],
  run(access, begin, end) {
    const nodes = access.read(Leaf.node);
    const links = new NodeLinks(access);
    for (let leaf = begin; leaf < end; leaf++) links.relink(nodes[leaf]);
  },
};
