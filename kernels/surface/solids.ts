// This file caps the holes of a welded surface, and makes closed solids of its pieces.
import { compiled, type int } from '../basic/subset.js';
import { vectorAt, type Vector } from '../basic/vector.js';
import { boundsOf } from '../geometry/box.js';
import { polygonArea, simpleLoops, triangulate, type Loop } from '../geometry/polygon.js';
import { halfedgesOf, isAllPaired, OPEN, pairHalfedges } from './edges.js';
import { orientPieces } from './orient.js';
import { flipPieces, keepGroups, withCaps } from './select.js';
import {
  measurePieces,
  nextHalfedge,
  triangleOf,
  type ClosedSurface,
  type IndexedTriangles,
  type LooseSurface,
  type Triangles,
} from './triangles.js';

export interface Hole {
  readonly piece: number;
  readonly solid: number;
  readonly bounds: Float64Array;
  readonly area: number;
}

/** Puts a cap on every loop of unpaired edges. */
export function closeHoles(surface: Triangles): { closed: ClosedSurface; holes: Hole[] } {
  const { xyz, piece, solid } = surface;
  const { twins, boundaryLoops } = findHoles(surface);
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const holes: Hole[] = [];
  const caps: number[] = [];
  const parents: number[] = [];
  for (const { boundaryLoop, triangle } of boundaryLoops) {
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
  if (isAllPaired(twins)) return { closed: { ...surface, twins }, holes };
  const closed = withCaps(surface, caps, parents);
  return { closed: { ...closed, twins: pairHalfedges(closed) }, holes };
}

const findHoles = compiled(
  'findHoles',
  (surface: IndexedTriangles): { twins: Int32Array; boundaryLoops: BoundaryLoop[] } => {
    const twins = pairHalfedges(surface);
    return { twins, boundaryLoops: traceBoundaryLoops(surface.triangles, twins) };
  },
);

export interface BoundaryLoop {
  readonly boundaryLoop: Loop;
  /** This triangle has one of the edges of the walk that the loop is part of. */
  readonly triangle: int;
}

/** Returns the loops of unpaired edges. It first unpairs the twins that run the same way. */
export function traceBoundaryLoops(triangles: Int32Array, twins: Int32Array): BoundaryLoop[] {
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const twin = twins[halfedge];
    if (twin >= 0 && triangles[twin] === triangles[halfedge]) twins[halfedge] = twins[twin] = OPEN;
  }
  const loops: BoundaryLoop[] = [];
  const seen = new Uint8Array(twins.length);
  for (let first = 0; first < twins.length; first++) {
    if (twins[first] >= 0 || seen[first]) continue;
    const walk: Loop = [];
    for (let halfedge = first; !seen[halfedge];) {
      seen[halfedge] = 1;
      walk.push(triangles[halfedge]);
      for (halfedge = nextHalfedge(halfedge); twins[halfedge] >= 0;) halfedge = nextHalfedge(twins[halfedge]);
    }
    for (const boundaryLoop of simpleLoops(walk)) loops.push({ boundaryLoop, triangle: triangleOf(first) });
  }
  return loops;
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

/** Makes closed solids of a surface that is welded to within `tolerance`: orients each piece, and closes its holes. */
export function makeSolids(surface: LooseSurface, tolerance: number): Solids {
  const { twins } = surface;
  const { oriented, isClosed } = orientPieces(surface);
  const { closed, holes } = isClosed ? { closed: { ...oriented, twins }, holes: [] } : closeHoles(oriented);
  const { area, capArea, volume } = measurePieces(closed);

  // A sheet with no open edge of its own is only a partition inside a solid.
  const hasOpenEdge = new Uint8Array(area.length);
  const open = halfedgesOf(twins, OPEN);
  for (const halfedge of open) hasOpenEdge[oriented.piece[triangleOf(halfedge)]] = 1;
  const isSheet = (piece: number): boolean =>
    capArea[piece] >= SHEET_CAP_SHARE * area[piece] || Math.abs(volume[piece]) <= 1e-6 * tolerance * area[piece];

  const pieces = [...area.keys()];
  const kept = flipPieces(
    keepGroups(
      closed,
      closed.piece,
      pieces.map((piece) => !isSheet(piece)),
    ),
    pieces.map((piece) => volume[piece] < 0),
  );
  return {
    parts: kept === closed ? closed : closeHoles(kept).closed,
    holes: holes.filter(({ piece }) => !isSheet(piece)),
    sheets: holes.filter(({ piece }) => isSheet(piece) && hasOpenEdge[piece]),
    openEdges: open.length,
  };
}
