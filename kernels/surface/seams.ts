// This file finds the seams along which the pieces of a surface cross.
import { IdSet } from '../basic/id-set.js';
import { integersOf, sortedBy } from '../basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../basic/subset.js';
import { cross, dominantAxis, mix, setVector, subtract, vectorAt, type Vector } from '../basic/vector.js';
import type { Bvh } from '../geometry/bvh.js';
import { heightOverTriangle } from '../geometry/predicates.js';
import { nearPairs } from './near-pairs.js';
import { countVertices, nextHalfedge, normalOf, type Triangles } from './triangles.js';

/** This vertex is where an edge passes through a triangle, `share` of the way from the edge's lower vertex. */
interface EdgeSplit {
  readonly high: int;
  readonly triangle: int;
  readonly vertex: int;
  readonly share: number;
  /** This is the last split before it of an edge with the same lower vertex, or -1. */
  readonly earlier: int;
}

/** This vertex is where a seam passes through a third triangle. */
interface SeamSplit {
  readonly triangle: int;
  readonly vertex: int;
  readonly share: number;
}

/** A seam is the segment along which two triangles cross. */
interface Seam {
  readonly first: int;
  readonly second: int;
  readonly from: int;
  readonly to: int;
  readonly splits: SeamSplit[];
}

/** These paths of vertices divide a triangle: its three edges, and then each of its seams in both directions. */
export interface CrossedTriangle {
  readonly triangle: int;
  readonly paths: int[][];
}

export interface Seams {
  /** These are the surface's vertices, followed by the new ones. */
  readonly xyz: Float64Array;
  readonly crossed: CrossedTriangle[];
}

/** A new vertex is known by what meets there, so every triangle that needs it gets the same one. */
class SeamFinder {
  private readonly newPoints: Vector[] = [];
  private readonly edgeSplits: EdgeSplit[] = [];
  /** For each vertex, this is the last split of an edge that has it for its lower end, or -1. */
  private readonly lastSplit: Int32Array;
  private readonly crossed: IdSet = new IdSet();
  private readonly seamsOf: Seam[][] = [];

  constructor(private readonly surface: Triangles) {
    this.lastSplit = new Int32Array(countVertices(surface)).fill(-1);
  }

  addSeam(first: int, second: int): void {
    if (!this.straddles(second, first) || !this.straddles(first, second)) return;
    const ends: int[] = [];
    for (let corner = 0; corner < 3; corner++) {
      this.addPiercing(3 * first + corner, second, ends);
      this.addPiercing(3 * second + corner, first, ends);
    }
    if (ends.length !== 2) return;
    const seam: Seam = { first, second, from: ends[0], to: ends[1], splits: [] };
    this.seamsIn(first).push(seam);
    this.seamsIn(second).push(seam);
  }

  finish(): Seams {
    for (const triangle of this.crossed.ids) this.crossSeams(triangle);
    const crossed: CrossedTriangle[] = [];
    for (const triangle of integersOf(this.crossed.ids).sort())
      crossed.push({ triangle, paths: this.pathsIn(triangle) });
    const xyz = new Float64Array(this.surface.xyz.length + 3 * this.newPoints.length);
    xyz.set(this.surface.xyz);
    for (let index = 0; index < this.newPoints.length; index++)
      setVector(xyz, this.lastSplit.length + index, this.newPoints[index]);
    return { xyz, crossed };
  }

  private seamsIn(triangle: int): Seam[] {
    if (this.crossed.add(triangle)) this.seamsOf.push([]);
    return this.seamsOf[this.crossed.placeOf(triangle)];
  }

  private pointAt(vertex: int): Vector {
    const old = this.lastSplit.length;
    return vertex < old ? vectorAt(this.surface.xyz, vertex) : this.newPoints[vertex - old];
  }

  private addVertex(from: int, to: int, share: number): int {
    return this.lastSplit.length + this.newPoints.push(mix(this.pointAt(from), this.pointAt(to), share)) - 1;
  }

  private height(a: int, b: int, c: int, vertex: int): number {
    const { xyz } = this.surface;
    return heightOverTriangle(xyz, 3 * a, 3 * b, 3 * c, xyz[3 * vertex], xyz[3 * vertex + 1], xyz[3 * vertex + 2]);
  }

  private heightOver(triangle: int, vertex: int): number {
    const { triangles } = this.surface;
    return this.height(triangles[3 * triangle], triangles[3 * triangle + 1], triangles[3 * triangle + 2], vertex);
  }

  /** Returns whether a triangle has corners on both sides of another's plane. */
  private straddles(triangle: int, plane: int): boolean {
    let above = 0;
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
      if (this.heightOver(plane, this.surface.triangles[corner]) > 0) above++;
    return above === 1 || above === 2;
  }

  private passesLeft(low: int, high: int, halfedge: int): boolean {
    const from = this.surface.triangles[halfedge];
    const to = this.surface.triangles[nextHalfedge(halfedge)];
    const height = this.height(low, high, from, to);
    return height === 0 ? to > from : height > 0;
  }

