// This file makes the faces of the Cartesian mesh.
import { sideCode } from '../../components/mesh.js';
import { GridPoint, Leaf, Node, Place } from '../../components/tree.js';
import { reverseRun } from '../../kernels/basic/lists.js';
import { enlarged, type int } from '../../kernels/basic/subset.js';
import { TreeSearch, type Grid } from '../../kernels/geometry/grid.js';
import type { Access, CompiledSystem } from '../system.js';
import { FaceAppender, NEW_FACES, TREE, treeSearch } from '../views.js';

/**
 * Each leaf outside the solid makes its contacts with the leaves above it, and its sides on the domain's, with every
 * hanging point on their edges.
 */
export const makeFaces: CompiledSystem<Grid> = {
  module: import.meta.url,
  name: 'makeFaces',
  over: Leaf,
  chunkSize: 1024,
  reads: [
    ...TREE,
    Node.beside,
    Node.leaf,
    Node.place,
    Leaf.node,
    Leaf.firstPoint,
    Leaf.pointCount,
    GridPoint.coordinates,
  ],
  writes: [GridPoint.next],
  appends: NEW_FACES,
  run(access, begin, end, grid) {
    const nodes = access.read(Leaf.node);
    const place = access.read(Node.place);
    const maker = new FaceMaker(access, grid);
    for (let leaf = begin; leaf < end; leaf++)
      if (place[nodes[leaf]] !== Place.solid) maker.addFaces(leaf, nodes[leaf]);
  },
};

class FaceMaker {
  private readonly box: Int32Array;
  private readonly beside: Int32Array;
  private readonly split: Uint8Array;
  private readonly place: Uint8Array;
  private readonly leafOf: Int32Array;
  private readonly firstPoint: Int32Array;
  private readonly pointCount: Int32Array;
  private readonly xyz: Int32Array;
  private readonly next: Int32Array;
  private readonly tree: TreeSearch;
  private readonly newFaces: FaceAppender;
  /** These are all the points on the leaf's boundary. */
  private onLeaf = new Int32Array(64);
  private pointsOnLeaf = 0;
  /** If the leaf has only eight points, they are here. Bit a of the index is set on the high side of axis a. */
  private readonly corners = new Int32Array(8);
  /** These leaves hold those corners. */
  private readonly holders = new Int32Array(8);
  /** These are the points of the face being made, and how far round its edge each is. */
  private loop = new Int32Array(64);
  private distances = new Float64Array(64);

  constructor(
    access: Access,
    private readonly grid: Grid,
  ) {
    this.box = access.read(Node.box);
    this.beside = access.read(Node.beside);
    this.split = access.read(Node.split);
    this.place = access.read(Node.place);
    this.leafOf = access.read(Node.leaf);
    this.firstPoint = access.read(Leaf.firstPoint);
    this.pointCount = access.read(Leaf.pointCount);
    this.xyz = access.read(GridPoint.coordinates);
    this.next = access.write(GridPoint.next);
    this.tree = treeSearch(access, grid);
    this.newFaces = new FaceAppender(access);
  }

  addFaces(leaf: int, node: int): void {
    const { box, place, tree, holders, leafOf } = this;
    if (this.gatherPlainCorners(node)) {
      for (let axis = 0; axis < 3; axis++)
        if (place[holders[1 << axis]] !== Place.solid) this.addHighSide(leaf, leafOf[holders[1 << axis]], axis);
      return;
    }
    const found = this.findHolders(node) || tree.around(node, 0, 1);
    this.gatherPoints(node, found);
    for (let axis = 0; axis < 3; axis++) {
      const i = 6 * node + 3 + ((axis + 1) % 3);
      const j = 6 * node + 3 + ((axis + 2) % 3);
      const high = box[6 * node + 3 + axis];
      if (box[6 * node + axis] === 0) this.addContact(node, node, axis, 0, sideCode(2 * axis));
      if (this.grid.units[axis] === high) this.addContact(node, node, axis, high, sideCode(2 * axis + 1));
      for (let index = 0; index < found; index++) {
        const other = tree.found[index];
        if (box[6 * other + axis] !== high || place[other] === Place.solid) continue;
        const toLowCorner = 6 * (other - node) - 3;
        if (box[i + toLowCorner] >= box[i] || box[j + toLowCorner] >= box[j]) continue;
        if (this.pointsOnLeaf === 8) this.addHighSide(leaf, leafOf[other], axis);
        else this.addContact(node, other, axis, high, leafOf[other]);
      }
    }
  }

  /** The usual case needs no search: the leaf and the seven above it have one point each, and those are its corners. */
  private gatherPlainCorners(node: int): boolean {
    const { beside, split, leafOf, pointCount, firstPoint, holders, corners } = this;
    holders[0] = node;
    for (let corner = 0; corner < 8; corner++) {
      const axis = corner >= 4 ? 2 : corner >> 1;
      const holder = corner === 0 ? node : (holders[corner] = beside[6 * holders[corner - (1 << axis)] + 2 * axis + 1]);
      if (holder < 0 || split[holder] !== 0 || pointCount[leafOf[holder]] !== 1) return false;
      corners[corner] = firstPoint[leafOf[holder]];
    }
    return (beside[6 * node] | beside[6 * node + 2] | beside[6 * node + 4]) >= 0;
  }

