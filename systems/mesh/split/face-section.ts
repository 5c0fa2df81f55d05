// This file traces the section of the surface by one grid face.
import { Triangle } from '../../../components/surface.js';
import { trianglesNear } from '../../../kernels/geometry/bvh.js';
import { keepFurthest, type FlatPoint } from '../../../kernels/geometry/polygon.js';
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
  id: number;
  readonly halfedge: number;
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
  private passed: number[] = [];

  constructor(world: Reader) {
    this.surface = surfaceQueries(world);
    this.twins = world.read(Triangle.twins);
    this.isCrease = world.read(Triangle.isCrease);
  }

  begin(axis: number): void {
    this.axis = axis;
    this.passed = [];
  }

  /**
   * Walks with the fluid on the left until a triangle in `ends`. Adds the points passed to `path`, and returns that
   * triangle.
   */
  follow(triangle: number, ends: readonly number[], path: SectionPoint[]): number {
    while (!ends.includes(triangle)) triangle = this.step(triangle, path);
    return triangle;
  }

  /**
   * Returns the closed lines inside the face that have a crease on them. Call it after following every line from the
   * face's edges.
   */
  islands(crossedTriangles: readonly number[]): SectionPoint[][] {
    const islands: SectionPoint[][] = [];
    for (const triangle of trianglesNear(this.surface.bvh, this.box)) {
      for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
        if (!this.isCrease[halfedge] || !this.risesThroughFace(halfedge) || this.passed.includes(halfedge)) continue;
        const path = [this.pointOn(halfedge)];
        const stops = [triangle, ...crossedTriangles];
        if (this.follow(this.step(triangle, path), stops, path) !== triangle || crossedTriangles.includes(triangle))
          continue;
        islands.push(this.simplified(path, 4).slice(1));
      }
    }
    return islands.filter((island) => island.length >= 3);
  }

  /** Returns the path's ends, its creases, and what else is needed to follow it or to make up `least` points. */
  simplified(path: SectionPoint[], least = 2): SectionPoint[] {
    if (path.length === 2) return path;
    const { box, axis } = this;
    const size = Math.min(
      box[3 + ((axis + 1) % 3)] - box[(axis + 1) % 3],
      box[3 + ((axis + 2) % 3)] - box[(axis + 2) % 3],
    );
    const isCrease = ({ halfedge }: SectionPoint): boolean => halfedge >= 0 && this.isCrease[halfedge] > 0;
    const keepsAll = path.slice(1, -1).filter(isCrease).length <= MAX_CREASES;
    const kept = path.map((point, index) => index === 0 || index === path.length - 1 || (keepsAll && isCrease(point)));
    keepFurthest(path, kept, MAX_CREASES, (point) => (isCrease(point) ? BULGE / 6 : BULGE) * size);
    keepFurthest(path, kept, least - kept.filter(Boolean).length, (point) => (isCrease(point) ? 1e-12 : 1e-6) * size);
    return path.filter((_, index) => kept[index]);
  }

  private isAbove(halfedge: number): boolean {
    return isAbovePlane(this.surface.xyz[3 * this.surface.triangles[halfedge] + this.axis], this.box[this.axis]);
  }

  /** With the fluid on the left, a line leaves each triangle by its falling edge. */
  private step(triangle: number, path: SectionPoint[]): number {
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

  private pointOn(halfedge: number): SectionPoint {
    const {
      box,
      axis,
      surface: { xyz, triangles },
    } = this;
    const a = 3 * triangles[halfedge];
    const b = 3 * triangles[nextHalfedge(halfedge)];
    const share = (box[axis] - xyz[a + axis]) / (xyz[b + axis] - xyz[a + axis]);
    const along = (other: number): number =>
      Math.min(box[other + 3], Math.max(box[other], xyz[a + other] + share * (xyz[b + other] - xyz[a + other])));
    return { u: along((axis + 1) % 3), v: along((axis + 2) % 3), id: -1, halfedge };
  }

  private risesThroughFace(halfedge: number): boolean {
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
