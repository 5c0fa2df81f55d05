// This file pairs the halfedges of a surface, and groups its triangles and edges by how they touch.
import { groupByKey } from '../basic/lists.js';
import { findRoot, unite } from '../basic/union-find.js';
import { cross, distance, dot, mix, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { emptyBox, includePoint } from '../geometry/box.js';
import { nextHalfedge, previousHalfedge, triangleOf, type Triangles } from './triangles.js';

/** This is the twin of a halfedge that is alone on its edge. */
export const OPEN = -1;
/** This is the twin of a halfedge that is one of several on its edge, and could not be paired. */
export const NON_MANIFOLD = -2;

export const isAllPaired = (twins: Int32Array): boolean => !twins.includes(OPEN) && !twins.includes(NON_MANIFOLD);

export function countTwins(twins: Int32Array, kind: number): number {
  let count = 0;
  for (let at = 0; at < twins.length; at++) if (twins[at] === kind) count++;
  return count;
}

export function halfedgesOf(twins: Int32Array, kind: number): number[] {
  const found: number[] = [];
  for (let at = twins.indexOf(kind); at >= 0; at = twins.indexOf(kind, at + 1)) found.push(at);
  return found;
}

/**
 * Calls `visit` for each edge with its last halfedge, and a table of each halfedge's earlier one on the same edge, or
 * -1.
 */
function forEachChain({ xyz, triangles }: Triangles, visit: (last: number, earlier: Int32Array) => void): void {
  const lows = new Int32Array(triangles.length);
  const highs = new Int32Array(triangles.length);
  for (let first = 0; first < triangles.length; first += 3)
    for (let halfedge = first + 2, to = triangles[first]; halfedge >= first; to = triangles[halfedge--]) {
      lows[halfedge] = Math.min(triangles[halfedge], to);
      highs[halfedge] = Math.max(triangles[halfedge], to);
    }
  const { starts, order } = groupByKey(lows, xyz.length / 3);
  const latest = new Int32Array(xyz.length / 3).fill(-1);
  // `lows` is no longer needed, so its memory is reused.
  const earlier = lows;
  for (let vertex = 0; vertex + 1 < starts.length; vertex++) {
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      earlier[order[at]] = latest[highs[order[at]]];
      latest[highs[order[at]]] = order[at];
    }
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      const last = latest[highs[order[at]]];
      if (last < 0) continue;
      latest[highs[order[at]]] = -1;
      visit(last, earlier);
    }
  }
}

function listChain(last: number, earlier: Int32Array): number[] {
  const halfedges: number[] = [];
  for (let halfedge = last; halfedge >= 0; halfedge = earlier[halfedge]) halfedges.push(halfedge);
  return halfedges.toReversed();
}

/** Calls `visit` with the halfedges of each edge that has more than two. */
export function forEachCrowdedEdge(surface: Triangles, visit: (halfedges: number[]) => void): void {
  forEachChain(surface, (last, earlier) => {
    if (earlier[last] >= 0 && earlier[earlier[last]] >= 0) visit(listChain(last, earlier));
  });
}

/** Returns each halfedge's twin. The two on an ordinary edge are paired even if they run the same way. */
export function pairHalfedges(surface: Triangles, pairNonManifold = true): Int32Array {
  const twins = new Int32Array(surface.triangles.length).fill(NON_MANIFOLD);
  forEachChain(surface, (last, earlier) => {
    const other = earlier[last];
    if (other < 0) {
      twins[last] = OPEN;
    } else if (earlier[other] < 0) {
      twins[last] = other;
      twins[other] = last;
    } else if (pairNonManifold) {
      pairAroundEdge(surface, listChain(last, earlier), twins);
    }
  });
  return twins;
}

/**
 * Where as many triangles run each way, each is paired with the next one behind it, so that each pair bounds one wedge
 * of solid.
 */
function pairAroundEdge({ xyz, triangles }: Triangles, halfedges: readonly number[], twins: Int32Array): void {
  const from = triangles[halfedges[0]];
  const isForward = (halfedge: number): boolean => triangles[halfedge] === from;
  if (2 * halfedges.filter(isForward).length !== halfedges.length) return;
  const origin = vectorAt(xyz, from);
  const along = unit(subtract(vectorAt(xyz, triangles[nextHalfedge(halfedges[0])]), origin));
  const across = unit(cross(along, [0.31, 0.57, 0.76]));
  const angleOf = (halfedge: number): number => {
    const wing = subtract(vectorAt(xyz, triangles[previousHalfedge(halfedge)]), origin);
    // Coincident triangles are told apart by leaning each toward its own solid.
    return Math.atan2(dot(wing, cross(along, across)), dot(wing, across)) + (isForward(halfedge) ? -1e-5 : 1e-5);
  };
  const waiting: number[] = [];
  const sorted = halfedges.toSorted((a, b) => angleOf(a) - angleOf(b));
  for (const halfedge of [...sorted, ...sorted]) {
    if (twins[halfedge] >= 0 || waiting.includes(halfedge)) continue;
    const partner = isForward(halfedge) ? waiting.pop() : void waiting.push(halfedge);
    if (partner !== undefined) [twins[halfedge], twins[partner]] = [partner, halfedge];
  }
}

/**
 * Labels the groups of triangles joined by twins. `reach` is told of each halfedge by which a new triangle is entered
 * from its twin.
 */
export function floodTriangles(
  twins: Int32Array,
  reach?: (halfedge: number) => void,
): { labels: Int32Array; count: number } {
  const labels = new Int32Array(twins.length / 3).fill(-1);
  let count = 0;
  for (let seed = 0; seed < labels.length; seed++) {
    if (labels[seed] >= 0) continue;
    labels[seed] = count;
    for (const queue = [seed]; queue.length > 0;) {
      const triangle = queue.pop()!;
      for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
        const twin = twins[halfedge];
        if (twin < 0 || labels[triangleOf(twin)] >= 0) continue;
        labels[triangleOf(twin)] = count;
        reach?.(twin);
        queue.push(triangleOf(twin));
      }
    }
    count++;
  }
  return { labels, count };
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
