// A metric gives sizes that depend on direction. It is kept as the logarithm of its matrix, xx, xy and yy, in which
// form it can be averaged.
import { compiled, type int } from '../basic/subset.js';
import { areaBetween, areaWith, triangleAt, triangleOf, twinsOf, type Triangulation } from './triangulation.js';

/** A shape is a 2 × 2 matrix, by rows. It makes an element from an equilateral triangle of unit side. */
export type Shape = readonly [number, number, number, number];
export type LogMetric = readonly [number, number, number];

export const shapeAt = (values: Float64Array, at: int): Shape => [
  values[at],
  values[at + 1],
  values[at + 2],
  values[at + 3],
];

export const determinantOf = ([a, b, c, d]: Shape): number => a * d - b * c;

export const times = ([a, b, c, d]: Shape, [e, f, g, h]: Shape): Shape => [
  a * e + b * g,
  a * f + b * h,
  c * e + d * g,
  c * f + d * h,
];

export function inverseOf(shape: Shape): Shape {
  const [a, b, c, d] = shape;
  const scale = 1 / determinantOf(shape);
  return [scale * d, -scale * b, -scale * c, scale * a];
}

export function shapeOfTriangle({ xy, corners }: Triangulation, triangle: int): Shape {
  const a = 2 * corners[3 * triangle];
  const b = 2 * corners[3 * triangle + 1];
  const c = 2 * corners[3 * triangle + 2];
  const dx = xy[b] - xy[a];
  const dy = xy[b + 1] - xy[a + 1];
  return [dx, (2 * (xy[c] - xy[a]) - dx) / Math.sqrt(3), dy, (2 * (xy[c + 1] - xy[a + 1]) - dy) / Math.sqrt(3)];
}

/**
 * Returns the singular values, and the angle of the longer. The shorter comes from the area, which keeps its digits.
 */
export function axesOf(shape: Shape): { long: number; short: number; angle: number } {
  const [a, b, c, d] = shape;
  const xx = a * a + b * b;
  const xy = a * c + b * d;
  const yy = c * c + d * d;
  const long = Math.sqrt((xx + yy + Math.sqrt((xx - yy) ** 2 + 4 * xy * xy)) / 2);
  return { long, short: Math.abs(determinantOf(shape)) / long, angle: Math.atan2(2 * xy, xx - yy) / 2 };
}

export function metricOfSizes(along: number, across: number, angle: number): LogMetric {
  const mean = -Math.log(along * across);
  const half = Math.log(across / along);
  return [mean + half * Math.cos(2 * angle), half * Math.sin(2 * angle), mean - half * Math.cos(2 * angle)];
}

/** Returns the greatest aspect ratio among these triangles. */
export const maxStretchOf = compiled('maxStretchOf', (mesh: Triangulation, triangles: Int32Array): number => {
  let most = 1.0;
  for (let at = 0; at < triangles.length; at++) {
    const { long, short } = axesOf(shapeOfTriangle(mesh, triangles[at]));
    most = Math.max(most, long / short);
  }
  return most;
});

/** Returns the metric in which an element of this shape has unit sides. */
export function metricOfShape(shape: Shape): LogMetric {
  const { long, short, angle } = axesOf(shape);
  return metricOfSizes(long, short, angle);
}

/** Puts the exponential of a symmetric matrix at `out[to]`, as a `Shape`. */
export function setExponential(xx: number, xy: number, yy: number, out: Float64Array, to: int): void {
  const half = (xx - yy) / 2;
  const radius = Math.sqrt(half * half + xy * xy);
  const larger = Math.exp((xx + yy) / 2 + radius);
  const smaller = Math.exp((xx + yy) / 2 - radius);
  const even = (larger + smaller) / 2;
  const odd = radius > 0 ? (larger - smaller) / (2 * radius) : 0.0;
  out[to] = even + odd * half;
  out[to + 1] = odd * xy;
  out[to + 2] = odd * xy;
  out[to + 3] = even - odd * half;
}

/** Returns metrics of the same shapes, with the count of triangles multiplied by e to that power. */
export const denser = (metrics: Float64Array, power: number): Float64Array =>
  metrics.map((part, at) => (at % 3 === 1 ? part : part + power));

