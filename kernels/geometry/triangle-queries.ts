// This file searches triangles by nearest point, by ray and by box.
import {
  boxesMeet,
  enlarged,
  greater,
  lesser,
  squaredGapToBox,
  squaredGapToCorners,
  type int,
} from '../basic/subset.js';
import { cross, dot, setVector, subtract, vectorAt, type Vector } from '../basic/vector.js';
import { boxBetween, triangleMeetsBox } from './box.js';
import { trianglesNear, type Bvh } from './bvh.js';
import { lineMeetsTriangle, sideOfTriangle } from './predicates.js';

export interface Hit {
  readonly triangle: int;
  readonly distance: number;
}

/** A search may be told which triangles to consider. */
export abstract class TriangleFilter {
  abstract accepts(triangle: int): boolean;
}

/** A ray leaves the solid through a triangle of sign 1, and enters it through one of sign -1. */
export interface RayCrossing {
  readonly triangle: int;
  readonly sign: int;
}

/** This class answers questions about a set of triangles, through its bounding-volume tree. */
export class TriangleQueries {
  private readonly stack = new Int32Array(128);
  /** It holds the squared distance to each node on the stack. */
  private readonly reach = new Float64Array(128);
  private readonly ray = new Float64Array(6);
  /** It is the point found by the last `nearest`. */
  readonly foot = new Float64Array(3);
  /** It holds the point asked about, and its least squared distance so far. */
  private readonly target = new Float64Array(4);
  /** Set it to 0 wherever the answers of `nearest` must not depend on earlier questions. */
  lastLeaf = 0;
  /**
   * Under 1, `nearest` passes over what is not nearer than this share of its best so far. Far from the triangles that
   * saves most of the work.
   */
  gain = 1.0;
  /** If it is true, a search starts from the leaf where the last one began. Ties then depend on earlier questions. */
  followsOn = false;
  /** These nodes lead down to that leaf, from under the root. */
  private readonly trail = new Int32Array(128);
  private trailLength = 0;
  private best = -1;
  /** A node at this squared distance cannot improve enough on the best triangle. */
  private worthwhile = 0.0;

  constructor(
    readonly xyz: Float64Array,
    readonly triangles: Int32Array,
    readonly bvh: Bvh,
  ) {}

  meets(triangle: int, box: Float64Array): boolean {
    const { xyz, triangles } = this;
    return triangleMeetsBox(
      xyz,
      3 * triangles[3 * triangle],
      3 * triangles[3 * triangle + 1],
      3 * triangles[3 * triangle + 2],
      box,
    );
  }

  /**
   * Returns the exact winding number: the triangles that a ray along +x leaves through, less those that it enters
   * through. It adds each of them to `crossings`.
   */
  winding(x: number, y: number, z: number, crossings?: RayCrossing[]): int {
    const { xyz, triangles, ray } = this;
    ray[0] = x;
    ray[3] = Infinity;
    ray[1] = ray[4] = y;
    ray[2] = ray[5] = z;
    let winding = 0;
    for (const triangle of trianglesNear(this.bvh, ray)) {
      const a = 3 * triangles[3 * triangle];
      const b = 3 * triangles[3 * triangle + 1];
      const c = 3 * triangles[3 * triangle + 2];
      const sign = lineMeetsTriangle(xyz, a, b, c, 0, y, z);
      if (sign === 0 || sideOfTriangle(xyz, a, b, c, x, y, z) === sign) continue;
      winding += sign;
      if (crossings) crossings.push({ triangle, sign });
    }
    return winding;
  }

  /** Returns the nearest accepted triangle closer than `limit`, or the first found that is closer than `enough`. */
  nearest(point: Vector, limit = Infinity, filter?: TriangleFilter, enough = 0.0): Hit | undefined {
    const { target } = this;
    if (this.bvh.order.length === 0) return undefined;
    setVector(target, 0, point);
    this.best = -1;
    this.worthwhile = target[3] = limit * limit;
    // Points tend to come in order, so the leaf that held the last answer is a good start.
    if (enough > 0 && this.lastLeaf > 0) this.searchLeaf(this.lastLeaf, filter);
    if (!(target[3] < enough * enough)) this.searchTree(filter, enough * enough);
    if (this.best < 0) return undefined;
    return { triangle: this.best, distance: Math.sqrt(target[3]) };
  }

