// This file prepares a surface for projection, which does not need it to be closed.
import { groupByKey } from '../basic/lists.js';
import { compiled, toInt } from '../basic/subset.js';
import { cosDegrees } from '../basic/vector.js';
import { boxSize, grownBox } from '../geometry/box.js';
import { buildBvh, type Bvh } from '../geometry/bvh.js';
import { BoxSearch, TriangleQueries } from '../geometry/triangle-queries.js';
import { halfedgesOf, OPEN } from './edges.js';
import { FEATURE_EDGE, type Features } from './features.js';
import { orientPieces } from './orient.js';
import { keepGroups, keepTriangles } from './select.js';
import {
  boundPieces,
  cosineBetween,
  countVertices,
  measureTriangles,
  nextHalfedge,
  triangleOf,
  type LooseSurface,
  type Triangles,
} from './triangles.js';
import { paired } from './weld.js';

/** Finds the pieces, with no repair but to drop the triangles that repeat another, whichever way they face. */
export function joinLoosely(indexed: LooseSurface): LooseSurface {
  const { oriented } = orientPieces(withoutCopies(indexed) ?? indexed);
  return paired(oriented);
}

/** Returns undefined if there are none. */
const withoutCopies = compiled('withoutCopies', (surface: Triangles): LooseSurface | undefined => {
  const { triangles: ids, solid } = surface;
  const lows = new Int32Array(solid.length);
  const highs = new Int32Array(solid.length);
  const sums = new Int32Array(solid.length);
  for (let triangle = 0; triangle < solid.length; triangle++) {
    const at = 3 * triangle;
    lows[triangle] = Math.min(ids[at], ids[at + 1], ids[at + 2]);
    highs[triangle] = Math.max(ids[at], ids[at + 1], ids[at + 2]);
    sums[triangle] = (ids[at] + ids[at + 1] + ids[at + 2]) | 0;
  }
  const { order } = groupByKey(lows, countVertices(surface));
  /** For each high corner, this starts a chain of the kept triangles that have it, the latest first. */
  const latest = new Int32Array(countVertices(surface)).fill(-1);
  /** For each kept triangle, this is the next in its chain. */
  const earlier = new Int32Array(solid.length);
  const isKept = new Uint8Array(solid.length).fill(1);
  for (const triangle of order) {
    for (let other = latest[highs[triangle]]; other >= 0 && lows[other] === lows[triangle]; other = earlier[other])
      if (sums[other] === sums[triangle]) isKept[triangle] = 0;
    if (!isKept[triangle]) continue;
    earlier[triangle] = latest[highs[triangle]];
    latest[highs[triangle]] = triangle;
  }
  const single = keepTriangles(surface, isKept);
  return single === surface ? undefined : paired(single);
});

/**
 * Drops the pieces that are under their solid's size, and have nothing else within that distance. Returns their bounds
 * too.
 */
export function withoutSpecks(
  surface: LooseSurface,
  bvh: Bvh,
  sizeBySolid: readonly number[],
): { kept: LooseSurface; specks: Float64Array[] } {
  const { isSpeck, specks } = findSpecks(surface, bvh, sizeBySolid);
  if (specks.length === 0) return { kept: surface, specks };
  return {
    kept: paired(
      keepGroups(
        surface,
        surface.piece,
        Array.from(isSpeck, (mark) => !mark),
      ),
    ),
    specks,
  };
}

const findSpecks = compiled(
  'findSpecks',
  (surface: Triangles, bvh: Bvh, sizeBySolid: readonly number[]): { isSpeck: Uint8Array; specks: Float64Array[] } => {
    const { xyz, triangles, piece, solid } = surface;
    const boxes = boundPieces(surface);
    const isSpeck = new Uint8Array(toInt(boxes.length / 6));
    const sizes = new Float64Array(isSpeck.length);
    const counts = new Int32Array(isSpeck.length);
    for (let triangle = 0; triangle < piece.length; triangle++) {
      sizes[piece[triangle]] = sizeBySolid[solid[triangle]];
      counts[piece[triangle]]++;
    }
    const search = new BoxSearch(new TriangleQueries(xyz, triangles, bvh));
    const specks: Float64Array[] = [];
    for (let id = 0; id < isSpeck.length; id++) {
      const box = boxes.slice(6 * id, 6 * id + 6);
      const [x, y, z] = boxSize(box);
      if (!(Math.max(x, y, z) < sizes[id]) || search.list(grownBox(box, sizes[id]), counts[id] + 1) > counts[id])
        continue;
      isSpeck[id] = 1;
      specks.push(box);
    }
    return { isSpeck, specks };
  },
);

/**
 * Finds the sharp edges between paired triangles. An open edge does not count, since refining at a hole would open it.
 */
export function looseFeatures(surface: LooseSurface, angle: number): Features {
  const { twins } = surface;
  const { normal, area } = measureTriangles(surface);
  const isCrease = new Uint8Array(twins.length);
  const smooth = cosDegrees(angle + 0.01);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const a = triangleOf(halfedge);
    const b = triangleOf(twins[halfedge]);
    if (twins[halfedge] < 0 || area[a] === 0 || area[b] === 0) continue;
    if (cosineBetween(normal, a, b) < smooth) isCrease[halfedge] = FEATURE_EDGE;
  }
  return { normal, area, isCrease, isCorner: new Uint8Array(countVertices(surface)) };
}

/** Returns the open edges, as triangles with a repeated corner. */
export function openEdgeQueries({
  xyz,
  triangles,
  twins,
}: Pick<LooseSurface, 'xyz' | 'triangles' | 'twins'>): TriangleQueries {
  const ends = halfedgesOf(twins, OPEN).flatMap((halfedge) => [
    triangles[halfedge],
    triangles[nextHalfedge(halfedge)],
    triangles[nextHalfedge(halfedge)],
  ]);
  const edges = Int32Array.from(ends);
  return new TriangleQueries(xyz, edges, buildBvh(xyz, edges));
}
