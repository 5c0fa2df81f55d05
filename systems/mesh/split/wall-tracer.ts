import { Triangle, Vertex } from '../../../components/surface.js';
import { simpleLoops, type Loop } from '../../../kernels/geometry/polygon.js';
import { isAbovePlane } from '../../../kernels/geometry/predicates.js';
import { nextHalfedge } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';

export interface CutCell {
  readonly box: Float64Array;
  /** The edges of its faces that lie on the wall, as from, to, from, to, ... The wall is on their left. */
  readonly edges: readonly number[];
  /** For each crease point on them, the surface halfedge that heads into the cell. */
  readonly inbound: ReadonlyMap<number, number>;
  /** The mesh point for a corner of the surface. */
  cornerPoint(vertex: number): number;
}

/**
 * Returns a function that outlines each smooth part of a cell's wall (Jeong & Seo 2020, fig. 11).
 *
 *      P───────C───────Q     The walk follows the faces' edges a→P, turns at P along the crease,
 *      │  smooth part  │     passes corner C, and rejoins the faces at Q. A crease that ends,
 *      a───────←───────b     or leaves the cell where no face kept it, is walked back and so drops out.
 */
export function wallTracer(world: Reader): (cell: CutCell) => Loop[] {
  const xyz = world.read(Vertex.position);
  const isCorner = world.read(Vertex.isCorner);
  const vertices = world.read(Triangle.vertices);
  const twins = world.read(Triangle.twins);
  const isCrease = world.read(Triangle.isCrease);

  function isInside(vertex: number, box: Float64Array): boolean {
    return [0, 1, 2].every(
      (axis) => isAbovePlane(xyz[3 * vertex + axis], box[axis]) && !isAbovePlane(xyz[3 * vertex + axis], box[axis + 3]),
    );
  }

  function followCrease(cell: CutCell, outbound: ReadonlyMap<number, number>, halfedge: number, walk: Loop): number {
    while (!outbound.has(halfedge)) {
      const vertex = vertices[nextHalfedge(halfedge)];
      if (isInside(vertex, cell.box)) {
        if (isCorner[vertex]) walk.push(cell.cornerPoint(vertex));
        for (halfedge = nextHalfedge(halfedge); !isCrease[halfedge];) halfedge = nextHalfedge(twins[halfedge]);
      } else {
        halfedge = twins[halfedge];
      }
    }
    return outbound.get(halfedge)!;
  }

  return (cell) => {
    const outbound = new Map(Array.from(cell.inbound, ([point, halfedge]) => [twins[halfedge], point]));
    const onward = new Map<number, number>();
    for (let at = 0; at < cell.edges.length; at += 2) onward.set(cell.edges[at], cell.edges[at + 1]);
    const loops: Loop[] = [];
    for (let [point] of onward) {
      const walk: Loop = [];
      for (let to = onward.get(point); to !== undefined; to = onward.get(point)) {
        onward.delete(point);
        walk.push(point, to);
        const crease = cell.inbound.get(to);
        point = crease === undefined ? to : followCrease(cell, outbound, crease, walk);
      }
      loops.push(...simpleLoops(walk));
    }
    return loops;
  };
}
