// This file marks the leaves that must be halved to keep the tree balanced.
import { Node, Place } from '../../../components/tree.js';
import { freeAxes } from '../../../kernels/geometry/grid.js';
import type { System } from '../../system.js';
import { TREE, treeSearch } from '../../views.js';
import type { Sizing } from './sizing.js';

/** This is tan 55°. The rest of the way to 70° is left for the cut, which moves cell centres. */
const MAX_SLOPE = 1.43;

/**
 * Marks leaves that are over twice a neighbour's size along any axis (Wang & Chen 2002, II.B), or whose centre is so
 * far to the side of a neighbour's that their face would be non-orthogonal, as happens across the broad faces of flat
 * cells.
 */
export const markBalance: System<Sizing & { readonly isFirstRound: boolean }> = {
  module: import.meta.url,
  name: 'markBalance',
  over: Node,
  reads: [...TREE, Node.beside, Node.place],
  writes: [Node.marks],
  prepare(access, { grid, isOctree, isFirstRound }) {
    const box = access.read(Node.box);
    const split = access.read(Node.split);
    const place = access.read(Node.place);
    const marks = access.write(Node.marks);
    const tree = treeSearch(access, grid);
    const beside = access.read(Node.beside);
    const metres = Float64Array.from(grid.size, (size, axis) => size / grid.units[axis]);
    const firstSide = isFirstRound ? 1 : 0;
    // Setting bits gives the same result in any order, so marking another chunk's leaf is safe.
    const mark = (node: number, axis: number): number => Atomics.or(marks, node, isOctree ? freeAxes(grid) : 1 << axis);
    const unitsOf = (node: number, axis: number): number => box[6 * node + axis + 3] - box[6 * node + axis];

    function balance(a: number, b: number, normal: number): void {
      let sideways = 0;
      let furthest = 0;
      let furthestAxis = 0;
      for (let axis = 0; axis < 3; axis++) {
        const excess = unitsOf(a, axis) - unitsOf(b, axis);
        if (excess === 0) continue;
        if (excess > unitsOf(b, axis)) mark(a, axis);
        if (-excess > unitsOf(a, axis)) mark(b, axis);
        // This is twice the offset between the centres, when the sizes are within 2:1.
        const offset = axis === normal ? 0 : Math.min(unitsOf(a, axis), unitsOf(b, axis)) * metres[axis];
        sideways += offset * offset;
        if (offset > furthest) {
          furthest = offset;
          furthestAxis = axis;
        }
      }
      if (sideways > (MAX_SLOPE * (unitsOf(a, normal) + unitsOf(b, normal)) * metres[normal]) ** 2) {
        mark(unitsOf(a, furthestAxis) > unitsOf(b, furthestAxis) ? a : b, furthestAxis);
      }
    }

    function balanceSides(node: number): void {
      const at = 6 * node;
      // When every leaf is visited, the high sides alone cover every pair.
      for (let side = firstSide; side < 6; side += 1 + firstSide) {
        const other = beside[at + side];
        if (other < 0) continue;
        if (split[other] !== 0) {
          for (let index = tree.across(node, side, other) - 1; index >= 0; index--)
            balance(node, tree.found[index], side >> 1);
        } else if (
          box[6 * other + 3] - box[6 * other] !== box[at + 3] - box[at] ||
          box[6 * other + 4] - box[6 * other + 1] !== box[at + 4] - box[at + 1] ||
          box[6 * other + 5] - box[6 * other + 2] !== box[at + 5] - box[at + 2]
        ) {
          balance(node, other, side >> 1);
        }
      }
    }

    return (begin, end) => {
      for (let node = begin; node < end; node++)
        if (split[node] === 0 && place[node] !== Place.outsideDomain) balanceSides(node);
    };
  },
};
