// This file pairs the halfedges of a surface, and groups its triangles and edges by how they touch.
import { groupByKey, sortedBy } from '../basic/lists.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../basic/subset.js';
import { findRoot, unite } from '../basic/union-find.js';
import { cross, distance, dot, mix, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { emptyBox, includePoint } from '../geometry/box.js';
import {
  countVertices,
  nextHalfedge,
  previousHalfedge,
  triangleOf,
  type IndexedTriangles,
  type Triangles,
} from './triangles.js';

/** This is the twin of a halfedge that is alone on its edge. */
export const OPEN = -1;
/** This is the twin of a halfedge that is one of several on its edge, and could not be paired. */
export const NON_MANIFOLD = -2;

export const isAllPaired = (twins: Int32Array): boolean => !twins.includes(OPEN) && !twins.includes(NON_MANIFOLD);

export const countTwins = compiled('countTwins', (twins: Int32Array, kind: int): int => {
  let count = 0;
  for (let at = 0; at < twins.length; at++) if (twins[at] === kind) count++;
  return count;
});

export function halfedgesOf(twins: Int32Array, kind: int): int[] {
  const found: int[] = [];
  for (let at = twins.indexOf(kind); at >= 0; at = twins.indexOf(kind, at + 1)) found.push(at);
  return found;
}

/** Returns each halfedge's twin. The two on an ordinary edge are paired even if they run the same way. */
export const pairOrdinaryEdges = compiled('pairOrdinaryEdges', (surface: IndexedTriangles): Int32Array => {
  const { triangles } = surface;
  // The halfedges are chained by their lower vertices. Each link is replaced by the twin as the chains are walked.
  const firsts = new Int32Array(countVertices(surface)).fill(-1);
  const twins = new Int32Array(triangles.length);
  const highs = new Int32Array(triangles.length);
  for (let first = 0; first < triangles.length; first += 3)
    for (let halfedge = first + 2, to = triangles[first]; halfedge >= first; to = triangles[halfedge--]) {
      const low = Math.min(triangles[halfedge], to);
      highs[halfedge] = Math.max(triangles[halfedge], to);
      twins[halfedge] = firsts[low];
      firsts[low] = halfedge;
    }
  // For each higher vertex, this holds the last lower vertex that had an edge to it, and that edge's first halfedge.
  const seen = new Int32Array(2 * firsts.length).fill(-1);
  for (let low = 0; low < firsts.length; low++)
    for (let next = firsts[low]; next >= 0;) {
      const halfedge = next;
      const at = 2 * highs[halfedge];
      next = twins[halfedge];
      if (seen[at] !== low) {
        seen[at] = low;
        seen[at + 1] = halfedge;
        twins[halfedge] = OPEN;
      } else addToEdge(twins, seen[at + 1], halfedge);
    }
  return twins;
});

function addToEdge(twins: Int32Array, first: int, halfedge: int): void {
  if (twins[first] === OPEN) {
    twins[first] = halfedge;
    twins[halfedge] = first;
    return;
  }
  if (twins[first] >= 0) twins[twins[first]] = NON_MANIFOLD;
  twins[first] = NON_MANIFOLD;
  twins[halfedge] = NON_MANIFOLD;
}

/** Returns the halfedges of each edge that has more than two, given the twins of the ordinary edges. */
export function crowdedEdges(surface: IndexedTriangles, twins: Int32Array): int[][] {
  const { triangles } = surface;
  const crowded = halfedgesOf(twins, NON_MANIFOLD);
  const edges: int[][] = [];
  if (crowded.length === 0) return edges;
  const lows = new Int32Array(crowded.length);
  for (let index = 0; index < crowded.length; index++)
    lows[index] = Math.min(triangles[crowded[index]], triangles[nextHalfedge(crowded[index])]);
  const { order } = groupByKey(lows, countVertices(surface));
  const edgeTo = new Int32Array(countVertices(surface)).fill(-1);
  for (let at = 0, firstOfLow = 0; at < order.length; at++) {
    if (at > 0 && lows[order[at]] !== lows[order[at - 1]]) firstOfLow = edges.length;
    const halfedge = crowded[order[at]];
    const high = Math.max(triangles[halfedge], triangles[nextHalfedge(halfedge)]);
    if (edgeTo[high] >= firstOfLow) edges[edgeTo[high]].push(halfedge);
    else edgeTo[high] = edges.push([halfedge]) - 1;
  }
  return edges;
}

/** Returns each halfedge's twin, and pairs what it can round the edges that have more than two. */
export const pairHalfedges = compiled('pairHalfedges', (surface: IndexedTriangles): Int32Array => {
  const twins = pairOrdinaryEdges(surface);
  const crowded = crowdedEdges(surface, twins);
  if (crowded.length === 0) return twins;
  const { labels } = floodTriangles(surface.triangles, twins);
  for (const halfedges of crowded) {
    const scratch = openScratch();
    if (!pairWithinGroups(surface.triangles, labels, halfedges, twins)) pairAroundEdge(surface, halfedges, twins);
    closeScratch(scratch);
  }
  return twins;
});

/**
 * Solids that overlap may share an edge, and their triangles there may coincide. If each group has just two, which run
 * opposite ways, it is a solid of its own. Returns false if that is not so.
 */
function pairWithinGroups(
  triangles: Int32Array,
  labels: Int32Array,
  halfedges: readonly int[],
  twins: Int32Array,
): boolean {
  const partners: int[] = [];
  for (const halfedge of halfedges) {
    const own: int[] = [];
    for (const other of halfedges)
      if (other !== halfedge && labels[triangleOf(other)] === labels[triangleOf(halfedge)]) own.push(other);
    if (own.length !== 1 || triangles[own[0]] === triangles[halfedge]) return false;
    partners.push(own[0]);
  }
  for (let index = 0; index < halfedges.length; index++) twins[halfedges[index]] = partners[index];
  return true;
}

/** Nothing is likely to lie along this direction or across it. */
export const ANY_DIRECTION: Vector = [0.31, 0.57, 0.76];

/**
 * Where as many triangles run each way, each is paired with the next one behind it, so that each pair bounds one wedge
 * of solid.
 */
function pairAroundEdge({ xyz, triangles }: IndexedTriangles, halfedges: readonly int[], twins: Int32Array): void {
  const from = triangles[halfedges[0]];
  let forward = 0;
  for (const halfedge of halfedges) if (triangles[halfedge] === from) forward++;
  if (2 * forward !== halfedges.length) return;
  const origin = vectorAt(xyz, from);
  const along = unit(subtract(vectorAt(xyz, triangles[nextHalfedge(halfedges[0])]), origin));
  const across = unit(cross(along, ANY_DIRECTION));
  const angles: number[] = [];
  for (const halfedge of halfedges) {
    const wing = subtract(vectorAt(xyz, triangles[previousHalfedge(halfedge)]), origin);
    // Coincident triangles are told apart by leaning each toward its own solid.
    const lean = triangles[halfedge] === from ? -1e-5 : 1e-5;
    angles.push(Math.atan2(dot(wing, cross(along, across)), dot(wing, across)) + lean);
  }
  const waiting: int[] = [];
  const sorted = sortedBy(halfedges, angles);
  for (const halfedge of sorted.concat(sorted)) {
    if (twins[halfedge] >= 0 || waiting.includes(halfedge)) continue;
    if (triangles[halfedge] !== from) waiting.push(halfedge);
    else if (waiting.length > 0) {
      twins[halfedge] = waiting.pop()!;
      twins[twins[halfedge]] = halfedge;
    }
  }
}

/** Each triangle has the label of its group, and a mark if it must be turned over to agree with the group's first. */
export interface TriangleGroups {
  readonly labels: Int32Array;
  readonly count: int;
  readonly isFlipped: Uint8Array;
}

/** Labels the groups of triangles that are joined by twins. */
export function floodTriangles(triangles: Int32Array, twins: Int32Array): TriangleGroups {
  const labels = new Int32Array(toInt(twins.length / 3)).fill(-1);
  const isFlipped = new Uint8Array(labels.length);
  const stack = new Int32Array(labels.length);
  let count = 0;
  for (let seed = 0; seed < labels.length; seed++) {
    if (labels[seed] >= 0) continue;
    labels[seed] = count;
    stack[0] = seed;
    for (let depth = 1; depth > 0;) {
      const triangle = stack[--depth];
      for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
        const twin = twins[halfedge];
        const other = triangleOf(twin);
        if (twin < 0 || labels[other] >= 0) continue;
        labels[other] = count;
        isFlipped[other] = isFlipped[triangle] ^ (triangles[twin] === triangles[halfedge] ? 1 : 0);
        stack[depth++] = other;
      }
    }
    count++;
  }
  return { labels, count, isFlipped };
}

