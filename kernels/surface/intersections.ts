// This file divides closed pieces along the seams where they cross, so that each region of one is wholly inside or
// outside each other piece.
import { IdSet } from '../basic/id-set.js';
import { groupByKey, integersOf } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { mean, type Vector } from '../basic/vector.js';
import { buildBvh, type Bvh } from '../geometry/bvh.js';
import { TriangleQueries, type RayCrossing } from '../geometry/triangle-queries.js';
import { floodTriangles, pairOrdinaryEdges } from './edges.js';
import { findSeams } from './seams.js';
import { subdivideAtSeams } from './subdivide.js';
import { areasOf, cornersOf, type Triangles } from './triangles.js';

export interface Region {
  readonly piece: int;
  readonly triangles: Int32Array;
  /** It lies in these other pieces. */
  readonly within: readonly int[];
}

export interface DividedPieces {
  readonly divided: Triangles;
  readonly regions: readonly Region[];
  /** Each triangle has the index of its region here. */
  readonly labels: Int32Array;
}

/** Returns the closed, outward-facing pieces that hold the point. */
export function piecesAround(queries: TriangleQueries, piece: Int32Array, point: Vector): int[] {
  const crossings: RayCrossing[] = [];
  queries.winding(point[0], point[1], point[2], crossings);
  const met = new IdSet();
  const windings: int[] = [];
  for (const { triangle, sign } of crossings) {
    if (met.add(piece[triangle])) windings.push(0);
    const place = met.placeOf(piece[triangle]);
    windings[place] += sign;
  }
  const around: int[] = [];
  for (let place = 0; place < windings.length; place++) if (windings[place] > 0) around.push(met.ids[place]);
  return around;
}

/** Does the work of `piecesAround` for one point, which is not worth a tree of all the triangles. */
export const piecesAroundOne = compiled(
  'piecesAroundOne',
  ({ xyz, triangles, piece }: Triangles, point: Vector): int[] => {
    const near: int[] = [];
    const pieces: int[] = [];
    for (let triangle = 0; triangle < piece.length; triangle++) {
      if (!reaches(xyz, triangles, triangle, 1, point[1]) || !reaches(xyz, triangles, triangle, 2, point[2])) continue;
      for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) near.push(triangles[corner]);
      pieces.push(piece[triangle]);
    }
    const corners = integersOf(near);
    return piecesAround(new TriangleQueries(xyz, corners, buildBvh(xyz, corners)), integersOf(pieces), point);
  },
);

function reaches(xyz: Float64Array, triangles: Int32Array, triangle: int, axis: int, plane: number): boolean {
  const a = xyz[3 * triangles[3 * triangle] + axis];
  const b = xyz[3 * triangles[3 * triangle + 1] + axis];
  const c = xyz[3 * triangles[3 * triangle + 2] + axis];
  return (a <= plane || b <= plane || c <= plane) && (a >= plane || b >= plane || c >= plane);
}

export function dividePieces(parts: Triangles, mayCross: readonly boolean[]): DividedPieces {
  const bvh = buildBvh(parts.xyz, parts.triangles);
  const divided = subdivideAtSeams(parts, findSeams(parts, bvh, mayCross));
  return { divided, ...findRegions(parts, bvh, divided) };
}

const findRegions = compiled(
  'findRegions',
  (parts: Triangles, bvh: Bvh, divided: Triangles): { regions: Region[]; labels: Int32Array } => {
    const queries = new TriangleQueries(parts.xyz, parts.triangles, bvh);
    const { labels, count } = floodTriangles(divided.triangles, pairOrdinaryEdges(divided));
    const { starts, order } = groupByKey(labels, count);
    const area = areasOf(divided);
    const regions: Region[] = [];
    for (let region = 0; region < count; region++) {
      const triangles = order.slice(starts[region], starts[region + 1]);
      let largest = triangles[0];
      for (const triangle of triangles) if (area[triangle] > area[largest]) largest = triangle;
      const piece = divided.piece[largest];
      const within: int[] = [];
      for (const other of piecesAround(queries, parts.piece, mean(cornersOf(divided, largest))))
        if (other !== piece) within.push(other);
      regions.push({ piece, triangles, within });
    }
    return { regions, labels };
  },
);