  /** Adds to `ends` the vertex where an edge passes through a triangle, if it does. */
  private addPiercing(halfedge: int, triangle: int, ends: int[]): void {
    const { triangles } = this.surface;
    const low = Math.min(triangles[halfedge], triangles[nextHalfedge(halfedge)]);
    const high = Math.max(triangles[halfedge], triangles[nextHalfedge(halfedge)]);
    const lowHeight = this.heightOver(triangle, low);
    const highHeight = this.heightOver(triangle, high);
    if (lowHeight > 0 === highHeight > 0) return;
    const isLeft = this.passesLeft(low, high, 3 * triangle);
    for (let side = 1; side < 3; side++) if (this.passesLeft(low, high, 3 * triangle + side) !== isLeft) return;
    let at = this.lastSplit[low];
    while (at >= 0 && (this.edgeSplits[at].high !== high || this.edgeSplits[at].triangle !== triangle))
      at = this.edgeSplits[at].earlier;
    if (at < 0) {
      const share = lowHeight / (lowHeight - highHeight);
      const vertex = this.addVertex(low, high, share);
      at = this.edgeSplits.push({ high, triangle, vertex, share, earlier: this.lastSplit[low] }) - 1;
      this.lastSplit[low] = at;
    }
    ends.push(this.edgeSplits[at].vertex);
  }

  /** Seams from two other pieces cross where three triangles meet. */
  private crossSeams(triangle: int): void {
    const { piece } = this.surface;
    const seams = this.seamsIn(triangle);
    const normal = normalOf(this.surface, triangle);
    for (const first of seams) {
      const firstOther = first.first + first.second - triangle;
      for (const second of seams) {
        const secondOther = second.first + second.second - triangle;
        if (piece[firstOther] >= piece[secondOther]) continue;
        const firstShare = this.shareAcross(first, second, normal);
        const secondShare = this.shareAcross(second, first, normal);
        if (!(firstShare > 0 && firstShare < 1 && secondShare > 0 && secondShare < 1)) continue;
        const onFirst = vertexAt(first, secondOther);
        const onSecond = vertexAt(second, firstOther);
        const known = Math.max(onFirst, onSecond);
        const vertex = known >= 0 ? known : this.addVertex(first.from, first.to, firstShare);
        if (onFirst < 0) first.splits.push({ triangle: secondOther, vertex, share: firstShare });
        if (onSecond < 0) second.splits.push({ triangle: firstOther, vertex, share: secondShare });
      }
    }
  }

  /** Returns the share of the way along a seam at which it meets another's line, seen along the normal's largest part. */
  private shareAcross(seam: Seam, line: Seam, normal: Vector): number {
    const scratch = openScratch();
    const start = this.pointAt(line.from);
    const along = subtract(this.pointAt(line.to), start);
    const from = cross(along, subtract(this.pointAt(seam.from), start))[dominantAxis(normal)];
    const to = cross(along, subtract(this.pointAt(seam.to), start))[dominantAxis(normal)];
    closeScratch(scratch);
    return from / (from - to);
  }

  private pathsIn(triangle: int): int[][] {
    const { triangles } = this.surface;
    const paths: int[][] = [];
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
      const from = triangles[halfedge];
      const to = triangles[nextHalfedge(halfedge)];
      const path = this.pathAlongEdge(Math.min(from, to), Math.max(from, to));
      paths.push(from < to ? path : path.reverse());
    }
    for (const { from, to, splits } of this.seamsIn(triangle)) {
      const vertices: int[] = [];
      const shares: number[] = [];
      for (const { vertex, share } of splits) {
        vertices.push(vertex);
        shares.push(share);
      }
      const path = pathThrough(from, sortedBy(vertices, shares), to);
      paths.push(path);
      paths.push(path.toReversed());
    }
    return paths;
  }

  private pathAlongEdge(low: int, high: int): int[] {
    const vertices: int[] = [];
    const shares: number[] = [];
    for (let at = this.lastSplit[low]; at >= 0; at = this.edgeSplits[at].earlier) {
      if (this.edgeSplits[at].high !== high) continue;
      vertices.push(this.edgeSplits[at].vertex);
      shares.push(this.edgeSplits[at].share);
    }
    return pathThrough(low, sortedBy(vertices.reverse(), shares.reverse()), high);
  }
}

/** Returns the vertex where a seam is known to pass through a triangle, or -1. */
function vertexAt({ splits }: Seam, triangle: int): int {
  for (const split of splits) if (split.triangle === triangle) return split.vertex;
  return -1;
}

function pathThrough(from: int, between: readonly int[], to: int): int[] {
  const path: int[] = [from];
  for (const vertex of between) path.push(vertex);
  path.push(to);
  return path;
}

export const findSeams = compiled('findSeams', (surface: Triangles, bvh: Bvh, mayCross: readonly boolean[]): Seams => {
  const finder = new SeamFinder(surface);
  const pairs = nearPairs(surface, bvh, mayCross);
  for (let at = 0; at < pairs.length; at += 2) finder.addSeam(pairs[at], pairs[at + 1]);
  return finder.finish();
});