/** A chain is a set of edges that touch each other. */
export interface EdgeChain {
  readonly edges: number;
  readonly length: number;
  /** It is the middle of its longest edge. */
  readonly position: Vector;
  readonly bounds: Float64Array;
}

/** Groups edges, each given by one halfedge. The longest chain comes first. */
export function chainsOf({ xyz, triangles }: Triangles, halfedges: readonly number[]): EdgeChain[] {
  const forest = new Int32Array(halfedges.length > 0 ? xyz.length / 3 : 0);
  for (const halfedge of halfedges) unite(forest, triangles[halfedge], triangles[nextHalfedge(halfedge)]);
  const chains = new Map<
    number,
    { edges: number; length: number; longest: number; position: Vector; bounds: Float64Array }
  >();
  for (const halfedge of halfedges) {
    const from = vectorAt(xyz, triangles[halfedge]);
    const to = vectorAt(xyz, triangles[nextHalfedge(halfedge)]);
    const root = findRoot(forest, triangles[halfedge]);
    const length = distance(from, to);
    if (!chains.has(root)) chains.set(root, { edges: 0, length: 0, longest: 0, position: from, bounds: emptyBox() });
    const chain = chains.get(root)!;
    chain.edges++;
    chain.length += length;
    if (length > chain.longest) [chain.longest, chain.position] = [length, mix(from, to, 0.5)];
    for (const end of [from, to]) includePoint(chain.bounds, end, 0);
  }
  return [...chains.values()].toSorted((a, b) => b.length - a.length);
}
