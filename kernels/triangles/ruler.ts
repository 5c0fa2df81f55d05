import { exponential } from './metric.js';
import { areaBetween, areaWith, triangleFinder, triangleOf, type Triangulation } from './triangulation.js';

const UNIT_AREA = Math.sqrt(3) / 4;

/** Measures a changing mesh in a metric that is given at the nodes of the mesh that it started as. */
export class MetricField {
  /** Each node holds the metric's square root, xx, xy and yy, and the cube root of that matrix's determinant. */
  private readonly roots: number[] = [];
  /** This gives the first mesh's triangle that holds each node. */
  private readonly homes: number[] = [];
  private readonly find: ReturnType<typeof triangleFinder>;

  constructor(
    private readonly first: Triangulation,
    private readonly metrics: Float64Array,
    private readonly xy: readonly number[],
    nodeEdges: readonly number[],
  ) {
    this.find = triangleFinder(first);
    nodeEdges.forEach((nodeEdge, node) => {
      this.homes.push(triangleOf(nodeEdge));
      this.interpolateAt(node, node);
    });
  }

  /** Interpolates the metric at a node. It must be called whenever a node is made or moved. */
  interpolateAt(node: number, near: number): void {
    const { first, metrics, roots } = this;
    const x = this.xy[2 * node];
    const y = this.xy[2 * node + 1];
    const home = (this.homes[node] = this.find(x, y, this.homes[near]));
    let xx = 0;
    let xy = 0;
    let yy = 0;
    let total = 0;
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
    const root = exponential(xx / total, xy / total, yy / total);
    roots[4 * node] = root[0];
    roots[4 * node + 1] = root[1];
    roots[4 * node + 2] = root[3];
    roots[4 * node + 3] = Math.exp((xx + yy) / (3 * total));
  }

  /** Returns the length of the edge from a to b, in the metric at a. */
  lengthFrom(a: number, b: number): number {
    const { xy, roots } = this;
    const dx = xy[2 * b] - xy[2 * a];
    const dy = xy[2 * b + 1] - xy[2 * a + 1];
    const u = roots[4 * a] * dx + roots[4 * a + 1] * dy;
    const v = roots[4 * a + 1] * dx + roots[4 * a + 2] * dy;
    return Math.sqrt(u * u + v * v);
  }

  /** Integrates the length by Simpson's rule, for a size that changes geometrically. */
  length(a: number, b: number): number {
    const first = this.lengthFrom(a, b);
    const last = this.lengthFrom(b, a);
    return (first + last + 4 * Math.sqrt(first * last)) / 6;
  }

  /** Returns the area over that of a triangle of unit sides. */
  area(a: number, b: number, c: number): number {
    const { roots } = this;
    return (areaBetween(this.xy, a, b, c) * roots[4 * a + 3] * roots[4 * b + 3] * roots[4 * c + 3]) / UNIT_AREA;
  }

  /** Returns 1 for an equilateral triangle, and no more than 0 for one that is flat or inverted. */
  quality(a: number, b: number, c: number): number {
    return (3 * this.area(a, b, c)) / (this.length(a, b) ** 2 + this.length(b, c) ** 2 + this.length(c, a) ** 2);
  }
}
