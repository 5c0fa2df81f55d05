import { Halving, Node } from '../../../components/tree.js';
import { childCount } from '../../../kernels/geometry/tree-search.js';
import type { System } from '../../system.js';
import { TREE } from '../../views.js';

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
