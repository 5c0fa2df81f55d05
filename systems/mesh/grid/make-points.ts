import { SMOOTH } from '../../../components/mesh.js';
import { GridPoint, Leaf, Node } from '../../../components/tree.js';
import { planeAt, type Grid } from '../../../kernels/geometry/grid.js';
import type { System } from '../../system.js';
import { NEW_POINTS, pointAppender, TREE, treeSearch } from '../../views.js';

/**
 * Each leaf makes the grid points in its half-open box: the corners of its contacts with the leaves below it.
 * A leaf on a high side of the domain also makes the points on that side.
 */
export const makePoints: System<Grid> = {
  module: import.meta.url,
  name: 'makePoints',
  over: Leaf,
  reads: [...TREE, Node.beside, Leaf.node],
  writes: [Leaf.pointCount],
  appends: [GridPoint.coordinates, ...NEW_POINTS],
  prepare(access, grid) {
    const box = access.read(Node.box);
    const nodes = access.read(Leaf.node);
    const pointCount = access.write(Leaf.pointCount);
    const tree = treeSearch(access, grid);
    const coordinates = access.append(GridPoint.coordinates);
    const addPoint = pointAppender(access);
    const beside = access.read(Node.beside);
    const split = access.read(Node.split);
    const ends = new Int32Array(6);
    const last = new Int32Array(3);
    const position = new Float64Array(3);
    const owned: number[] = [];
    let length = 0;

    function own(x: number, y: number, z: number): void {
      for (let at = 0; at < length; at += 3) if (owned[at] === x && owned[at + 1] === y && owned[at + 2] === z) return;
      owned[length++] = x;
      owned[length++] = y;
      owned[length++] = z;
    }

    function ownCornersOfContact(node: number, other: number): void {
      for (let axis = 0; axis < 3; axis++) {
        const limit = box[6 * node + axis + 3];
        ends[axis] = Math.max(box[6 * node + axis], box[6 * other + axis]);
        ends[axis + 3] = Math.min(limit, box[6 * other + axis + 3]);
        last[axis] = ends[axis + 3] > ends[axis] && (ends[axis + 3] < limit || limit === grid.units[axis]) ? 3 : 0;
      }
      for (let k = 0; k <= last[2]; k += 3)
        for (let j = 0; j <= last[1]; j += 3)
          for (let i = 0; i <= last[0]; i += 3) own(ends[i], ends[1 + j], ends[2 + k]);
    }

    /** Along any axis. Contact with a leaf that is not finer has no corners but the node's own. */
    function isFiner(other: number, node: number): boolean {
      const a = 6 * other;
      const b = 6 * node;
      return (
        box[a + 3] - box[a] < box[b + 3] - box[b] ||
        box[a + 4] - box[a + 1] < box[b + 4] - box[b + 1] ||
        box[a + 5] - box[a + 2] < box[b + 5] - box[b + 2]
      );
    }

    const isLeaf = (node: number): boolean => node >= 0 && split[node] === 0;

    /** The usual case: one leaf covers each low side and each low edge, so the node has only its own low corner. */
    function isPlain(node: number): boolean {
      const x = beside[6 * node];
      const y = beside[6 * node + 2];
      const z = beside[6 * node + 4];
      return (
        (beside[6 * node + 1] | beside[6 * node + 3] | beside[6 * node + 5]) >= 0 &&
        isLeaf(x) &&
        isLeaf(y) &&
        isLeaf(z) &&
        isLeaf(beside[6 * x + 2]) &&
        isLeaf(beside[6 * y + 4]) &&
        isLeaf(beside[6 * z])
      );
    }

    function ownCornersOfContacts(node: number): void {
      ownCornersOfContact(node, node);
      for (let index = tree.around(node, 1, 0) - 1; index >= 0; index--)
        if (isFiner(tree.found[index], node)) ownCornersOfContact(node, tree.found[index]);
    }

    function make(leaf: number): void {
      const node = nodes[leaf];
      length = 0;
      if (isPlain(node)) own(box[6 * node], box[6 * node + 1], box[6 * node + 2]);
      else ownCornersOfContacts(node);
      pointCount[leaf] = length / 3;
      const row = coordinates.extend(length);
      for (let at = 0; at < length; at += 3) {
        for (let axis = 0; axis < 3; axis++) {
          coordinates.values[row + at + axis] = owned[at + axis];
          position[axis] = planeAt(grid, axis, owned[at + axis]);
        }
        addPoint(position, SMOOTH, -1);
      }
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) make(leaf);
    };
  },
};