const UNIT_AREA: number = Math.sqrt(3) / 4;

/**
 * Returns 1 for an equilateral triangle, and no more than 0 for one that is flat or inverted, from its area over that of a
 * triangle of unit sides and from its sides' lengths.
 */
export const qualityOf = (area: number, a: number, b: number, c: number): number =>
  (3 * area) / (a * a + b * b + c * c);

/** Measures a changing mesh in a metric that is given at the nodes of the mesh that it started as. */
export class MetricField {
  /** Each node holds the metric's square root, xx, xy and yy, and the cube root of that matrix's determinant. */
  private readonly roots: number[] = [];
  /** This gives the first mesh's triangle that holds each node. */
  private readonly homes: int[] = [];
  private readonly twins: Int32Array;
  private readonly root = new Float64Array(4);

  constructor(
    private readonly first: Triangulation,
    private readonly metrics: Float64Array,
    private readonly xy: readonly number[],
    nodeEdges: readonly int[],
  ) {
    this.twins = twinsOf(first);
    for (let node = 0; node < nodeEdges.length; node++) this.addNode(triangleOf(nodeEdges[node]));
  }

  /** Returns the first mesh's triangle that holds a node. */
  homeOf(node: int): int {
    return this.homes[node];
  }

  /** Takes in the mesh's next node, which is near that triangle of the first mesh. */
  addNode(near: int): void {
    for (let at = 0; at < 4; at++) this.roots.push(0);
    this.interpolateAt(this.homes.push(near) - 1);
  }

  /** Interpolates the metric at a node. It must be called whenever a node is moved. */
  interpolateAt(node: int): void {
    const { first, metrics, roots, root } = this;
    const x = this.xy[2 * node];
    const y = this.xy[2 * node + 1];
    const home = triangleAt(first, this.twins, x, y, this.homes[node]);
    this.homes[node] = home;
    let xx = 0.0;
    let xy = 0.0;
    let yy = 0.0;
    let total = 0.0;
    for (let turn = 0; turn < 3; turn++) {
      const at = 3 * first.corners[3 * home + turn];
      const a = first.corners[3 * home + ((turn + 1) % 3)];
      const b = first.corners[3 * home + ((turn + 2) % 3)];
      const weight = areaWith(first.xy, a, b, x, y);
      xx += weight * metrics[at];
      xy += weight * metrics[at + 1];
      yy += weight * metrics[at + 2];
      total += 2 * weight;
    }
    setExponential(xx / total, xy / total, yy / total, root, 0);
    roots[4 * node] = root[0];
    roots[4 * node + 1] = root[1];
    roots[4 * node + 2] = root[3];
    roots[4 * node + 3] = Math.exp((xx + yy) / (3 * total));
  }

  /** Returns the length of the edge from a to b, in the metric at a. */
  lengthFrom(a: int, b: int): number {
    const { xy, roots } = this;
    const dx = xy[2 * b] - xy[2 * a];
    const dy = xy[2 * b + 1] - xy[2 * a + 1];
    const u = roots[4 * a] * dx + roots[4 * a + 1] * dy;
    const v = roots[4 * a + 1] * dx + roots[4 * a + 2] * dy;
    return Math.sqrt(u * u + v * v);
  }

  /** Integrates the length by Simpson's rule, for a size that changes geometrically. */
  length(a: int, b: int): number {
    const first = this.lengthFrom(a, b);
    const last = this.lengthFrom(b, a);
    return (first + last + 4 * Math.sqrt(first * last)) / 6;
  }

  /** Returns the area over that of a triangle of unit sides. */
  area(a: int, b: int, c: int): number {
    const { roots } = this;
    return (areaBetween(this.xy, a, b, c) * roots[4 * a + 3] * roots[4 * b + 3] * roots[4 * c + 3]) / UNIT_AREA;
  }

  quality(a: int, b: int, c: int): number {
    return qualityOf(this.area(a, b, c), this.length(a, b), this.length(b, c), this.length(c, a));
  }
}
