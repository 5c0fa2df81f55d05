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
