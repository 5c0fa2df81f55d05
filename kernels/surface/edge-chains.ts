import { findRoot, unite } from '../basic/union-find.js';
import { distance, mix, vectorAt, type Vector } from '../basic/vector.js';
import { emptyBox, includePoint } from '../geometry/box.js';
import { nextHalfedge, type Triangles } from './triangles.js';

/** Edges that touch each other. */
export interface EdgeChain {
  readonly edges: number;
  readonly length: number;
  /** The middle of its longest edge. */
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