  private searchTree(filter: TriangleFilter | undefined, enough: number): void {
    const { stack, reach, target, trail } = this;
    const { bounds, range } = this.bvh;
    // The last leaf and the siblings along its trail cover the tree. Their distances do not wait for each other, as
    // those on the way down do.
    let level = this.followsOn ? this.trailLength : 0;
    let node = level === 0 ? 0 : trail[level - 1];
    let gap = squaredGapToBox(target, bounds, 6 * node);
    let depth = 0;
    let worthwhile = this.worthwhile;
    for (let above = level; above > 0; above--) {
      const sibling = ((trail[above - 1] - 1) ^ 1) + 1;
      const toSibling = squaredGapToBox(target, bounds, 6 * sibling);
      const isNearer = toSibling < gap;
      const further = greater(gap, toSibling);
      stack[depth] = isNearer ? node : sibling;
      reach[depth] = further;
      depth += further < worthwhile ? 1 : 0;
      node = isNearer ? sibling : node;
      level = isNearer ? above : level;
      gap = lesser(toSibling, gap);
    }
    if (level > 0) trail[level - 1] = node;
    for (let isFirst = true; ; isFirst = false) {
      while (gap < worthwhile && range[2 * node + 1] === 0) {
        const first = range[2 * node];
        const toFirst = squaredGapToBox(target, bounds, 6 * first);
        const toSecond = squaredGapToBox(target, bounds, 6 * first + 6);
        const second = toSecond < toFirst ? 1 : 0;
        const further = greater(toFirst, toSecond);
        stack[depth] = first + 1 - second;
        reach[depth] = further;
        depth += further < worthwhile ? 1 : 0;
        node = first + second;
        gap = lesser(toFirst, toSecond);
        if (isFirst) trail[level++] = node;
      }
      if (isFirst) this.trailLength = level;
      if (gap < worthwhile) {
        this.searchLeaf(node, filter);
        if (target[3] < enough) return;
        worthwhile = this.worthwhile;
      }
      do if (--depth < 0) return;
      while (reach[depth] >= worthwhile);
      node = stack[depth];
      gap = reach[depth];
    }
  }

  private searchLeaf(node: int, filter: TriangleFilter | undefined): void {
    const { xyz, triangles, target } = this;
    const { range, order } = this.bvh;
    for (let at = range[2 * node], end = range[2 * node + 1]; at < end; at++) {
      const triangle = order[at];
      const a = 3 * triangles[3 * triangle];
      const b = 3 * triangles[3 * triangle + 1];
      const c = 3 * triangles[3 * triangle + 2];
      if (squaredGapToCorners(target, xyz, a, b, c) >= this.worthwhile) continue;
      if ((filter && !filter.accepts(triangle)) || !this.takeIfNearer(a, b, c)) continue;
      this.worthwhile = target[3] * this.gain * this.gain;
      this.best = triangle;
      this.lastLeaf = node;
    }
  }

  /** Returns whether the segment passes through an accepted triangle. It is not exact. */
  segmentHits(from: Vector, to: Vector, filter?: TriangleFilter): boolean {
    for (const triangle of trianglesNear(this.bvh, boxBetween(from, to)))
      if ((!filter || filter.accepts(triangle)) && this.isCrossed(triangle, from, to)) return true;
    return false;
  }

  /** Returns the number of triangles that the segment passes through. It is not exact. */
  countHits(from: Vector, to: Vector): int {
    let hits = 0;
    for (const triangle of trianglesNear(this.bvh, boxBetween(from, to)))
      if (this.isCrossed(triangle, from, to)) hits++;
    return hits;
  }

  private isCrossed(triangle: int, from: Vector, to: Vector): boolean {
    const along = subtract(to, from);
    const a = subtract(vectorAt(this.xyz, this.triangles[3 * triangle]), from);
    const b = subtract(vectorAt(this.xyz, this.triangles[3 * triangle + 1]), from);
    const c = subtract(vectorAt(this.xyz, this.triangles[3 * triangle + 2]), from);
    const ab = dot(cross(a, b), along);
    const bc = dot(cross(b, c), along);
    const ca = dot(cross(c, a), along);
    const share = dot(cross(a, b), c) / (ab + bc + ca);
    return (Math.min(ab, bc, ca) >= 0 || Math.max(ab, bc, ca) <= 0) && share > 0 && share <= 1;
  }

