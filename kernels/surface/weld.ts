// This file welds a triangle soup into an indexed surface, and orients its pieces.
import { groupByKey, identity } from '../basic/lists.js';
import { distance, dot, vectorAt } from '../basic/vector.js';
import { floodTriangles, forEachCrowdedEdge, isAllPaired, OPEN, pairHalfedges } from './edges.js';
import {
  flipTriangle,
  keepTriangles,
  nextHalfedge,
  previousHalfedge,
  triangleOf,
  type Triangles,
} from './triangles.js';

/** A loose surface need not be closed. A halfedge that is not one of a pair has a negative twin. */
export interface LooseSurface extends Triangles {
  readonly twins: Int32Array;
}

export const paired = (surface: Triangles): LooseSurface => ({ ...surface, twins: pairHalfedges(surface, false) });

/** Indexes a soup (nine numbers a triangle) by merging equal points. */
export function indexSoup(soup: Float64Array, solid: Int32Array): LooseSurface {
  const labels = { solid, piece: new Int32Array(solid.length), isCap: new Uint8Array(solid.length) };
  return paired(withoutCollapsed({ ...mergeEqualPoints(soup), ...labels }));
}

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
export function weld(indexed: LooseSurface, tolerance: number): LooseSurface {
  if (isAllPaired(indexed.twins)) return indexed;
  const stitched = { ...indexed, triangles: indexed.triangles.slice() };
  stitchOpenEdges(stitched, indexed.twins, tolerance);
  const surface = withoutRepeats(withoutCollapsed(stitched));
  return { ...surface, twins: pairHalfedges(surface) };
}

function mergeEqualPoints(soup: Float64Array): { xyz: Float64Array; triangles: Int32Array } {
  const triangles = new Int32Array(soup.length / 3);
  const xyz = new Float64Array(soup.length + 3);
  const words = new Int32Array(xyz.buffer);
  const bits = Math.ceil(Math.log2(1.5 * triangles.length + 2));
  const slots = new Int32Array(2 ** bits);
  let count = 0;
  for (let corner = 0; corner < triangles.length; corner++) {
    // Adding 0 turns -0 into 0, so that equal numbers have equal bits.
    const x = (xyz[3 * count] = soup[3 * corner] + 0);
    const y = (xyz[3 * count + 1] = soup[3 * corner + 1] + 0);
    const z = (xyz[3 * count + 2] = soup[3 * corner + 2] + 0);
    let hash = 0;
    for (let word = 6 * count; word < 6 * count + 6; word++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ words[word], 0x9e3779b1);
    let slot = hash >>> (32 - bits);
    for (
      let at = 3 * slots[slot] - 3;
      at >= 0 && (xyz[at] !== x || xyz[at + 1] !== y || xyz[at + 2] !== z);
      at = 3 * slots[slot] - 3
    ) {
      slot = (slot + 1) & (slots.length - 1);
    }
    if (slots[slot] === 0) slots[slot] = ++count;
    triangles[corner] = slots[slot] - 1;
  }
  return { xyz: xyz.slice(0, 3 * count), triangles };
}

function withoutCollapsed(surface: Triangles): Triangles {
  const { triangles: ids } = surface;
  return keepTriangles(
    surface,
    (t) => ids[3 * t] !== ids[3 * t + 1] && ids[3 * t + 1] !== ids[3 * t + 2] && ids[3 * t + 2] !== ids[3 * t],
  );
}

/** A triangle given twice counts once. Two back to back are the wall between touching parts, and cancel. */
function withoutRepeats(surface: Triangles): Triangles {
  const { triangles } = surface;
  const dropped = new Uint8Array(surface.solid.length);
  forEachCrowdedEdge(surface, (halfedges) => {
    const byWing = new Map<number, number>();
    for (const halfedge of halfedges) {
      if (dropped[triangleOf(halfedge)]) continue;
      const wing = triangles[previousHalfedge(halfedge)];
      const first = byWing.get(wing);
      if (first === undefined) {
        byWing.set(wing, halfedge);
        continue;
      }
      dropped[triangleOf(halfedge)] = 1;
      if (triangles[first] === triangles[halfedge]) continue;
      dropped[triangleOf(first)] = 1;
      byWing.delete(wing);
    }
  });
  return keepTriangles(surface, (triangle) => !dropped[triangle]);
}

function stitchOpenEdges({ xyz, triangles }: Triangles, twins: Int32Array, tolerance: number): void {
  const open = new Set<number>();
  twins.forEach(
    (twin, halfedge) => twin === OPEN && open.add(triangles[halfedge]).add(triangles[nextHalfedge(halfedge)]),
  );
  // The sweep runs along a slanted direction, since open edges often lie in one coordinate plane.
  const swept = Array.from(open, (vertex) => ({
    vertex,
    key: dot(vectorAt(xyz, vertex), [0.31, 0.57, 0.76]),
  })).toSorted((a, b) => a.key - b.key);
  const target = identity(xyz.length / 3);
  swept.forEach(({ vertex, key }, index) => {
    if (target[vertex] !== vertex) return;
    for (let later = index + 1; later < swept.length && swept[later].key - key <= tolerance; later++) {
      const other = swept[later].vertex;
      if (distance(vectorAt(xyz, vertex), vectorAt(xyz, other)) <= tolerance) target[other] = vertex;
    }
  });
  triangles.forEach((vertex, corner) => (triangles[corner] = target[vertex]));
}

/** Labels the connected pieces, gives each its own vertices, and turns its triangles to agree with each other. */
export function orientPieces(surface: Triangles, twins: Int32Array): Triangles {
  const { triangles } = surface;
  const flipped = new Uint8Array(surface.solid.length);
  const { labels, count } = floodTriangles(twins, (halfedge) => {
    const disagrees = triangles[halfedge] === triangles[twins[halfedge]] ? 1 : 0;
    flipped[triangleOf(halfedge)] = flipped[triangleOf(twins[halfedge])] ^ disagrees;
  });
  const oriented = { ...surface, piece: labels, ...separateVertices(surface, labels, count) };
  flipped.forEach((flip, triangle) => flip && flipTriangle(oriented, triangle));
  return oriented;
}

function separateVertices(
  { xyz, triangles }: Triangles,
  piece: Int32Array,
  pieces: number,
): { xyz: Float64Array; triangles: Int32Array } {
  if (pieces === 1) return { xyz, triangles: triangles.slice() };
  const separate = new Int32Array(triangles.length);
  const copies: number[] = [];
  const lastPiece = new Int32Array(xyz.length / 3).fill(-1);
  const copy = new Int32Array(xyz.length / 3);
  for (const triangle of groupByKey(piece, pieces).order) {
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
      const vertex = triangles[corner];
      if (lastPiece[vertex] !== piece[triangle])
        copy[vertex] = copies.push(xyz[3 * vertex], xyz[3 * vertex + 1], xyz[3 * vertex + 2]) / 3 - 1;
      lastPiece[vertex] = piece[triangle];
      separate[corner] = copy[vertex];
    }
  }
  return { xyz: new Float64Array(copies), triangles: separate };
}
