// A triangulation fills a box. Half-edge h belongs to triangle h / 3, and runs from `corners[h]` to
// `corners[nextEdge(h)]`.
import { orient2d } from 'robust-predicates';
import { groupByKey } from '../basic/lists.js';
import { seededRandom } from '../basic/random.js';

export interface Triangulation {
  readonly xy: Float64Array;
  /** Each triangle has three nodes, counter-clockwise. */
  readonly corners: Int32Array;
}

export const nextEdge = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const lastEdge = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1);
export const triangleOf = (edge: number): number => (edge / 3) | 0;

/** Returns the area of the triangle of two nodes and a point. Its sign is exact. */
export const areaWith = (xy: ArrayLike<number>, a: number, b: number, x: number, y: number): number =>
  -orient2d(xy[2 * a], xy[2 * a + 1], xy[2 * b], xy[2 * b + 1], x, y) / 2;

export const areaBetween = (xy: ArrayLike<number>, a: number, b: number, c: number): number =>
  areaWith(xy, a, b, xy[2 * c], xy[2 * c + 1]);

export const triangleArea = ({ xy, corners }: Triangulation, triangle: number): number =>
  areaBetween(xy, corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]);

/** The first four nodes of any triangulation are its box's corners, in this order. */
export const boxTriangulation = ([x0, y0, x1, y1]: readonly number[]): Triangulation => ({
  xy: Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1),
  corners: Int32Array.of(0, 1, 2, 0, 2, 3),
});

/** Tells whether the node is on a side of the box that is normal to the axis. */
export const isHeldAlong = (xy: ArrayLike<number>, node: number, axis: number): boolean =>
  xy[2 * node + axis] === xy[axis] || xy[2 * node + axis] === xy[4 + axis];

/** Returns, for each half-edge, the one that runs the other way, or -1 on the box. */
export function twinsOf({ xy, corners }: Triangulation): Int32Array {
  const { starts, order } = groupByKey(corners, xy.length / 2);
  return corners.map((from, edge) => {
    const to = corners[nextEdge(edge)];
    for (let at = starts[to]; at < starts[to + 1]; at++) if (corners[nextEdge(order[at])] === from) return order[at];
    return -1;
  });
}

/** Returns a function that walks from a triangle to the one that holds a point of the box. */
export function triangleFinder(mesh: Triangulation): (x: number, y: number, start: number) => number {
  const { xy, corners } = mesh;
  const twins = twinsOf(mesh);
  return (x, y, start) => {
    // Among stretched triangles a walk can go round in a circle, unless it chooses at random.
    const random = seededRandom(start);
    for (let triangle = start; ;) {
      let edge = 3 * triangle + Math.floor(3 * random());
      let tries = 0;
      for (; tries < 3; tries++, edge = nextEdge(edge))
        if (twins[edge] >= 0 && areaWith(xy, corners[edge], corners[nextEdge(edge)], x, y) < 0) break;
      if (tries === 3) return triangle;
      triangle = triangleOf(twins[edge]);
    }
  };
}

/** Any patch of this triangulation can be replaced. A removed triangle has corners of -1. */
export class EditableTriangulation {
  readonly xy: number[];
  readonly corners: number[];
  readonly twins: number[];
  /** This gives a half-edge that leaves each node, or -1 if the node was removed. */
  readonly nodeEdges: number[];
  private readonly spare: number[] = [];

  constructor(mesh: Triangulation) {
    [this.xy, this.corners, this.twins] = [[...mesh.xy], [...mesh.corners], [...twinsOf(mesh)]];
    this.nodeEdges = Array.from({ length: mesh.xy.length / 2 }, () => -1);
    this.corners.forEach((node, edge) => (this.nodeEdges[node] = edge));
  }

  addNode(x: number, y: number): number {
    this.xy.push(x, y);
    return this.nodeEdges.push(-1) - 1;
  }

  /** Returns the half-edges that leave a node, one for each of its triangles. */
  fanOf(node: number): number[] {
    const { twins } = this;
    const first = this.nodeEdges[node];
    const fan = [first];
    let edge = twins[lastEdge(first)];
    for (; edge >= 0 && edge !== first; edge = twins[lastEdge(edge)]) fan.push(edge);
    if (edge < 0) for (edge = twins[first]; edge >= 0; edge = twins[nextEdge(edge)]) fan.push(nextEdge(edge));
    return fan;
  }

  /** Replaces the triangles of these half-edges with others that cover the same area. */
  replace(edges: readonly number[], newCorners: readonly number[]): void {
    const { corners, twins, nodeEdges, spare } = this;
    const old = edges.map(triangleOf);
    const open = [] as number[];
    for (const triangle of old)
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (twins[edge] >= 0 && !old.includes(triangleOf(twins[edge]))) open.push(twins[edge]);
        nodeEdges[corners[edge]] = corners[edge] = -1;
      }
    spare.push(...old);
    for (let at = 0; at < newCorners.length; at += 3) {
      const first = spare.length > 0 ? 3 * spare.pop()! : corners.length;
      for (let turn = 0; turn < 3; turn++) {
        const edge = first + turn;
        const from = newCorners[at + turn];
        const to = newCorners[nextEdge(at + turn)];
        [corners[edge], nodeEdges[from]] = [from, edge];
        twins[edge] = open.find((other) => corners[other] === to && corners[nextEdge(other)] === from) ?? -1;
        if (twins[edge] >= 0) twins[twins[edge]] = edge;
      }
      open.push(first, first + 1, first + 2);
    }
  }

  /** Returns the triangulation without the removed nodes and triangles. */
  packed(): Triangulation {
    let count = 0;
    const ids = this.nodeEdges.map((nodeEdge) => (nodeEdge < 0 ? -1 : count++));
    return {
      xy: Float64Array.from(this.xy.filter((_, at) => ids[at >> 1] >= 0)),
      corners: Int32Array.from(
        this.corners.filter((node) => node >= 0),
        (node) => ids[node],
      ),
    };
  }
}
