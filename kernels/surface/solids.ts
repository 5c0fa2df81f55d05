import { halfedgesOf, OPEN } from './edges.js';
import { closeHoles, type ClosedSurface, type Hole } from './holes.js';
import { orientPieces } from './orient.js';
import { flipTriangle, keepTriangles, measurePieces, triangleOf } from './triangles.js';
import type { LooseSurface } from './weld.js';

export interface Solids {
  /** Closed pieces whose normals point outward. */
  readonly parts: ClosedSurface;
  readonly holes: Hole[];
  /** The rims of open pieces that enclose nothing. They are left out of `parts`. */
  readonly sheets: Hole[];
  readonly openEdges: number;
}

/** A piece is a sheet if its lids would be nearly as large as itself. A hemisphere's lid is half its size. */
const SHEET_LID_SHARE = 0.8;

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
  const { area, lidArea, volume } = measurePieces(closed);

  // A sheet with no open edge of its own is only a partition inside a solid.
  const hasOpenEdge = new Uint8Array(area.length);
  const open = halfedgesOf(twins, OPEN);
  for (const halfedge of open) hasOpenEdge[oriented.piece[triangleOf(halfedge)]] = 1;
  const isSheet = (piece: number): boolean =>
    lidArea[piece] >= SHEET_LID_SHARE * area[piece] || Math.abs(volume[piece]) <= 1e-6 * tolerance * area[piece];

  const kept = keepTriangles(closed, (triangle) => !isSheet(closed.piece[triangle]));
  kept.piece.forEach((piece, triangle) => volume[piece] < 0 && flipTriangle(kept, triangle));
  return {
    parts: kept === closed && volume.every((value) => value >= 0) ? closed : closeHoles(kept).closed,
    holes: holes.filter(({ piece }) => !isSheet(piece)),
    sheets: holes.filter(({ piece }) => isSheet(piece) && hasOpenEdge[piece]),
    openEdges: open.length,
  };
}
