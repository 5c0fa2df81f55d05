// This file finds the pieces of a surface that may cross, and the pairs of their triangles that may.
import { boxesMeet, closeScratch, compiled, openScratch, toInt, type int } from '../basic/subset.js';
import { boundPoints, boxSize, grownBox } from '../geometry/box.js';
import { buildBvh, trianglesNear, type Bvh } from '../geometry/bvh.js';
import { TriangleQueries } from '../geometry/triangle-queries.js';
import { boundPieces, countPieces, triangleOf, type Triangles } from './triangles.js';

/** Returns whether each piece's bounds come within a few `contact` of another's. */
export function piecesThatMayCross(surface: Triangles, contact: number): boolean[] {
  if (surface.piece.length === 0) return [];
  return countPieces(surface) === 1 ? [false] : boxesThatMeet(boundPieces(surface), 4 * contact);
}

const boxesThatMeet = compiled('boxesThatMeet', (boxes: Float64Array, margin: number): boolean[] => {
  const count = toInt(boxes.length / 6);
  // A box is searched for as the diagonal from its low corner to its high one.
  const diagonals = new Int32Array(3 * count);
  for (let at = 0; at < diagonals.length; at++) diagonals[at] = 2 * triangleOf(at) + Math.min(1, at % 3);
  const bvh = buildBvh(boxes, diagonals);
  const meets: boolean[] = [];
  for (let own = 0; own < count; own++) {
    const scratch = openScratch();
    const box = grownBox(boxes.slice(6 * own, 6 * own + 6), margin);
    let isMet = false;
    for (const other of trianglesNear(bvh, box)) if (other !== own && boxesMeet(boxes, 6 * other, box)) isMet = true;
    closeScratch(scratch);
    meets.push(isMet);
  }
  return meets;
});

/** Returns the highest piece under each node. */
function highestPieces({ range, order }: Bvh, piece: Int32Array): Int32Array {
  const highest = new Int32Array(range.length >> 1);
  for (let node = highest.length - 1; node >= 0; node--) {
    const first = range[2 * node];
    const end = range[2 * node + 1];
    if (end === 0 && first > 0) highest[node] = Math.max(highest[first], highest[first + 1]);
    for (let at = first; at < end; at++) highest[node] = Math.max(highest[node], piece[order[at]]);
  }
  return highest;
}

/** Returns each triangle of the pieces that may cross, with each triangle of a higher piece that meets its bounds. */
export function nearPairs({ xyz, triangles, piece }: Triangles, bvh: Bvh, mayCross: readonly boolean[]): int[] {
  const { bounds, range, order } = bvh;
  const queries = new TriangleQueries(xyz, triangles, bvh);
  const highest = highestPieces(bvh, piece);
  const [x, y, z] = boxSize(bounds);
  const margin = 1e-12 * Math.max(x, y, z);
  const corners = new Int32Array(3);
  const box = new Float64Array(6);
  const stack = new Int32Array(128);
  const pairs: int[] = [];
  for (let triangle = 0; triangle < piece.length; triangle++) {
    if (!mayCross[piece[triangle]]) continue;
    for (let corner = 0; corner < 3; corner++) corners[corner] = triangles[3 * triangle + corner];
    boundPoints(xyz, corners, 3, box, 0);
    for (let at = 0; at < 6; at++) box[at] += at < 3 ? -margin : margin;
    stack[0] = 0;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      if (highest[node] <= piece[triangle] || !boxesMeet(bounds, 6 * node, box)) continue;
      const first = range[2 * node];
      const end = range[2 * node + 1];
      for (let at = first; at < end; at++) {
        if (piece[order[at]] <= piece[triangle] || !queries.meets(order[at], box)) continue;
        pairs.push(triangle);
        pairs.push(order[at]);
      }
      if (end > 0) continue;
      stack[depth++] = first + 1;
      stack[depth++] = first;
    }
  }
  return pairs;
}
