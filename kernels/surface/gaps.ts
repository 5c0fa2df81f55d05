// This file finds the widest gap at the open edges of a surface.
import { add, cross, dot, mix, scale, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { buildBvh } from '../geometry/bvh.js';
import { TriangleQueries } from '../geometry/triangle-queries.js';
import { halfedgesOf, OPEN } from './edges.js';
import { findOpenings } from './openings.js';
import { nextHalfedge, normalOf, triangleOf, type LooseSurface } from './triangles.js';

export interface Gap {
  readonly width: number;
  /** This is its middle. */
  readonly position: Vector;
}

/** If there are more open edges than this, an even sample is tried. */
const MAX_EDGES = 30_000;
/** A hole under this share of the surface's size is measured from its edges alone. */
const MIN_OPENING = 1e-3;
/** A ball is empty if nothing is within this share of its radius. */
const EMPTY = 0.999;

/**
 * Returns the widest ball that fits between an open edge and whatever faces it. The end of a tube faces nothing, so
 * there, as in any hole, it is no wider than the largest circle in the boundary loop. A sheet's free edge has no gap.
 */
export function widestGap(surface: LooseSurface, span: number): Gap | undefined {
  const { xyz, triangles } = surface;
  const open = halfedgesOf(surface.twins, OPEN);
  if (open.length === 0) return undefined;
  const queries = new TriangleQueries(xyz, triangles, buildBvh(xyz, triangles));
  const openingAt = new Map(
    findOpenings(surface, MIN_OPENING * span).flatMap((opening) => opening.cap.map((vertex) => [vertex, opening])),
  );
  let widest: Gap | undefined;
  for (let index = 0; index < open.length; index += Math.ceil(open.length / MAX_EDGES)) {
    const ends = [triangles[open[index]], triangles[nextHalfedge(open[index])]];
    const [from, to] = ends.map((vertex) => vectorAt(xyz, vertex));
    const start = mix(from, to, 0.5);
    const outward = unit(cross(subtract(to, from), normalOf(surface, triangleOf(open[index]))));
    const opening = openingAt.get(ends[0]) === openingAt.get(ends[1]) ? openingAt.get(ends[0]) : undefined;
    const least = (widest?.width ?? 0) / 2;
    const most = opening ? opening.width / 2 : span;
    if (
      !(most > least && dot(outward, outward) > 0.5) ||
      queries.nearest(add(start, scale(outward, least)), EMPTY * least)
    )
      continue;
    const radius = shrinkBall(queries, start, outward, most);
    if (opening && radius > 0.9 * most) widest = { width: opening.width, position: opening.middle };
    else if (radius > least && radius < most)
      widest = { width: 2 * radius, position: add(start, scale(outward, radius)) };
  }
  return widest;
}

/**
 * Returns the largest empty ball that touches `start` from the side `outward`: each try passes through what spoilt the
 * last.
 */
function shrinkBall(queries: TriangleQueries, start: Vector, outward: Vector, radius: number): number {
  for (let step = 0; step < 40; step++) {
    if (!queries.nearest(add(start, scale(outward, radius)), EMPTY * radius)) return radius;
    const chord = subtract(vectorAt(queries.foot, 0), start);
    radius = dot(chord, chord) / (2 * dot(chord, outward));
    if (!(radius > 0)) break;
  }
  return 0;
}
