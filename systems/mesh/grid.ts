// This file makes the points and faces of the Cartesian mesh from the tree.
import { Cell, sideCode, SMOOTH } from '../../components/mesh.js';
import { GridPoint, Leaf, Node, Place } from '../../components/tree.js';
import { prefixSum } from '../../kernels/basic/lists.js';
import { planeAt, type Grid } from '../../kernels/geometry/grid.js';
import type { Loop } from '../../kernels/geometry/polygon.js';
import type { Access, Appender, System, World } from '../system.js';
import { NEW_FACES, NEW_POINTS, PointAppender, TREE, treeSearch } from '../views.js';

/** Turns the tree into a polyhedral mesh with one cell a leaf (Jeong & Seo 2020, II.2). */
export async function makeCartesianMesh(world: World, grid: Grid): Promise<void> {
  await world.run(makePoints, grid);
  prefixSum(world.read(Leaf.pointCount), world.write(Leaf.firstPoint));
  await world.run(makeFaces, grid);
  world.release(GridPoint.coordinates, Node.beside);
  world.resize(Cell, world.rows(Leaf));
  const leafOf = world.write(Cell.leaf);
  for (let cell = 0; cell < leafOf.length; cell++) leafOf[cell] = cell;
}

/** Leaves only the nodes' boxes. */
export function releaseTree(world: World): void {
  world.release(Node.parent, Node.firstChild, Node.split, Node.leaf);
}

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
    const newPoints = new PointAppender(access);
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

    /**
     * Returns whether it is finer along any axis. Contact with a leaf that is not finer has no corners but the node's
     * own.
     */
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

    /** In the usual case, one leaf covers each low side and each low edge, so the node has only its own low corner. */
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
        newPoints.add(position, SMOOTH, -1);
      }
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) make(leaf);
    };
  },
};

/**
 * Each leaf outside the solid makes its contacts with the leaves above it, and its sides on the domain's, with every
 * hanging point on their edges.
 */
