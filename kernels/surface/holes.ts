import { boundsOf } from '../geometry/box.js';
import { polygonArea, simpleLoops, triangulate, type Loop } from '../geometry/polygon.js';
import { identity } from '../linear/lists.js';
import { vectorAt, type Vector } from '../linear/vector.js';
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
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const twin = twins[halfedge];
    if (twin >= 0 && triangles[twin] === triangles[halfedge]) twins[halfedge] = twins[twin] = OPEN;
  }
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const holes: Hole[] = [];
  const lids: number[] = [];
  const parents: number[] = [];
  for (const { rim, triangle } of rims(triangles, twins)) {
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
  const closed = withTriangles(surface, joined(triangles, lids), joined(identity(piece.length), parents));
  closed.isLid.fill(1, piece.length);
  return { closed: { ...closed, twins: pairHalfedges(closed) }, holes };
}

function joined(first: Int32Array, second: readonly number[]): Int32Array {
  const both = new Int32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

function* rims(triangles: Int32Array, twins: Int32Array): Generator<{ rim: Loop; triangle: number }> {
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
