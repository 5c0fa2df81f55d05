// A triangulation fills a box. Half-edge h belongs to triangle h / 3, and runs from `corners[h]` to
// `corners[nextEdge(h)]`.
import { groupByKey, integersOf } from '../basic/lists.js';
import { SeededRandom } from '../basic/random.js';
import { compiled, toInt, type int } from '../basic/subset.js';
import { orient2d } from '../geometry/predicates.js';

export interface Triangulation {
  readonly xy: Float64Array;
  /** Each triangle has three nodes, counter-clockwise. */
  readonly corners: Int32Array;
}

export const nextEdge = (edge: int): int => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const lastEdge = (edge: int): int => (edge % 3 === 0 ? edge + 2 : edge - 1);
export const triangleOf = (edge: int): int => toInt(edge / 3);

/** Returns the area of the triangle of two nodes and a point. Its sign is exact. */
export const areaWith = <Values extends ArrayLike<number>>(xy: Values, a: int, b: int, x: number, y: number): number =>
  -orient2d(xy[2 * a], xy[2 * a + 1], xy[2 * b], xy[2 * b + 1], x, y) / 2;

export const areaBetween = <Values extends ArrayLike<number>>(xy: Values, a: int, b: int, c: int): number =>
  areaWith(xy, a, b, xy[2 * c], xy[2 * c + 1]);

export const triangleArea = ({ xy, corners }: Triangulation, triangle: int): number =>
  areaBetween(xy, corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]);

/** The first four nodes of any triangulation are its box's corners, in this order. */
export const boxTriangulation = ([x0, y0, x1, y1]: readonly number[]): Triangulation => ({
  xy: Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1),
  corners: Int32Array.of(0, 1, 2, 0, 2, 3),
});

/** Tells whether the node is on a side of the box that is normal to the axis. */
export const isHeldAlong = (xy: readonly number[], node: int, axis: int): boolean =>
  xy[2 * node + axis] === xy[axis] || xy[2 * node + axis] === xy[4 + axis];

/** Returns, for each half-edge, the one that runs the other way, or -1 on the box. */
export const twinsOf = compiled('twinsOf', ({ xy, corners }: Triangulation): Int32Array => {
  const { starts, order } = groupByKey(corners, xy.length >> 1);
  const twins = new Int32Array(corners.length).fill(-1);
  for (let edge = 0; edge < corners.length; edge++)
    for (let to = corners[nextEdge(edge)], at = starts[to]; at < starts[to + 1]; at++)
      if (corners[nextEdge(order[at])] === corners[edge]) twins[edge] = order[at];
  return twins;
});

/** Walks from a triangle to the one that holds a point of the box. */
export function triangleAt({ xy, corners }: Triangulation, twins: Int32Array, x: number, y: number, start: int): int {
  // Among stretched triangles a walk can go round in a circle, unless it chooses at random.
  const random = new SeededRandom(start);
  let triangle = start;
  for (let tries = 0, edge = 3 * start + toInt(3 * random.next()); tries < 3;) {
    if (twins[edge] >= 0 && areaWith(xy, corners[edge], corners[nextEdge(edge)], x, y) < 0) {
      triangle = triangleOf(twins[edge]);
      edge = 3 * triangle + toInt(3 * random.next());
      tries = 0;
    } else {
      edge = nextEdge(edge);
      tries++;
    }
  }
  return triangle;
}

/** Any patch of this triangulation can be replaced. A removed triangle has corners of -1. */
export class EditableTriangulation {
  readonly xy: number[] = [];
  readonly corners: int[] = [];
  readonly twins: int[] = [];
  /** This gives a half-edge that leaves each node, or -1 if the node was removed. */
  readonly nodeEdges: int[] = [];
  /** Each half-edge has a mark for the editor's use, which is cleared when a triangle on either side is replaced. */
  readonly marks: int[] = [];
  private readonly spare: int[] = [];

  constructor(mesh: Triangulation) {
    const twins = twinsOf(mesh);
    for (let at = 0; at < mesh.xy.length; at += 2) this.addNode(mesh.xy[at], mesh.xy[at + 1]);
    for (let edge = 0; edge < twins.length; edge++) {
      this.addEdge(mesh.corners[edge], twins[edge]);
      this.nodeEdges[mesh.corners[edge]] = edge;
    }
  }

  addNode(x: number, y: number): int {
    this.xy.push(x);
    this.xy.push(y);
    return this.nodeEdges.push(-1) - 1;
  }

  /** Returns the half-edges that leave a node, one for each of its triangles. */
  fanOf(node: int): int[] {
    const { twins } = this;
    const first = this.nodeEdges[node];
    const fan: int[] = [first];
    let edge = twins[lastEdge(first)];
    for (; edge >= 0 && edge !== first; edge = twins[lastEdge(edge)]) fan.push(edge);
    if (edge < 0) for (edge = twins[first]; edge >= 0; edge = twins[nextEdge(edge)]) fan.push(nextEdge(edge));
    return fan;
  }

  /** Replaces the triangles of these half-edges with others that cover the same area. */
  replace(edges: readonly int[], newCorners: readonly int[]): void {
    const { corners, twins, nodeEdges, marks, spare } = this;
    const old: int[] = [];
    for (const edge of edges) old.push(triangleOf(edge));
    const open: int[] = [];
    for (const triangle of old) {
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (twins[edge] >= 0 && !old.includes(triangleOf(twins[edge]))) open.push(twins[edge]);
        nodeEdges[corners[edge]] = -1;
        corners[edge] = -1;
      }
      spare.push(triangle);
    }
    for (let at = 0; at < newCorners.length; at += 3) {
      const first = spare.length > 0 ? 3 * spare.pop()! : corners.length;
      while (corners.length < first + 3) this.addEdge(-1, -1);
      for (let turn = 0; turn < 3; turn++) {
        const edge = first + turn;
        const from = newCorners[at + turn];
        const to = newCorners[nextEdge(at + turn)];
        corners[edge] = from;
        nodeEdges[from] = edge;
        twins[edge] = -1;
        for (const other of open) if (corners[other] === to && corners[nextEdge(other)] === from) twins[edge] = other;
        if (twins[edge] >= 0) twins[twins[edge]] = edge;
      }
      for (let turn = 0; turn < 3; turn++) open.push(first + turn);
    }
    for (const edge of open) marks[edge] = 0;
  }

  /** Returns the triangulation without the removed nodes and triangles. */
  packed(): Triangulation {
    const ids = new Int32Array(this.nodeEdges.length);
    const xy = new Float64Array(this.xy.length);
    let count = 0;
    for (let node = 0; node < ids.length; node++) {
      if (this.nodeEdges[node] < 0) continue;
      for (let axis = 0; axis < 2; axis++) xy[2 * count + axis] = this.xy[2 * node + axis];
      ids[node] = count++;
    }
    const corners: int[] = [];
    for (const node of this.corners) if (node >= 0) corners.push(ids[node]);
    return { xy: xy.slice(0, 2 * count), corners: integersOf(corners) };
  }

  private addEdge(corner: int, twin: int): void {
    this.corners.push(corner);
    this.twins.push(twin);
    this.marks.push(0);
  }
}