export const makeFaces: System<Grid> = {
  module: import.meta.url,
  name: 'makeFaces',
  over: Leaf,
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
  prepare(access, grid) {
    const box = access.read(Node.box);
    const leafOf = access.read(Node.leaf);
    const nodes = access.read(Leaf.node);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    const xyz = access.read(GridPoint.coordinates);
    const next = access.write(GridPoint.next);
    const tree = treeSearch(access, grid);
    const { add: addFace, flush } = faceBatch(access);
    const place = access.read(Node.place);
    const beside = access.read(Node.beside);
    const split = access.read(Node.split);
    const onLeaf: number[] = [];
    const distances: number[] = [];
    let pointsOnLeaf = 0;
    /** If the leaf has only eight points, they are here. Bit a of the index is set on the high side of axis a. */
    const corners = new Int32Array(8);
    /** These leaves hold those corners. */
    const holders = new Int32Array(8);
    const quad = [0, 0, 0, 0];

    function gatherPoints(node: number, found: number): void {
      const at = 6 * node;
      pointsOnLeaf = 0;
      for (let index = 0; index < found; index++) {
        const leaf = leafOf[tree.found[index]];
        for (let point = firstPoint[leaf], end = point + pointCount[leaf]; point < end; point++) {
          const x = xyz[3 * point];
          const y = xyz[3 * point + 1];
          const z = xyz[3 * point + 2];
          if (
            x < box[at] ||
            x > box[at + 3] ||
            y < box[at + 1] ||
            y > box[at + 4] ||
            z < box[at + 2] ||
            z > box[at + 5]
          )
            continue;
          onLeaf[pointsOnLeaf++] = point;
          corners[(x > box[at] ? 1 : 0) | (y > box[at + 1] ? 2 : 0) | (z > box[at + 2] ? 4 : 0)] = point;
        }
      }
    }

    /** Returns the points round the two nodes' common rectangle in a plane, counter-clockwise about the axis. */
    function outline(node: number, other: number, axis: number, plane: number): Loop {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      const u0 = Math.max(box[6 * node + i], box[6 * other + i]);
      const v0 = Math.max(box[6 * node + j], box[6 * other + j]);
      const width = Math.min(box[6 * node + 3 + i], box[6 * other + 3 + i]) - u0;
      const height = Math.min(box[6 * node + 3 + j], box[6 * other + 3 + j]) - v0;
      const loop: Loop = [];
      for (let index = 0; index < pointsOnLeaf; index++) {
        const point = onLeaf[index];
        const u = xyz[3 * point + i] - u0;
        const v = xyz[3 * point + j] - v0;
        if (xyz[3 * point + axis] !== plane || u < 0 || v < 0 || u > width || v > height) continue;
        const distance = v === 0 || u === width ? u + v : 2 * (width + height) - u - v;
        let at = loop.length;
        for (; at > 0 && distances[at - 1] > distance; at--) {
          loop[at] = loop[at - 1];
          distances[at] = distances[at - 1];
        }
        loop[at] = point;
        distances[at] = distance;
      }
      // Every face on an edge writes the same value here.
      for (let index = 0, from = loop[loop.length - 1]; index < loop.length; from = loop[index++]) {
        const to = loop[index];
        const along = xyz[3 * from + i] === xyz[3 * to + i] ? j : i;
        if (xyz[3 * from + along] < xyz[3 * to + along]) next[3 * from + along] = to;
        else next[3 * to + along] = from;
      }
      return loop;
    }

    /** Does the work of `outline` several times faster, for a high side of a leaf with no hanging point. */
    function highSide(axis: number): Loop {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      quad[0] = corners[1 << axis];
      quad[1] = next[3 * quad[0] + i] = corners[(1 << axis) | (1 << i)];
      quad[3] = next[3 * quad[0] + j] = corners[(1 << axis) | (1 << j)];
      quad[2] = next[3 * quad[1] + j] = next[3 * quad[3] + i] = corners[7];
      return quad;
    }

    const overlap = (a: number, b: number, axis: number): boolean => box[6 * b + axis] < box[6 * a + 3 + axis];

    /**
     * The usual case needs no search: the leaf and the seven above it have one point each, and those are its corners.
     */
    function gatherPlainCorners(node: number): boolean {
      holders[0] = node;
      for (let corner = 0; corner < 8; corner++) {
        const axis = corner >= 4 ? 2 : corner >> 1;
        const holder =
          corner === 0 ? node : (holders[corner] = beside[6 * holders[corner - (1 << axis)] + 2 * axis + 1]);
        if (holder < 0 || split[holder] !== 0 || pointCount[leafOf[holder]] !== 1) return false;
        corners[corner] = firstPoint[leafOf[holder]];
      }
      return (beside[6 * node] | beside[6 * node + 2] | beside[6 * node + 4]) >= 0;
    }

    function addPlainFaces(leaf: number): void {
      for (let axis = 0; axis < 3; axis++) {
        const other = holders[1 << axis];
        if (place[other] !== Place.solid) addFace(highSide(axis), leaf, leafOf[other], axis);
      }
    }

    /** Where no finer leaf is above, the links give what the search would. Returns 0 elsewhere. */
    function findHolders(node: number): number {
      let found = 1;
      holders[0] = tree.found[0] = node;
      for (let corner = 1; corner < 8; corner++) {
        const axis = corner >= 4 ? 2 : corner >> 1;
        const below = holders[corner - (1 << axis)];
        const goesOn = below < 0 || box[6 * below + 3 + axis] > box[6 * node + 3 + axis];
        const holder = (holders[corner] = goesOn ? below : beside[6 * below + 2 * axis + 1]);
        if (holder < 0) continue;
        if (split[holder] !== 0) return 0;
        let index = 1;
        while (index < found && tree.found[index] !== holder) index++;
        if (index === found) tree.found[found++] = holder;
      }
      return found;
    }

    function addFaces(leaf: number, node: number): void {
      const found = findHolders(node) || tree.around(node, 0, 1);
      gatherPoints(node, found);
      for (let axis = 0; axis < 3; axis++) {
        const high = box[6 * node + 3 + axis];
        if (box[6 * node + axis] === 0) addFace(outline(node, node, axis, 0).reverse(), leaf, sideCode(2 * axis), axis);
        if (high === grid.units[axis]) addFace(outline(node, node, axis, high), leaf, sideCode(2 * axis + 1), axis);
        for (let index = 0; index < found; index++) {
          const other = tree.found[index];
          if (
            box[6 * other + axis] === high &&
            place[other] !== Place.solid &&
            overlap(node, other, (axis + 1) % 3) &&
            overlap(node, other, (axis + 2) % 3)
          ) {
            addFace(pointsOnLeaf === 8 ? highSide(axis) : outline(node, other, axis, high), leaf, leafOf[other], axis);
          }
        }
      }
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        const node = nodes[leaf];
        if (place[node] === Place.solid) continue;
        if (gatherPlainCorners(node)) addPlainFaces(leaf);
        else addFaces(leaf, node);
      }
      flush();
    };
  },
};

const MAX_FACES = 1024;
const MAX_POINTS = 8192;

interface FaceBatch {
  readonly add: (loop: Loop, owner: number, neighbour: number, axis: number) => void;
  /** Call it at the end of each chunk. */
  readonly flush: () => void;
}

function appendAll(appender: Appender, values: Int32Array | Uint8Array, count: number): void {
  const at = appender.extend(count);
  appender.values.set(values.subarray(0, count), at);
}

/** Appends faces a thousand at a time, which spares each the bookkeeping of six appenders. */
function faceBatch(access: Access): FaceBatch {
  const appenders = NEW_FACES.map((column) => access.append(column));
  const [starts, sizes, owners, neighbours] = Array.from({ length: 4 }, () => new Int32Array(MAX_FACES));
  const axes = new Uint8Array(MAX_FACES);
  const points = new Int32Array(MAX_POINTS);
  let faceCount = 0;
  let pointCount = 0;

  function flush(): void {
    const firstPoint = appenders[5].nextId;
    for (let face = 0; face < faceCount; face++) starts[face] += firstPoint;
    [starts, sizes, owners, neighbours, axes].forEach((values, at) => appendAll(appenders[at], values, faceCount));
    appendAll(appenders[5], points, pointCount);
    faceCount = pointCount = 0;
  }

  function add(loop: Loop, owner: number, neighbour: number, axis: number): void {
    if (faceCount === MAX_FACES || pointCount + loop.length > MAX_POINTS) flush();
    const face = faceCount++;
    const start = pointCount;
    starts[face] = start;
    sizes[face] = loop.length;
    owners[face] = owner;
    neighbours[face] = neighbour;
    axes[face] = axis;
    for (let index = 0; index < loop.length; index++) points[start + index] = loop[index];
    pointCount += loop.length;
  }

  return { add, flush };
}
