// Closed pieces, divided along the seams where they cross, so that each region of one is wholly inside or outside each other.
import { groupByKey, leastBy } from '../basic/lists.js';
import { mean, type Vector } from '../basic/vector.js';
import { buildBvh } from '../geometry/bvh.js';
import { TriangleQueries } from '../geometry/triangle-queries.js';
import { floodTriangles, pairHalfedges } from './edges.js';
import { Intersections } from './intersections.js';
import { subdivideAtSeams } from './subdivide.js';
import { cornersOf, measureTriangles, type Triangles } from './triangles.js';

export interface Region {
  readonly piece: number;
  readonly triangles: Int32Array;
  /** The other pieces that it lies in. */
  readonly within: readonly number[];
}

export interface DividedPieces {
  readonly divided: Triangles;
  readonly regions: readonly Region[];
}

/** Questions about closed pieces that face outward. It must be made again if they move. */
export class PieceQueries {
  private readonly queries: TriangleQueries;

  constructor(readonly parts: Triangles) {
    this.queries = new TriangleQueries(parts.xyz, parts.triangles, buildBvh(parts.xyz, parts.triangles));
  }

  piecesAround(point: Vector): number[] {
    const { piece } = this.parts;
    const windings = new Map<number, number>();
    this.queries.winding(...point, (triangle, sign) =>
      windings.set(piece[triangle], (windings.get(piece[triangle]) ?? 0) + sign),
    );
    return [...windings.keys()].filter((each) => windings.get(each)! > 0);
  }

  divide(mayCross: readonly boolean[]): DividedPieces {
    const divided = subdivideAtSeams(
      this.parts,
      new Intersections(this.parts, this.queries, (piece) => mayCross[piece]),
    );
    const { labels, count } = floodTriangles(pairHalfedges(divided, false));
    const { starts, order } = groupByKey(labels, count);
    const { area } = measureTriangles(divided);
    const regions = Array.from({ length: count }, (_, region) => {
      const triangles = order.subarray(starts[region], starts[region + 1]);
      const sample = leastBy(triangles, (triangle) => -area[triangle])!;
      const piece = divided.piece[sample];
      const within = this.piecesAround(mean(cornersOf(divided, sample))).filter((other) => other !== piece);
      return { piece, triangles, within };
    });
    return { divided, regions };
  }
}
