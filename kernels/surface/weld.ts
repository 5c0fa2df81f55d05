// This file welds a triangle soup into an indexed surface.
import { identity, risingOrder } from '../basic/lists.js';
import { compiled, foldedBits, toInt, type int } from '../basic/subset.js';
import { dot, vectorAt } from '../basic/vector.js';
import {
  ANY_DIRECTION,
  crowdedEdges,
  halfedgesOf,
  isAllPaired,
  OPEN,
  pairHalfedges,
  pairOrdinaryEdges,
} from './edges.js';
import { keepTriangles } from './select.js';
import {
  countVertices,
  nextHalfedge,
  previousHalfedge,
  squaredDistance,
  triangleOf,
  type IndexedTriangles,
  type LooseSurface,
  type Triangles,
} from './triangles.js';

export const withTwins = ({ xyz, triangles, solid, piece, isCap }: Triangles, twins: Int32Array): LooseSurface => ({
  xyz,
  triangles,
  solid,
  piece,
  isCap,
  twins,
});

export const paired = (surface: Triangles): LooseSurface => withTwins(surface, pairOrdinaryEdges(surface));

/** Indexes a soup (nine numbers a triangle) by merging equal points. */
export const indexSoup = compiled('indexSoup', (soup: Float64Array, solid: Int32Array): LooseSurface => {
  const { xyz, triangles } = mergeEqualPoints(soup);
  const piece = new Int32Array(solid.length);
  return paired(withoutCollapsed({ xyz, triangles, solid, piece, isCap: new Uint8Array(solid.length) }));
});

/**
 * Moves a closed surface to where its soup now is. It returns undefined for any other, whose points the move may have
 * merged.
 */
export function movedWithSoup(indexed: LooseSurface, soup: Float64Array): LooseSurface | undefined {
  const { triangles, twins } = indexed;
  if (3 * triangles.length !== soup.length || !isAllPaired(twins)) return undefined;
  const xyz = new Float64Array(indexed.xyz.length);
  for (let corner = 0; corner < triangles.length; corner++)
    for (let axis = 0; axis < 3; axis++) xyz[3 * triangles[corner] + axis] = soup[3 * corner + axis];
  return { ...indexed, xyz };
}

/** Merges the points of open edges that are within `tolerance`, and pairs what it can round the other edges. */
export const weld = (indexed: LooseSurface, tolerance: number): LooseSurface =>
  isAllPaired(indexed.twins) ? indexed : weldOpenEdges(indexed, tolerance);

const weldOpenEdges = compiled('weldOpenEdges', (indexed: LooseSurface, tolerance: number): LooseSurface => {
  const { xyz, solid, piece, isCap } = indexed;
  const triangles = stitchOpenEdges(indexed, tolerance);
  const surface = withoutRepeats(withoutCollapsed({ xyz, triangles, solid, piece, isCap }));
  return withTwins(surface, pairHalfedges(surface));
});

function mergeEqualPoints(soup: Float64Array): IndexedTriangles {
  const triangles = new Int32Array(toInt(soup.length / 3));
  // Most points are at six corners, so a small table, which stays in the processor's cache, is tried first.
  const bits = 32 - Math.clz32(triangles.length + (triangles.length >> 2) + 1);
  let count = bits > 10 ? numberPoints(soup, triangles, bits - 2) : -1;
  if (count < 0) count = numberPoints(soup, triangles, bits);
  const xyz = new Float64Array(3 * count);
  for (let corner = 0, vertex = 0; vertex < count; corner++) {
    if (triangles[corner] !== vertex) continue;
    // Adding 0 turns -0 into 0.
    for (let axis = 0; axis < 3; axis++) xyz[3 * vertex + axis] = soup[3 * corner + axis] + 0;
    vertex++;
  }
  return { xyz, triangles };
}

/** Returns, for each point of a list, the first that is at the same place. */
export function firstAtEachPlace(xyz: Float64Array): Int32Array {
  const firsts = new Int32Array(toInt(xyz.length / 3));
  const bits = 32 - Math.clz32(2 * firsts.length + 1);
  const slots = new Int32Array(1 << bits);
  for (let point = 0; point < firsts.length; point++) firsts[point] = findOrAddCorner(xyz, point, slots, bits);
  return firsts;
}

