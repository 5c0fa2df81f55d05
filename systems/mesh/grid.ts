// This file makes the Cartesian mesh from the tree, starting with its points.
import { Cell, SMOOTH } from '../../components/mesh.js';
import { GridPoint, Leaf, Node } from '../../components/tree.js';
import { prefixSum } from '../../kernels/basic/lists.js';
import { compiled, enlarged, type int } from '../../kernels/basic/subset.js';
import { planeAt, TreeSearch, type Grid } from '../../kernels/geometry/grid.js';
import type { CompiledSystem, Reader, World } from '../system.js';
import { NEW_POINTS, PointAppender, TREE, treeSearch } from '../views.js';
import { makeFaces } from './grid-faces.js';

/** Turns the tree into a polyhedral mesh with one cell a leaf (Jeong & Seo 2020, II.2). */
export async function makeCartesianMesh(world: World, grid: Grid): Promise<void> {
  await world.run(makePoints, grid);
  world.resize(Cell, world.rows(Leaf));
  numberPointsAndCells(world);
  await world.run(makeFaces, grid);
  world.release(GridPoint.coordinates, Node.beside);
}

const numberPointsAndCells = compiled('numberPointsAndCells', (world: World): void => {
  const leafOf = world.write(Cell.leaf);
  prefixSum(world.read(Leaf.pointCount), world.write(Leaf.firstPoint));
  for (let cell = 0; cell < leafOf.length; cell++) leafOf[cell] = cell;
});

/** Leaves only the nodes' boxes. */
export function releaseTree(world: World): void {
  world.release(Node.parent, Node.firstChild, Node.split, Node.leaf);
}

/**
 * Each leaf makes the grid points in its half-open box: the corners of its contacts with the leaves below it.
 * A leaf on a high side of the domain also makes the points on that side.
 */
export const makePoints: CompiledSystem<Grid> = {
  module: import.meta.url,
  name: 'makePoints',
  over: Leaf,
  chunkSize: 2048,
  reads: [...TREE, Node.beside, Leaf.node],
  writes: [Leaf.pointCount],
  appends: [GridPoint.coordinates, ...NEW_POINTS],
  run(access, begin, end, grid) {
    const nodes = access.read(Leaf.node);
    const pointCount = access.write(Leaf.pointCount);
    const coordinates = access.append(GridPoint.coordinates);
    const newPoints = new PointAppender(access);
    const finder = new OwnedPoints(access, grid);
    const position = new Float64Array(3);
    for (let leaf = begin; leaf < end; leaf++) {
      const count = (pointCount[leaf] = finder.find(nodes[leaf]));
      const row = coordinates.extend(3 * count);
      for (let at = 0; at < 3 * count; at += 3) {
        for (let axis = 0; axis < 3; axis++) {
          coordinates.values[row + at + axis] = finder.owned[at + axis];
          position[axis] = planeAt(grid, axis, finder.owned[at + axis]);
        }
        newPoints.add(position, SMOOTH, -1);
      }
    }
  },
};

/** This class finds the grid points that belong to a leaf. */
class OwnedPoints {
  /** It holds the integer coordinates of the points that the last `find` found. */
  owned = new Int32Array(96);
  private count = 0;
  private readonly box: Int32Array;
  private readonly beside: Int32Array;
  private readonly split: Uint8Array;
  private readonly tree: TreeSearch;
  private readonly ends = new Int32Array(6);
  private readonly last = new Int32Array(3);

  constructor(
    world: Reader,
    private readonly grid: Grid,
  ) {
    this.box = world.read(Node.box);
    this.beside = world.read(Node.beside);
    this.split = world.read(Node.split);
    this.tree = treeSearch(world, grid);
  }

  /** Returns the number of points. */
  find(node: int): int {
    const { box, tree, owned } = this;
    if (this.isPlain(node)) {
      for (let axis = 0; axis < 3; axis++) owned[axis] = box[6 * node + axis];
      return 1;
    }
    this.count = 0;
    this.ownCornersOfContact(node, node);
    for (let index = tree.around(node, 1, 0) - 1; index >= 0; index--)
      if (this.isFiner(tree.found[index], node)) this.ownCornersOfContact(node, tree.found[index]);
    return this.count;
  }

  /** In the usual case, one leaf covers each low side and each low edge, so the node has only its own low corner. */
  private isPlain(node: int): boolean {
    const { beside } = this;
    const x = beside[6 * node];
    const y = beside[6 * node + 2];
    const z = beside[6 * node + 4];
    return (
      (beside[6 * node + 1] | beside[6 * node + 3] | beside[6 * node + 5]) >= 0 &&
      this.isLeaf(x) &&
      this.isLeaf(y) &&
      this.isLeaf(z) &&
      this.isLeaf(beside[6 * x + 2]) &&
      this.isLeaf(beside[6 * y + 4]) &&
      this.isLeaf(beside[6 * z])
    );
  }

  private isLeaf(node: int): boolean {
    return node >= 0 && this.split[node] === 0;
  }

  /** Returns whether it is finer along any axis. Contact with a leaf that is not has no corners but the node's own. */
  private isFiner(other: int, node: int): boolean {
    const { box } = this;
    const a = 6 * other;
    const b = 6 * node;
    return (
      box[a + 3] - box[a] < box[b + 3] - box[b] ||
      box[a + 4] - box[a + 1] < box[b + 4] - box[b + 1] ||
      box[a + 5] - box[a + 2] < box[b + 5] - box[b + 2]
    );
  }

  private ownCornersOfContact(node: int, other: int): void {
    const { box, ends, last } = this;
    for (let axis = 0; axis < 3; axis++) {
      const limit = box[6 * node + axis + 3];
      const low = (ends[axis] = Math.max(box[6 * node + axis], box[6 * other + axis]));
      const high = (ends[axis + 3] = Math.min(limit, box[6 * other + axis + 3]));
      last[axis] = high > low && (high < limit || this.grid.units[axis] === limit) ? 3 : 0;
    }
    for (let k = 0; k <= last[2]; k += 3)
      for (let j = 0; j <= last[1]; j += 3)
        for (let i = 0; i <= last[0]; i += 3) this.own(ends[i], ends[1 + j], ends[2 + k]);
  }

  private own(x: int, y: int, z: int): void {
    const end = 3 * this.count;
    if (end === this.owned.length) this.owned = enlarged(this.owned, 2 * end);
    const { owned } = this;
    for (let at = 0; at < end; at += 3) if (owned[at] === x && owned[at + 1] === y && owned[at + 2] === z) return;
    owned[end] = x;
    owned[end + 1] = y;
    owned[end + 2] = z;
    this.count++;
  }
}
