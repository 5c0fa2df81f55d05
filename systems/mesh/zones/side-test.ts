// This file tells which side of an interface a point is on.
import type { int } from '../../../kernels/basic/subset.js';
import { dot, subtract, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { buildBvh } from '../../../kernels/geometry/bvh.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { OPEN } from '../../../kernels/surface/edges.js';
import type { Interface } from '../../../kernels/surface/interfaces.js';
import { measureTriangles } from '../../../kernels/surface/triangles.js';
import { INSIDE, OUTSIDE } from './face-parts.js';

export class SideTest {
  /** These are of the grown surface. */
  readonly queries: TriangleQueries;
  readonly normals: Float64Array;
  private readonly isClosed: boolean;

  constructor({ grown, triangles, twins }: Interface) {
    this.queries = new TriangleQueries(grown, triangles, buildBvh(grown, triangles));
    this.normals = measureTriangles({ xyz: grown, triangles }).normal;
    this.isClosed = twins.indexOf(OPEN) < 0;
  }

  /** For an open surface the nearest triangle tells, which is right but for close to a sharp edge. */
  sideOf(point: Vector): int {
    const { queries } = this;
    if (this.isClosed) return queries.winding(point[0], point[1], point[2]) > 0 ? INSIDE : OUTSIDE;
    const { triangle } = queries.nearest(point)!;
    return dot(subtract(point, vectorAt(queries.foot, 0)), vectorAt(this.normals, triangle)) < 0 ? INSIDE : OUTSIDE;
  }
}
