// This file searches triangles by nearest point, by ray and by box.
import { enlarged, type int } from '../basic/subset.js';
import { cross, dot, subtract, vectorAt, type Vector } from '../basic/vector.js';
import { boxBetween, boxesMeet, triangleMeetsBox } from './box.js';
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
  /** It holds four times the squared distance to each node on the stack. */
  private readonly reach = new Float64Array(128);
  private readonly ray = new Float64Array(6);
  /** It is the point found by the last `nearest`. */
  readonly foot = new Float64Array(3);
  /**
   * It holds the point asked about, and its least squared distance so far. Passing doubles as arguments would allocate.
   */
  private readonly target = new Float64Array(4);
  /** Set it to 0 wherever the answers of `nearest` must not depend on earlier questions. */
  lastLeaf = 0;
  /**
   * Under 1, `nearest` passes over what is not nearer than this share of its best so far. Far from the triangles that
   * saves most of the work.
   */
  gain = 1.0;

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

  /**
   * Returns the nearest accepted triangle closer than `limit`, or the first found that is closer than `enough`. It is
   * one long loop, since a call for each box takes as long as measuring it.
   */
  nearest(point: Vector, limit = Infinity, filter?: TriangleFilter, enough = 0.0): Hit | undefined {
    const { stack, reach, target } = this;
    const { bounds, range, order } = this.bvh;
    const x = (target[0] = point[0]);
    const y = (target[1] = point[1]);
    const z = (target[2] = point[2]);
    let best = -1;
    let worthwhile = 4 * (target[3] = limit * limit);
    // Points tend to come in order, so the leaf that held the last answer is a good start.
    stack[0] = 0;
    reach[0] = reach[1] = 0;
    stack[1] = this.lastLeaf;
    for (let depth = order.length === 0 ? 0 : enough > 0 ? 2 : 1; depth > 0;) {
      if (reach[--depth] >= worthwhile) continue;
      let node = stack[depth];
      while (range[2 * node + 1] === 0) {
        const first = range[2 * node];
        const at = 6 * first;
        const ax = twicePositive(bounds[at] - x) + twicePositive(x - bounds[at + 3]);
        const ay = twicePositive(bounds[at + 1] - y) + twicePositive(y - bounds[at + 4]);
        const az = twicePositive(bounds[at + 2] - z) + twicePositive(z - bounds[at + 5]);
        const bx = twicePositive(bounds[at + 6] - x) + twicePositive(x - bounds[at + 9]);
        const by = twicePositive(bounds[at + 7] - y) + twicePositive(y - bounds[at + 10]);
        const bz = twicePositive(bounds[at + 8] - z) + twicePositive(z - bounds[at + 11]);
        const toFirst = ax * ax + ay * ay + az * az;
        const toSecond = bx * bx + by * by + bz * bz;
        const isSecond = toSecond < toFirst;
        if ((isSecond ? toSecond : toFirst) >= worthwhile) {
          node = -1;
          break;
        }
        node = isSecond ? first + 1 : first;
        stack[depth] = isSecond ? first : first + 1;
        reach[depth++] = isSecond ? toFirst : toSecond;
      }
      if (node < 0) continue;
      for (let at = range[2 * node], end = range[2 * node + 1]; at < end; at++) {
        if (this.isBeyond(order[at]) || (filter && !filter.accepts(order[at])) || !this.takeIfNearer(order[at]))
          continue;
        worthwhile = 4 * target[3] * this.gain * this.gain;
        best = order[at];
        this.lastLeaf = node;
      }
      if (target[3] < enough * enough) break;
    }
    if (best < 0) return undefined;
    return { triangle: best, distance: Math.sqrt(target[3]) };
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

  /** Proves quickly that a triangle is too far: all its corners are, along the line from the target to its centre. */
  private isBeyond(triangle: int): boolean {
    const { xyz, triangles, target } = this;
    const a = 3 * triangles[3 * triangle];
    const b = 3 * triangles[3 * triangle + 1];
    const c = 3 * triangles[3 * triangle + 2];
    const ax = xyz[a] - target[0];
    const ay = xyz[a + 1] - target[1];
    const az = xyz[a + 2] - target[2];
    const bx = xyz[b] - target[0];
    const by = xyz[b + 1] - target[1];
    const bz = xyz[b + 2] - target[2];
    const cx = xyz[c] - target[0];
    const cy = xyz[c + 1] - target[1];
    const cz = xyz[c + 2] - target[2];
    const x = ax + bx + cx;
    const y = ay + by + cy;
    const z = az + bz + cz;
    const toA = x * ax + y * ay + z * az;
    const toB = x * bx + y * by + z * bz;
    const toC = x * cx + y * cy + z * cz;
    const toEdge = toA - 0.5 * twicePositive(toA - toB);
    const gap = 0.5 * twicePositive(toEdge - 0.5 * twicePositive(toEdge - toC));
    return gap * gap > (1 + 1e-9) * target[3] * (x * x + y * y + z * z);
  }

  /**
   * Sets `foot` and the least distance, if it has a nearer point. That is a + s·u + t·v, inside it or on one of its
   * three edges.
   */
  private takeIfNearer(triangle: int): boolean {
    const { xyz, triangles, target, foot } = this;
    const a = 3 * triangles[3 * triangle];
    const b = 3 * triangles[3 * triangle + 1];
    const c = 3 * triangles[3 * triangle + 2];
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
      if (Math.min(byU, byV) < s * (s * uu - 2 * pu) + t * (t * vv - 2 * pv) + 2 * s * t * uv) {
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
  return share > 0 ? Math.min(share, 1) : 0;
}

/** Returns twice the positive part, with no branch. It is short enough that V8 always inlines it. */
function twicePositive(value: number): number {
  return value + Math.abs(value);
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
