import { identity } from '../basic/lists.js';
import { vectorAt, type Vector } from '../basic/vector.js';
import { boundsOf } from '../geometry/box.js';
import { polygonArea, simpleLoops, triangulate, type Loop } from '../geometry/polygon.js';
import { OPEN, pairHalfedges } from './edges.js';
import { nextHalfedge, triangleOf, withTriangles, type Triangles } from './triangles.js';

export interface Hole {
  readonly piece: number;
  readonly solid: number;
  readonly bounds: Float64Array;
  readonly area: number;
}

/** A surface in which every halfedge has a twin that runs the other way, so that winding numbers are exact. */
export interface ClosedSurface extends Triangles {
  readonly twins: Int32Array;
}

/** Puts a lid on every loop of unpaired edges. */
export function closeHoles(surface: Triangles): { closed: ClosedSurface; holes: Hole[] } {
  const { xyz, triangles, piece, solid } = surface;
  const twins = pairHalfedges(surface);
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const holes: Hole[] = [];
  const lids: number[] = [];
  const parents: number[] = [];
  for (const { rim, triangle } of rimsOf(triangles, twins)) {
    const points = rim.map(pointAt);
    holes.push({
      piece: piece[triangle],
      solid: solid[triangle],
      bounds: boundsOf(points.flat()),
      area: polygonArea(points).fan,
    });
    for (const vertex of triangulate(rim.toReversed(), [], pointAt))
      if (lids.push(vertex) % 3 === 0) parents.push(triangle);
  }
  if (!twins.some((twin) => twin < 0)) return { closed: { ...surface, twins }, holes };
  const closed = withLids(surface, lids, parents);
  return { closed: { ...closed, twins: pairHalfedges(closed) }, holes };
}

/** Each lid triangle takes the labels of its parent. */
export function withLids(surface: Triangles, lids: readonly number[], parents: readonly number[]): Triangles {
  const count = surface.piece.length;
  const lidded = withTriangles(surface, joined(surface.triangles, lids), joined(identity(count), parents));
  lidded.isLid.fill(1, count);
  return lidded;
}

function joined(first: Int32Array, second: readonly number[]): Int32Array {
  const both = new Int32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** The loops of unpaired edges. It first unpairs the twins that run the same way. */
export function* rimsOf(triangles: Int32Array, twins: Int32Array): Generator<{ rim: Loop; triangle: number }> {
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const twin = twins[halfedge];
    if (twin >= 0 && triangles[twin] === triangles[halfedge]) twins[halfedge] = twins[twin] = OPEN;
  }
  const seen = new Uint8Array(twins.length);
  for (let first = 0; first < twins.length; first++) {
    if (twins[first] >= 0 || seen[first]) continue;
    const walk: Loop = [];
    for (let halfedge = first; !seen[halfedge];) {
      seen[halfedge] = 1;
      walk.push(triangles[halfedge]);
      for (halfedge = nextHalfedge(halfedge); twins[halfedge] >= 0;) halfedge = nextHalfedge(twins[halfedge]);
    }
    for (const rim of simpleLoops(walk)) yield { rim, triangle: triangleOf(first) };
  }
}
