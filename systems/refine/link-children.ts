import { Halving, Node } from '../../components/tree.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { childCount } from '../../kernels/geometry/tree-search.js';
import type { System } from '../system.js';
import { TREE } from '../views.js';

/** Finds what is beside each new child, starting from what is beside its parent. This spares most leaves any search. */
export const linkChildren: System<Grid> = {
  module: import.meta.url,
  name: 'linkChildren',
  over: Halving,
  chunkSize: 1024,
  reads: [...TREE, Halving.node],
  writes: [Node.beside],
  prepare(access, grid) {
    const [nodes, box, beside] = [access.read(Halving.node), access.read(Node.box), access.write(Node.beside)];
    const [split, firstChild, units] = [
      access.read(Node.split),
      access.read(Node.firstChild),
      Int32Array.from(grid.units),
    ];

    /** Goes down from `holder` while one child covers the node's side, which lies against the plane `beyond`. */
    function descend(holder: number, node: number, normal: number, beyond: number): number {
      for (let axes = split[holder]; axes !== 0; axes = split[holder]) {
        const first = firstChild[holder];
        let child = first;
        for (let axis = 0, stride = 1; axis < 3; axis++) {
          if ((axes & (1 << axis)) === 0) continue;
          const middle = box[6 * first + 3 + axis];
          if ((axis === normal ? beyond : box[6 * node + axis]) >= middle) child += stride;
          else if (axis !== normal && box[6 * node + 3 + axis] > middle) return holder;
          stride *= 2;
        }
        holder = child;
      }
      return holder;
    }

    function link(parent: number): void {
      const first = firstChild[parent];
      const count = childCount(split[parent]);
      for (let side = 0, stride = 1; side < 6; side++) {
        const axis = side >> 1;
        const isHigh = side & 1;
        const step = split[parent] & (1 << axis) ? stride : 0;
        for (let index = 0; index < count; index++) {
          const child = first + index;
          const beyond = isHigh ? box[6 * child + 3 + axis] : box[6 * child + axis] - 1;
          if (beyond < 0 || beyond >= units[axis]) beside[6 * child + side] = -1;
          else if (step !== 0 && (index & step) === (isHigh ? 0 : step))
            beside[6 * child + side] = first + (index ^ step);
          else beside[6 * child + side] = descend(beside[6 * parent + side], child, axis, beyond);
        }
        stride += isHigh * step;
      }
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) link(nodes[row]);
    };
  },
};