  /**
   * Sets `foot` and the least distance, if it has a nearer point. That is a + s·u + t·v, inside it or on one of its
   * three edges.
   */
  private takeIfNearer(a: int, b: int, c: int): boolean {
    const { xyz, target, foot } = this;
    const ax = xyz[a];
    const ay = xyz[a + 1];
    const az = xyz[a + 2];
    const ux = xyz[b] - ax;
    const uy = xyz[b + 1] - ay;
    const uz = xyz[b + 2] - az;
    const vx = xyz[c] - ax;
    const vy = xyz[c + 1] - ay;
    const vz = xyz[c + 2] - az;
    const px = target[0] - ax;
    const py = target[1] - ay;
    const pz = target[2] - az;
    const uu = ux * ux + uy * uy + uz * uz;
    const uv = ux * vx + uy * vy + uz * vz;
    const vv = vx * vx + vy * vy + vz * vz;
    const pu = px * ux + py * uy + pz * uz;
    const pv = px * vx + py * vy + pz * vz;
    const determinant = uu * vv - uv * uv;
    let s = (pu * vv - pv * uv) / determinant;
    let t = (pv * uu - pu * uv) / determinant;
    if (!(s >= 0 && t >= 0 && s + t <= 1)) {
      const onU = clampShare(pu / uu);
      const onV = clampShare(pv / vv);
      const onThird = clampShare((pv - pu + uu - uv) / (uu - 2 * uv + vv));
      s = 1 - onThird;
      t = onThird;
      const byU = onU * (onU * uu - 2 * pu);
      const byV = onV * (onV * vv - 2 * pv);
      if (lesser(byU, byV) < s * (s * uu - 2 * pu) + t * (t * vv - 2 * pv) + 2 * s * t * uv) {
        s = byU <= byV ? onU : 0;
        t = byU <= byV ? 0 : onV;
      }
    }
    const x = ax + s * ux + t * vx;
    const y = ay + s * uy + t * vy;
    const z = az + s * uz + t * vz;
    const squared = (x - target[0]) ** 2 + (y - target[1]) ** 2 + (z - target[2]) ** 2;
    if (squared >= target[3]) return false;
    foot[0] = x;
    foot[1] = y;
    foot[2] = z;
    target[3] = squared;
    return true;
  }
}

function clampShare(share: number): number {
  return lesser(greater(share, 0), 1);
}

const MAX_ROOTS = 24;

/** This class finds the triangles that meet boxes. Boxes that lie close together can share the way down the tree. */
export class BoxSearch {
  /** It holds the triangles that the last `list` found. */
  found = new Int32Array(256);
  readonly stack = new Int32Array(128 + MAX_ROOTS);
  private readonly roots = new Int32Array(MAX_ROOTS);
  private rootCount: int;

  constructor(readonly surface: TriangleQueries) {
    this.rootCount = Math.min(1, surface.bvh.order.length);
  }

  /** Until the next call, searches find only what is in this box, and start from the few nodes that meet it. */
  focusOn(box: Float64Array): void {
    const { stack, roots } = this;
    const { bounds, range, order } = this.surface.bvh;
    let count = 0;
    stack[0] = 0;
    for (let depth = Math.min(1, order.length); depth > 0;) {
      const node = stack[--depth];
      if (!boxesMeet(bounds, 6 * node, box)) continue;
      const at = 6 * node;
      const isSmall =
        2 * (bounds[at + 3] - bounds[at] + bounds[at + 4] - bounds[at + 1] + bounds[at + 5] - bounds[at + 2]) <
        box[3] - box[0] + box[4] - box[1] + box[5] - box[2];
      if (isSmall || range[2 * node + 1] > 0 || count + depth + 2 > MAX_ROOTS) {
        roots[count++] = node;
      } else {
        stack[depth++] = range[2 * node] + 1;
        stack[depth++] = range[2 * node];
      }
    }
    this.rootCount = count;
  }

  /** Puts the nodes to start from on `stack`, and returns how many there are. */
  start(): int {
    for (let index = 0; index < this.rootCount; index++) this.stack[index] = this.roots[index];
    return this.rootCount;
  }

  any(box: Float64Array): boolean {
    return this.list(box, 1) > 0;
  }

  /** Lists the triangles that meet the box in `found`, stopping at `most`, and returns their number. */
  list(box: Float64Array, most: int = 1 << 30): int {
    const { stack, surface } = this;
    const { bounds, range, order } = surface.bvh;
    let count = 0;
    for (let depth = this.start(); depth > 0;) {
      const node = stack[--depth];
      if (!boxesMeet(bounds, 6 * node, box)) continue;
      const first = range[2 * node];
      const end = range[2 * node + 1];
      if (count + end - first > this.found.length) this.found = enlarged(this.found, 2 * this.found.length);
      for (let at = first; at < end; at++) {
        if (!surface.meets(order[at], box)) continue;
        this.found[count++] = order[at];
        if (count === most) return count;
      }
      if (end === 0) {
        stack[depth++] = first + 1;
        stack[depth++] = first;
      }
    }
    return count;
  }
}