/** Gives each corner the number of its point, and returns how many there are, or -1 if the hash table gets too full. */
function numberPoints(soup: Float64Array, triangles: Int32Array, bits: int): int {
  // A slot holds one more than the first corner that had its point.
  const slots = new Int32Array(1 << bits);
  const most = toInt(0.8 * slots.length) + 1;
  let count = 0;
  for (let corner = 0; corner < triangles.length; corner++) {
    const first = findOrAddCorner(soup, corner, slots, bits);
    triangles[corner] = first === corner ? count++ : triangles[first];
    if (count > most) return -1;
  }
  return count;
}

/** Returns the first corner that is at the same point as this one. */
function findOrAddCorner(soup: Float64Array, corner: int, slots: Int32Array, bits: int): int {
  const x = soup[3 * corner];
  const y = soup[3 * corner + 1];
  const z = soup[3 * corner + 2];
  let hash = Math.imul(foldedBits(x + 0), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ foldedBits(y + 0), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ foldedBits(z + 0), 0x9e3779b1);
  let slot = hash >>> (32 - bits);
  for (; slots[slot] > 0; slot = (slot + 1) & (slots.length - 1)) {
    const other = slots[slot] - 1;
    if (soup[3 * other] === x && soup[3 * other + 1] === y && soup[3 * other + 2] === z) return other;
  }
  slots[slot] = corner + 1;
  return corner;
}

function withoutCollapsed(surface: Triangles): Triangles {
  const { triangles } = surface;
  const isKept = new Uint8Array(surface.solid.length);
  for (let triangle = 0; triangle < isKept.length; triangle++) {
    const a = triangles[3 * triangle];
    const b = triangles[3 * triangle + 1];
    const c = triangles[3 * triangle + 2];
    isKept[triangle] = a !== b && b !== c && c !== a ? 1 : 0;
  }
  return keepTriangles(surface, isKept);
}

/** A triangle given twice counts once. Two back to back are the wall between touching parts, and cancel. */
function withoutRepeats(surface: Triangles): Triangles {
  const { triangles } = surface;
  const isKept = new Uint8Array(surface.solid.length).fill(1);
  // For each vertex, this is the first halfedge on the present edge whose triangle has it for its third corner.
  const byWing = new Int32Array(countVertices(surface)).fill(-1);
  for (const halfedges of crowdedEdges(surface, pairOrdinaryEdges(surface))) {
    for (const halfedge of halfedges) {
      if (!isKept[triangleOf(halfedge)]) continue;
      const wing = triangles[previousHalfedge(halfedge)];
      const first = byWing[wing];
      if (first < 0) {
        byWing[wing] = halfedge;
        continue;
      }
      isKept[triangleOf(halfedge)] = 0;
      if (triangles[first] === triangles[halfedge]) continue;
      isKept[triangleOf(first)] = 0;
      byWing[wing] = -1;
    }
    for (const halfedge of halfedges) byWing[triangles[previousHalfedge(halfedge)]] = -1;
  }
  return keepTriangles(surface, isKept);
}

function endsOfOpenEdges(surface: LooseSurface): int[] {
  const isListed = new Uint8Array(countVertices(surface));
  const ends: int[] = [];
  for (const halfedge of halfedgesOf(surface.twins, OPEN))
    for (let end = 0; end < 2; end++) {
      const vertex = surface.triangles[end === 0 ? halfedge : nextHalfedge(halfedge)];
      if (!isListed[vertex]) ends.push(vertex);
      isListed[vertex] = 1;
    }
  return ends;
}

/** Returns the triangles' vertices once the near ends of open edges are merged. */
function stitchOpenEdges(surface: LooseSurface, tolerance: number): Int32Array {
  const { xyz, triangles } = surface;
  const ends = endsOfOpenEdges(surface);
  // The sweep runs along a slanted direction, since open edges often lie in one coordinate plane.
  const keys = new Float64Array(ends.length);
  for (let end = 0; end < ends.length; end++) keys[end] = dot(vectorAt(xyz, ends[end]), ANY_DIRECTION);
  const order = risingOrder(keys);
  const target = identity(countVertices(surface));
  for (let index = 0; index < order.length; index++) {
    const vertex = ends[order[index]];
    if (target[vertex] !== vertex) continue;
    for (let later = index + 1; later < order.length && keys[order[later]] - keys[order[index]] <= tolerance; later++)
      if (Math.sqrt(squaredDistance(xyz, vertex, ends[order[later]])) <= tolerance) target[ends[order[later]]] = vertex;
  }
  const stitched = new Int32Array(triangles.length);
  for (let corner = 0; corner < triangles.length; corner++) stitched[corner] = target[triangles[corner]];
  return stitched;
}
