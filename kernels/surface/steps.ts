import { distance, dot, mix, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import type { ClosedSurface } from './holes.js';
import { nextHalfedge, previousHalfedge, triangleOf } from './triangles.js';

const MOST_TRIANGLES_CROSSED = 12;

/** Walks straight away from the middle of an edge, over its triangle, for `reach`. Gives the place and triangle where it ends. */
export function walkFrom(
  { xyz, triangles, twins }: ClosedSurface,
  halfedge: number,
  reach: number,
): { place: Vector; triangle: number } | undefined {
  const tail = (edge: number): Vector => vectorAt(xyz, triangles[edge]);
  const start = mix(tail(halfedge), tail(nextHalfedge(halfedge)), 0.5);
  const along = subtract(tail(nextHalfedge(halfedge)), tail(halfedge));
  const heightOf = (edge: number): number => dot(subtract(tail(edge), start), along);
  for (let crossed = 0, entry = start; crossed < MOST_TRIANGLES_CROSSED; crossed++) {
    const exit = heightOf(previousHalfedge(halfedge)) < 0 ? nextHalfedge(halfedge) : previousHalfedge(halfedge);
    const place = mix(
      tail(exit),
      tail(nextHalfedge(exit)),
      heightOf(exit) / (heightOf(exit) - heightOf(nextHalfedge(exit))),
    );
    const span = distance(entry, place);
    if (span >= reach) return { place: mix(entry, place, reach / span), triangle: triangleOf(halfedge) };
    [entry, halfedge, reach] = [place, twins[exit], reach - span];
  }
  return undefined;
}

/**
 * Whether a sharp edge belongs to a step or a fold that is over within `reach`, with the same smooth wall on both sides.
 * CAD exports have these along their seams. Following one makes slivers, and leaving it out moves the wall by half its height.
 */
export function isTinyStep(
  surface: ClosedSurface,
  normals: Float64Array,
  halfedge: number,
  reach: number,
  smooth: number,
): boolean {
  const [left, right] = [halfedge, surface.twins[halfedge]].map((side) => walkFrom(surface, side, reach));
  if (!left || !right) return false;
  const a = vectorAt(normals, left.triangle);
  const b = vectorAt(normals, right.triangle);
  const chord = unit(subtract(left.place, right.place));
  return dot(a, b) > smooth && Math.max(dot(a, chord) ** 2, dot(b, chord) ** 2) < 1 - smooth ** 2;
}