  /** Where no finer leaf is above, the links give what the search would. Returns 0 elsewhere. */
  private findHolders(node: int): int {
    const { box, beside, split, holders } = this;
    const { found } = this.tree;
    let count = 1;
    holders[0] = found[0] = node;
    for (let corner = 1; corner < 8; corner++) {
      const axis = corner >= 4 ? 2 : corner >> 1;
      const below = holders[corner - (1 << axis)];
      const goesOn = below < 0 || box[6 * below + 3 + axis] > box[6 * node + 3 + axis];
      const holder = (holders[corner] = goesOn ? below : beside[6 * below + 2 * axis + 1]);
      if (holder < 0) continue;
      if (split[holder] !== 0) return 0;
      let index = 1;
      while (index < count && found[index] !== holder) index++;
      if (index === count) found[count++] = holder;
    }
    return count;
  }

  private gatherPoints(node: int, found: int): void {
    const { box, xyz, leafOf, firstPoint, pointCount, corners } = this;
    const at = 6 * node;
    let count = 0;
    for (let index = 0; index < found; index++) {
      const leaf = leafOf[this.tree.found[index]];
      for (let point = firstPoint[leaf], end = point + pointCount[leaf]; point < end; point++) {
        const x = xyz[3 * point] - box[at];
        const y = xyz[3 * point + 1] - box[at + 1];
        const z = xyz[3 * point + 2] - box[at + 2];
        const beyond = (box[at + 3] - box[at] - x) | (box[at + 4] - box[at + 1] - y) | (box[at + 5] - box[at + 2] - z);
        if ((x | y | z | beyond) < 0) continue;
        if (count === this.onLeaf.length) this.grow(2 * count);
        this.onLeaf[count++] = point;
        corners[(x > 0 ? 1 : 0) | (y > 0 ? 2 : 0) | (z > 0 ? 4 : 0)] = point;
      }
    }
    this.pointsOnLeaf = count;
  }

  private grow(length: int): void {
    this.onLeaf = enlarged(this.onLeaf, length);
    this.loop = enlarged(this.loop, length);
    this.distances = enlarged(this.distances, length);
  }

  /** Adds the two nodes' common rectangle in a plane. It runs counter-clockwise about the axis, unless the plane is 0. */
  private addContact(node: int, other: int, axis: int, plane: int, neighbour: int): void {
    const { box, xyz, next, onLeaf, loop, distances } = this;
    const i = axis === 2 ? 0 : axis + 1;
    const j = 3 - axis - i;
    const u0 = Math.max(box[6 * node + i], box[6 * other + i]);
    const v0 = Math.max(box[6 * node + j], box[6 * other + j]);
    const width = Math.min(box[6 * node + 3 + i], box[6 * other + 3 + i]) - u0;
    const height = Math.min(box[6 * node + 3 + j], box[6 * other + 3 + j]) - v0;
    let size = 0;
    for (let index = 0; index < this.pointsOnLeaf; index++) {
      const point = onLeaf[index];
      if (xyz[3 * point + axis] !== plane) continue;
      const u = xyz[3 * point + i] - u0;
      const v = xyz[3 * point + j] - v0;
      if ((u | v | (width - u) | (height - v)) < 0) continue;
      const distance = v === 0 || u === width ? 1.0 * (u + v) : 2.0 * (width + height) - (u + v);
      let at = size++;
      for (; at > 0 && distances[at - 1] > distance; at--) {
        loop[at] = loop[at - 1];
        distances[at] = distances[at - 1];
      }
      loop[at] = point;
      distances[at] = distance;
    }
    // Every face on an edge writes the same value here.
    for (let index = 0, from = loop[size - 1]; index < size; from = loop[index++]) {
      const to = loop[index];
      const along = xyz[3 * from + i] === xyz[3 * to + i] ? j : i;
      if (xyz[3 * from + along] < xyz[3 * to + along]) next[3 * from + along] = to;
      else next[3 * to + along] = from;
    }
    if (plane === 0) reverseRun(loop, 0, size);
    this.newFaces.add(loop, this.leafOf[node], neighbour, axis, size);
  }

  /** Does the work of `addContact` several times faster, for a high side of a leaf with no hanging point. */
  private addHighSide(leaf: int, neighbour: int, axis: int): void {
    const { corners, next, loop } = this;
    const i = axis === 2 ? 0 : axis + 1;
    const j = 3 - axis - i;
    const first = (loop[0] = corners[1 << axis]);
    const second = (loop[1] = corners[(1 << axis) | (1 << i)]);
    const third = (loop[2] = corners[7]);
    const fourth = (loop[3] = corners[(1 << axis) | (1 << j)]);
    next[3 * first + i] = second;
    next[3 * first + j] = fourth;
    next[3 * second + j] = next[3 * fourth + i] = third;
    this.newFaces.add(loop, leaf, neighbour, axis, 4);
  }
}
