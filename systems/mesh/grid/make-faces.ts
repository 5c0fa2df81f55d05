import { sideCode } from '../../../components/mesh.js';
import { GridPoint, Leaf, Node, Place } from '../../../components/tree.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { Loop } from '../../../kernels/geometry/polygon.js';
import type { System } from '../../system.js';
import { NEW_FACES, TREE, treeSearch } from '../../views.js';
import { faceBatch } from './face-batch.js';

/** Each leaf outside the solid makes its contacts with the leaves above it, and its sides on the domain's, with every hanging point on their edges. */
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
    /** If the leaf has only eight points: bit a of the index is set on the high side of axis a. */
    const corners = new Int32Array(8);
    /** The leaves that hold those corners. */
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

    /** The points round the two nodes' common rectangle in a plane, counter-clockwise about the axis. */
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

    /** The same as `outline` for a high side of a leaf with no hanging point, and several times faster. */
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

    /** The usual case needs no search: the leaf and the seven above it have one point each, and those are its corners. */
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
