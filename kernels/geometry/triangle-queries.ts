import { cross, dot, subtract, vectorAt, type Vector } from '../linear/vector.js';
import { boundsOf, triangleMeetsBox } from './box.js';
import { trianglesNear, type Bvh } from './bvh.js';
import { lineMeetsTriangle, sideOfTriangle } from './predicates.js';

export interface Hit {
  readonly triangle: number;
  readonly distance: number;
}

/** Questions about a set of triangles, answered through its bounding-volume tree. */
export class TriangleQueries {
  private readonly stack = new Int32Array(128);
  /** The squared distance to each node on the stack. */
  private readonly reach = new Float64Array(128);
  private readonly ray = new Float64Array(6);
  /** The point found by the last `nearest`. */
  readonly foot = new Float64Array(3);
  private readonly candidate = new Float64Array(3);
  /** The point asked about, and its least squared distance so far. Passing doubles as arguments would allocate. */
  private readonly target = new Float64Array(4);
  /** Set it to 0 wherever the answers of `nearest` must not depend on earlier questions. */
  lastLeaf = 0;
  /** Under 1, `nearest` passes over what is not nearer than this share of its best so far. Far from the triangles that saves most of the work. */
  gain = 1;

  constructor(
    readonly xyz: Float64Array,
    readonly triangles: Int32Array,
    readonly bvh: Bvh,
  ) {}

  meets(triangle: number, box: Float64Array): boolean {
    const { xyz, triangles } = this;
    return triangleMeetsBox(
      xyz,
      3 * triangles[3 * triangle],
      3 * triangles[3 * triangle + 1],
      3 * triangles[3 * triangle + 2],
      box,
    );
  }

  /** Exact: the triangles that a ray along +x leaves through, less those that it enters through. */
  winding(x: number, y: number, z: number, visit?: (triangle: number, sign: number) => void): number {
    const { xyz, triangles, ray } = this;
    ray[0] = x;
    ray[3] = Infinity;
    ray[1] = ray[4] = y;
    ray[2] = ray[5] = z;
    let winding = 0;
    for (const triangle of trianglesNear(this.bvh, ray)) {
      const a = 3 * triangles[3 * triangle],
        b = 3 * triangles[3 * triangle + 1],
        c = 3 * triangles[3 * triangle + 2];
      const sign = lineMeetsTriangle(xyz, a, b, c, 0, y, z);
      if (sign === 0 || sideOfTriangle(xyz, a, b, c, x, y, z) === sign) continue;
      winding += sign;
      visit?.(triangle, sign);
    }
    return winding;
  }

  /** The nearest accepted triangle closer than `limit`, or the first found that is closer than `enough`. */
  nearest(point: Vector, limit = Infinity, accept?: (triangle: number) => boolean, enough = 0): Hit | undefined {
    const { stack, reach, target } = this;
    const { range, order } = this.bvh;
    let best = -1;
    let least = (target[3] = limit * limit);
    let worthwhile = least;
    for (let axis = 0; axis < 3; axis++) target[axis] = point[axis];
    // Points tend to come in order, so the leaf that held the last answer is a good start.
    let depth = enough > 0 ? 2 : 1;
    for (let at = 0; at < depth; at++) this.put(at, at * this.lastLeaf);
    while (depth > 0) {
      if (reach[--depth] >= worthwhile) continue;
      const node = stack[depth];
      const first = range[2 * node];
      const end = range[2 * node + 1];
      if (end === 0) {
        // The nearer child goes on top. Branches here cannot be predicted, so there are none.
        this.put(depth, first + 1);
        this.put(depth + 1, first);
        const second = reach[depth],
          top = reach[depth + 1];
        const swap = +(top > second);
        stack[depth + swap] = first + 1;
        reach[depth + swap] = second;
        stack[depth + 1 - swap] = first;
        reach[depth + 1 - swap] = top;
        depth += 2;
        continue;
      }
      for (let at = first; at < end; at++) {
        if (this.isBeyond(order[at]) || (accept && !accept(order[at]))) continue;
        const squared = this.squaredDistanceToTriangle(order[at]);
        if (squared >= least) continue;
        least = target[3] = squared;
        worthwhile = squared * this.gain * this.gain;
        best = order[at];
        this.lastLeaf = node;
        for (let axis = 0; axis < 3; axis++) this.foot[axis] = this.candidate[axis];
      }
      if (least < enough * enough) break;
    }
    return best < 0 ? undefined : { triangle: best, distance: Math.sqrt(least) };
  }

