// This file traces the section of the surface by one grid face.
import { Triangle } from '../../../components/surface.js';
import type { int } from '../../../kernels/basic/subset.js';
import { includePoint } from '../../../kernels/geometry/box.js';
import { trianglesNear } from '../../../kernels/geometry/bvh.js';
import { keepFurthest, type FlatPoint } from '../../../kernels/geometry/flat-polygon.js';
import type { Loop } from '../../../kernels/geometry/polygon.js';
import { isAbovePlane, sideOfEdge } from '../../../kernels/geometry/predicates.js';
import type { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { nextHalfedge, triangleOf } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';

/**
 * A point of a cut face has an `id` if it is a mesh point already, or else the `halfedge` that rises through the face
 * there.
 */
export interface SectionPoint extends FlatPoint {
  id: int;
  readonly halfedge: int;
}

/** This many creases are kept on one line across a face. More than these are below the mesh's resolution. */
const MAX_CREASES = 4;
/** A smooth line that deviates from its chord by more than this share of the face keeps its furthest point. */
const BULGE = 0.12;

/**
 * This class follows the lines in which the surface meets one grid face, from triangle to triangle. Every turn is
 * decided exactly.
 */
export class FaceSection {
  /** These are the face's box, and its normal's axis. */
  readonly box = new Float64Array(6);
  axis = 0;
  readonly isCrease: Uint8Array;
  private readonly surface: TriangleQueries;
  private readonly twins: Int32Array;
  /** These rising halfedges have been passed so far on this face. */
  private readonly passed: int[] = [];

  constructor(world: Reader) {
    this.surface = surfaceQueries(world);
    this.twins = world.read(Triangle.twins);
    this.isCrease = world.read(Triangle.isCrease);
  }

  /** Turns to the face that has these points. */
  begin(axis: int, loop: Loop, position: Float64Array): void {
    this.axis = axis;
    this.passed.length = 0;
    for (let index = 0; index < 6; index++) this.box[index] = position[3 * loop[0] + (index % 3)];
    for (const point of loop) includePoint(this.box, position, 3 * point);
  }

  /**
   * Walks with the fluid on the left until a triangle in `ends`. Adds the points passed to `path`, and returns that
   * triangle.
   */
  follow(triangle: int, ends: readonly int[], path: SectionPoint[]): int {
    while (!ends.includes(triangle)) triangle = this.step(triangle, path);
    return triangle;
  }

  /**
   * Returns the closed lines inside the face that have a crease on them. Call it after following every line from the
   * face's edges.
   */
  islands(crossedTriangles: readonly int[]): SectionPoint[][] {
    const islands: SectionPoint[][] = [];
    for (const triangle of trianglesNear(this.surface.bvh, this.box)) {
      for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
        if (!this.isCrease[halfedge] || !this.risesThroughFace(halfedge) || this.passed.includes(halfedge)) continue;
        const path: SectionPoint[] = [this.pointOn(halfedge)];
        const stops = crossedTriangles.slice();
        stops.push(triangle);
        if (this.follow(this.step(triangle, path), stops, path) !== triangle || crossedTriangles.includes(triangle))
          continue;
        const island = this.simplified(path, 4).slice(1);
        if (island.length >= 3) islands.push(island);
      }
    }
    return islands;
  }

  /** Returns the path's ends, its creases, and what else is needed to follow it or to make up `least` points. */
  simplified(path: SectionPoint[], least = 2): SectionPoint[] {
    if (path.length <= 2) return path;
    const { box, axis } = this;
    const size = Math.min(
      box[3 + ((axis + 1) % 3)] - box[(axis + 1) % 3],
      box[3 + ((axis + 2) % 3)] - box[(axis + 2) % 3],
    );
    const last = path.length - 1;
    let creases = 0;
    for (let index = 1; index < last; index++) if (this.isOnCrease(path[index])) creases++;
    const kept: boolean[] = [];
    const tolerances: number[] = [];
    for (let index = 0; index <= last; index++) {
      const isOnCrease = this.isOnCrease(path[index]);
      kept.push(index === 0 || index === last || (creases <= MAX_CREASES && isOnCrease));
      tolerances.push((isOnCrease ? BULGE / 6 : BULGE) * size);
    }
    keepFurthest(path, kept, MAX_CREASES, tolerances);
    let missing = least;
    for (let index = 0; index <= last; index++) {
      if (kept[index]) missing--;
      tolerances[index] = (this.isOnCrease(path[index]) ? 1e-12 : 1e-6) * size;
    }
    keepFurthest(path, kept, missing, tolerances);
    const simpler: SectionPoint[] = [];
    for (let index = 0; index <= last; index++) if (kept[index]) simpler.push(path[index]);
    return simpler;
  }

  private isOnCrease({ halfedge }: SectionPoint): boolean {
    return halfedge >= 0 && this.isCrease[halfedge] > 0;
  }

  private isAbove(halfedge: int): boolean {
    return isAbovePlane(this.surface.xyz[3 * this.surface.triangles[halfedge] + this.axis], this.box[this.axis]);
  }

  /** With the fluid on the left, a line leaves each triangle by its falling edge. */
  private step(triangle: int, path: SectionPoint[]): int {
    const first = 3 * triangle;
    const falling =
      this.isAbove(first) && !this.isAbove(first + 1)
        ? first
        : this.isAbove(first + 1) && !this.isAbove(first + 2)
          ? first + 1
          : first + 2;
    const rising = this.twins[falling];
    if (this.passed.push(rising) > this.twins.length) throw new Error('a section of the surface does not close');
    path.push(this.pointOn(rising));
    return triangleOf(rising);
  }

  private pointOn(halfedge: int): SectionPoint {
    const {
      box,
      axis,
      surface: { xyz, triangles },
    } = this;
    const a = 3 * triangles[halfedge];
    const b = 3 * triangles[nextHalfedge(halfedge)];
    const share = (box[axis] - xyz[a + axis]) / (xyz[b + axis] - xyz[a + axis]);
    const i = axis === 2 ? 0 : axis + 1;
    const j = 3 - axis - i;
    const u = Math.min(box[i + 3], Math.max(box[i], xyz[a + i] + share * (xyz[b + i] - xyz[a + i])));
    const v = Math.min(box[j + 3], Math.max(box[j], xyz[a + j] + share * (xyz[b + j] - xyz[a + j])));
    return { u, v, id: -1, halfedge };
  }

  private risesThroughFace(halfedge: int): boolean {
    if (this.isAbove(halfedge) || !this.isAbove(nextHalfedge(halfedge))) return false;
    const {
      box,
      axis,
      surface: { xyz, triangles },
    } = this;
    const a = 3 * triangles[halfedge];
    const b = 3 * triangles[nextHalfedge(halfedge)];
    const i = (axis + 1) % 3;
    const j = (axis + 2) % 3;
    return (
      sideOfEdge(xyz, a, b, j, box[axis], box[i]) !== sideOfEdge(xyz, a, b, j, box[axis], box[i + 3]) &&
      sideOfEdge(xyz, a, b, i, box[j], box[axis]) !== sideOfEdge(xyz, a, b, i, box[j + 3], box[axis])
    );
  }
}
