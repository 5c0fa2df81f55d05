// This file caps the holes of a welded surface, and makes closed solids of its pieces.
import { identity } from '../basic/lists.js';
import { vectorAt, type Vector } from '../basic/vector.js';
import { boundsOf } from '../geometry/box.js';
import { polygonArea, simpleLoops, triangulate, type Loop } from '../geometry/polygon.js';
import { halfedgesOf, OPEN, pairHalfedges } from './edges.js';
import {
  flipTriangle,
  keepTriangles,
  measurePieces,
  nextHalfedge,
  triangleOf,
  withTriangles,
  type Triangles,
} from './triangles.js';
import { orientPieces, type LooseSurface } from './weld.js';

export interface Hole {
  readonly piece: number;
  readonly solid: number;
  readonly bounds: Float64Array;
  readonly area: number;
}

/** In a closed surface, every halfedge has a twin that runs the other way, so that winding numbers are exact. */
export interface ClosedSurface extends Triangles {
  readonly twins: Int32Array;
}

/** Puts a cap on every loop of unpaired edges. */
export function closeHoles(surface: Triangles): { closed: ClosedSurface; holes: Hole[] } {
  const { xyz, triangles, piece, solid } = surface;
  const twins = pairHalfedges(surface);
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const holes: Hole[] = [];
  const caps: number[] = [];
  const parents: number[] = [];
  for (const { boundaryLoop, triangle } of boundaryLoopsOf(triangles, twins)) {
    const points = boundaryLoop.map(pointAt);
    holes.push({
      piece: piece[triangle],
      solid: solid[triangle],
      bounds: boundsOf(points.flat()),
      area: polygonArea(points).fan,
    });
    for (const vertex of triangulate(boundaryLoop.toReversed(), [], pointAt))
      if (caps.push(vertex) % 3 === 0) parents.push(triangle);
  }
  if (!twins.some((twin) => twin < 0)) return { closed: { ...surface, twins }, holes };
  const closed = withCaps(surface, caps, parents);
  return { closed: { ...closed, twins: pairHalfedges(closed) }, holes };
}

/** Each cap triangle takes the labels of its parent. */
export function withCaps(surface: Triangles, caps: readonly number[], parents: readonly number[]): Triangles {
  const count = surface.piece.length;
  const capped = withTriangles(surface, joined(surface.triangles, caps), joined(identity(count), parents));
  capped.isCap.fill(1, count);
  return capped;
}

function joined(first: Int32Array, second: readonly number[]): Int32Array {
  const both = new Int32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** Yields the loops of unpaired edges. It first unpairs the twins that run the same way. */
export function* boundaryLoopsOf(
  triangles: Int32Array,
  twins: Int32Array,
): Generator<{ boundaryLoop: Loop; triangle: number }> {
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
    for (const boundaryLoop of simpleLoops(walk)) yield { boundaryLoop, triangle: triangleOf(first) };
  }
}

export interface Solids {
  /** These are closed pieces whose normals point outward. */
  readonly parts: ClosedSurface;
  readonly holes: Hole[];
  /** These are the boundary loops of open pieces that enclose nothing. They are left out of `parts`. */
  readonly sheets: Hole[];
  readonly openEdges: number;
}

/** A piece is a sheet if its caps would be nearly as large as itself. A hemisphere's cap is half its size. */
const SHEET_CAP_SHARE = 0.8;

function isClosed(triangles: Int32Array, twins: Int32Array): boolean {
  for (let halfedge = 0; halfedge < twins.length; halfedge++)
    if (twins[halfedge] < 0 || triangles[twins[halfedge]] === triangles[halfedge]) return false;
  return true;
}

/** Makes closed solids of a surface that is welded to within `tolerance`: orients each piece, and closes its holes. */
export function makeSolids({ twins, ...surface }: LooseSurface, tolerance: number): Solids {
  const oriented = orientPieces(surface, twins);
  const { closed, holes } = isClosed(surface.triangles, twins)
    ? { closed: { ...oriented, twins }, holes: [] }
    : closeHoles(oriented);
  const { area, capArea, volume } = measurePieces(closed);

  // A sheet with no open edge of its own is only a partition inside a solid.
  const hasOpenEdge = new Uint8Array(area.length);
  const open = halfedgesOf(twins, OPEN);
  for (const halfedge of open) hasOpenEdge[oriented.piece[triangleOf(halfedge)]] = 1;
  const isSheet = (piece: number): boolean =>
    capArea[piece] >= SHEET_CAP_SHARE * area[piece] || Math.abs(volume[piece]) <= 1e-6 * tolerance * area[piece];

  const kept = keepTriangles(closed, (triangle) => !isSheet(closed.piece[triangle]));
  kept.piece.forEach((piece, triangle) => volume[piece] < 0 && flipTriangle(kept, triangle));
  return {
    parts: kept === closed && volume.every((value) => value >= 0) ? closed : closeHoles(kept).closed,
    holes: holes.filter(({ piece }) => !isSheet(piece)),
    sheets: holes.filter(({ piece }) => isSheet(piece) && hasOpenEdge[piece]),
    openEdges: open.length,
  };
}
