// This file prepares a surface for projection, which does not need it to be closed.
import { groupByKey } from '../basic/lists.js';
import { cosDegrees } from '../basic/vector.js';
import { boxSize, emptyBox, grownBox, includePoint } from '../geometry/box.js';
import { buildBvh, type Bvh } from '../geometry/bvh.js';
import { BoxSearch, TriangleQueries } from '../geometry/triangle-queries.js';
import { OPEN } from './edges.js';
import { FEATURE_EDGE, type Features } from './features.js';
import { countPieces, keepTriangles, measureTriangles, nextHalfedge, triangleOf, type Triangles } from './triangles.js';
import { orientPieces, paired, type LooseSurface } from './weld.js';

/** Finds the pieces, with no repair but to drop the triangles that repeat another, whichever way they face. */
export function joinLoosely(indexed: LooseSurface): LooseSurface {
  const single = withoutCopies(indexed);
  return paired(orientPieces(single, (single === indexed ? indexed : paired(single)).twins));
}

function withoutCopies(surface: Triangles): Triangles {
  const { triangles: ids, solid, xyz } = surface;
  const lows = new Int32Array(solid.length);
  const highs = new Int32Array(solid.length);
  const sums = new Int32Array(solid.length);
  for (let triangle = 0; triangle < solid.length; triangle++) {
    const at = 3 * triangle;
    lows[triangle] = Math.min(ids[at], ids[at + 1], ids[at + 2]);
    highs[triangle] = Math.max(ids[at], ids[at + 1], ids[at + 2]);
    sums[triangle] = ids[at] + ids[at + 1] + ids[at + 2];
  }
  const { order } = groupByKey(lows, xyz.length / 3);
  /** For each high corner, this starts a chain of the kept triangles that have it, the latest first. */
  const latest = new Int32Array(xyz.length / 3).fill(-1);
  /** For each kept triangle, this is the next in its chain. */
  const earlier = new Int32Array(solid.length);
  const isCopy = new Uint8Array(solid.length);
  for (const triangle of order) {
    for (let other = latest[highs[triangle]]; other >= 0 && lows[other] === lows[triangle]; other = earlier[other])
      if (sums[other] === sums[triangle]) isCopy[triangle] = 1;
    if (isCopy[triangle]) continue;
    earlier[triangle] = latest[highs[triangle]];
    latest[highs[triangle]] = triangle;
  }
  return keepTriangles(surface, (triangle) => !isCopy[triangle]);
}

/**
 * Drops the pieces that are under their solid's size, and have nothing else within that distance. Returns their bounds
 * too.
 */
export function withoutSpecks(
  surface: LooseSurface,
  bvh: Bvh,
  sizeBySolid: readonly number[],
): { kept: LooseSurface; specks: Float64Array[] } {
  const { xyz, triangles, piece, solid } = surface;
  const boxes = Array.from({ length: countPieces(surface) }, emptyBox);
  const sizes = new Float64Array(piece.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    includePoint(boxes[piece[triangleOf(corner)]], xyz, 3 * triangles[corner]);
    sizes[piece[triangleOf(corner)]] = sizeBySolid[solid[triangleOf(corner)]];
  }
  const small = [...boxes.keys()].filter((id) => Math.max(...boxSize(boxes[id])) < sizes[id]);
  if (small.length === 0) return { kept: surface, specks: [] };
  const search = new BoxSearch(new TriangleQueries(xyz, triangles, bvh));
  const { starts } = groupByKey(piece, boxes.length);
  const isAlone = (id: number): boolean =>
    search.list(grownBox(boxes[id], sizes[id]), starts[id + 1] - starts[id] + 1) <= starts[id + 1] - starts[id];
  const specks = new Set(small.filter(isAlone));
  return {
    kept: specks.size > 0 ? paired(keepTriangles(surface, (triangle) => !specks.has(piece[triangle]))) : surface,
    specks: Array.from(specks, (id) => boxes[id]),
  };
}

/**
 * Finds the sharp edges between paired triangles. An open edge does not count, since refining at a hole would open it.
 */
export function looseFeatures(surface: LooseSurface, angle: number): Features {
  const { twins, xyz } = surface;
  const { normal, area } = measureTriangles(surface);
  const isCrease = new Uint8Array(twins.length);
  const smooth = cosDegrees(angle + 0.01);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const a = triangleOf(halfedge);
    const b = triangleOf(twins[halfedge]);
    if (twins[halfedge] < 0 || area[a] === 0 || area[b] === 0) continue;
    const cosine =
      normal[3 * a] * normal[3 * b] + normal[3 * a + 1] * normal[3 * b + 1] + normal[3 * a + 2] * normal[3 * b + 2];
    if (cosine < smooth) isCrease[halfedge] = FEATURE_EDGE;
  }
  return { normal, area, isCrease, isCorner: new Uint8Array(xyz.length / 3) };
}

/** Returns the open edges, as triangles with a repeated corner. */
export function openEdgeQueries({
  xyz,
  triangles,
  twins,
}: Pick<LooseSurface, 'xyz' | 'triangles' | 'twins'>): TriangleQueries {
  const ends: number[] = [];
  for (let halfedge = 0; halfedge < twins.length; halfedge++)
    if (twins[halfedge] === OPEN)
      ends.push(triangles[halfedge], triangles[nextHalfedge(halfedge)], triangles[nextHalfedge(halfedge)]);
  const edges = Int32Array.from(ends);
  return new TriangleQueries(xyz, edges, buildBvh(xyz, edges));
}