  /** Whether the segment passes through an accepted triangle. Not exact. */
  segmentHits(from: Vector, to: Vector, accept: (triangle: number) => boolean): boolean {
    const along = subtract(to, from);
    return trianglesNear(this.bvh, boundsOf([...from, ...to])).some((triangle) => {
      if (!accept(triangle)) return false;
      const [a, b, c] = [0, 1, 2].map((corner) =>
        subtract(vectorAt(this.xyz, this.triangles[3 * triangle + corner]), from),
      );
      const sides = [dot(cross(a, b), along), dot(cross(b, c), along), dot(cross(c, a), along)];
      const share = dot(cross(a, b), c) / (sides[0] + sides[1] + sides[2]);
      return (Math.min(...sides) >= 0 || Math.max(...sides) <= 0) && share > 0 && share <= 1;
    });
  }

  /** Puts a node on the stack. For any t, t + |t| is twice its positive part. */
  private put(depth: number, node: number): void {
    const { target } = this;
    const { bounds } = this.bvh;
    const x0 = bounds[6 * node] - target[0],
      y0 = bounds[6 * node + 1] - target[1],
      z0 = bounds[6 * node + 2] - target[2];
    const x1 = target[0] - bounds[6 * node + 3],
      y1 = target[1] - bounds[6 * node + 4],
      z1 = target[2] - bounds[6 * node + 5];
    const x = x0 + Math.abs(x0) + (x1 + Math.abs(x1)),
      y = y0 + Math.abs(y0) + (y1 + Math.abs(y1)),
      z = z0 + Math.abs(z0) + (z1 + Math.abs(z1));
    this.stack[depth] = node;
    this.reach[depth] = 0.25 * (x * x + y * y + z * z);
  }

  /** A quick proof that a triangle is too far: all its corners are, along the line from the target to its centre. */
  private isBeyond(triangle: number): boolean {
    const { xyz, triangles, target } = this;
    const a = 3 * triangles[3 * triangle],
      b = 3 * triangles[3 * triangle + 1],
      c = 3 * triangles[3 * triangle + 2];
    const ax = xyz[a] - target[0],
      ay = xyz[a + 1] - target[1],
      az = xyz[a + 2] - target[2];
    const bx = xyz[b] - target[0],
      by = xyz[b + 1] - target[1],
      bz = xyz[b + 2] - target[2];
    const cx = xyz[c] - target[0],
      cy = xyz[c + 1] - target[1],
      cz = xyz[c + 2] - target[2];
    const x = ax + bx + cx,
      y = ay + by + cy,
      z = az + bz + cz;
    const toA = x * ax + y * ay + z * az,
      toB = x * bx + y * by + z * bz,
      toC = x * cx + y * cy + z * cz;
    const toEdge = toA - positivePart(toA - toB);
    const gap = positivePart(toEdge - positivePart(toEdge - toC));
    return gap * gap > (1 + 1e-9) * target[3] * (x * x + y * y + z * z);
  }

  /** Leaves the nearest point in `candidate`. It is a + s·u + t·v, inside the triangle or on one of its three edges. */
  private squaredDistanceToTriangle(triangle: number): number {
    const { xyz, triangles, candidate, target: point } = this;
    const a = 3 * triangles[3 * triangle],
      b = 3 * triangles[3 * triangle + 1],
      c = 3 * triangles[3 * triangle + 2];
    let uu = 0,
      uv = 0,
      vv = 0,
      pu = 0,
      pv = 0;
    for (let axis = 0; axis < 3; axis++) {
      const u = xyz[b + axis] - xyz[a + axis],
        v = xyz[c + axis] - xyz[a + axis],
        p = point[axis] - xyz[a + axis];
      uu += u * u;
      uv += u * v;
      vv += v * v;
      pu += p * u;
      pv += p * v;
    }
    const determinant = uu * vv - uv * uv;
    let s = (pu * vv - pv * uv) / determinant;
    let t = (pv * uu - pu * uv) / determinant;
    if (!(s >= 0 && t >= 0 && s + t <= 1)) {
      const onU = clampShare(pu / uu),
        onV = clampShare(pv / vv),
        onThird = clampShare((pv - pu + uu - uv) / (uu - 2 * uv + vv));
      s = 1 - onThird;
      t = onThird;
      const byU = onU * (onU * uu - 2 * pu),
        byV = onV * (onV * vv - 2 * pv);
      if (Math.min(byU, byV) < s * (s * uu - 2 * pu) + t * (t * vv - 2 * pv) + 2 * s * t * uv) {
        s = byU <= byV ? onU : 0;
        t = byU <= byV ? 0 : onV;
      }
    }
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      candidate[axis] = xyz[a + axis] + s * (xyz[b + axis] - xyz[a + axis]) + t * (xyz[c + axis] - xyz[a + axis]);
      const gap = candidate[axis] - point[axis];
      squared += gap * gap;
    }
    return squared;
  }
}

function clampShare(share: number): number {
  return share > 0 ? Math.min(share, 1) : 0;
}

/** Exact, and with no branch. */
function positivePart(value: number): number {
  return 0.5 * (value + Math.abs(value));
}
