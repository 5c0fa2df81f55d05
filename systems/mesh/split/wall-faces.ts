// This file outlines the wall faces of one cut cell.
import { Triangle, Vertex } from '../../../components/surface.js';
import { distance, dot, length, mix, subtract, unit, type Vector } from '../../../kernels/basic/vector.js';
import { arc, hasEdge, polygonArea, simpleLoops, type Loop } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { isAbovePlane } from '../../../kernels/geometry/predicates.js';
import type { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { nextHalfedge } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';

const MAX_EDGES = 32;

/** This class closes a cell that a flat wall cuts, with no allocation. It is the usual case. */
export class FlatWall {
  /** This is the polygon found by the last `trace`. */
  readonly loop = new Int32Array(MAX_EDGES);
  private readonly froms = new Int32Array(MAX_EDGES);
  private readonly tos = new Int32Array(MAX_EDGES);

  /** Points from `firstOnWall` up are on the wall. */
  constructor(
    private readonly mesh: PolyhedralMesh,
    private readonly firstOnWall: number,
  ) {}

  /**
   * Returns the number of points in the one polygon that closes the cell: 0 if it is closed already, -1 if one will not
   * do.
   */
  trace(cell: number): number {
    const { loop, froms, tos } = this;
    const edges = this.gatherOpenEdges(cell);
    for (let index = 0, point = froms[0]; index < edges; index++) {
      loop[index] = point;
      let onward = -1;
      for (let edge = 0; edge < edges; edge++) {
        if (tos[edge] !== point) continue;
        if (onward >= 0) return -1;
        onward = froms[edge];
      }
      point = onward;
      if ((point === loop[0]) !== (index === edges - 1)) return -1;
    }
    return edges;
  }

  private gatherOpenEdges(cell: number): number {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner } = this.mesh;
    const { froms, tos, firstOnWall } = this;
    let edges = 0;
    for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
      const face = cellFace[index];
      for (let at = faceStart[face], end = at + faceSize[face], a = facePoint[end - 1]; at < end; a = facePoint[at++]) {
        const b = facePoint[at];
        if (a < firstOnWall || b < firstOnWall) continue;
        if (edges === MAX_EDGES) return -1;
        const from = owner[face] === cell ? a : b;
        const to = a + b - from;
        let twin = edges - 1;
        while (twin >= 0 && (froms[twin] !== to || tos[twin] !== from)) twin--;
        froms[twin < 0 ? edges : twin] = twin < 0 ? from : froms[edges - 1];
        tos[twin < 0 ? edges : twin] = twin < 0 ? to : tos[edges - 1];
        edges += twin < 0 ? 1 : -1;
      }
    }
    return edges;
  }
}

export interface CutCell {
  readonly box: Float64Array;
  /** These edges of its faces lie on the wall. They are listed as from, to, from, to, ... The wall is on their left. */
  readonly edges: readonly number[];
  /** For each crease point on them, this is the surface halfedge that heads into the cell. */
  readonly inbound: ReadonlyMap<number, number>;
  /** Returns the mesh point for a corner of the surface. */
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

/** A polygon whose area over its fan's area is below this is bent by about 30°, or is not star-shaped. */
const FLAT_ENOUGH = 0.965;

/** A polygon lies in a plane if the square of each corner's distance from it is under this share of its area. */
const PLANE = 0.003;

/** Divides each wall polygon that is folded round a tight bend, along the diagonals that keep nearest the surface. */
export function unfoldWalls(
  walls: Loop[],
  others: readonly Loop[],
  pointAt: (id: number) => Vector,
  surface: TriangleQueries,
): void {
  const excessArea = (loop: Loop): number => {
    const { vector, fan } = polygonArea(loop.map(pointAt));
    return fan - length(vector);
  };
  const isEdge = (a: number, b: number): boolean => [...walls, ...others].some((loop) => hasEdge(loop, a, b));
  for (let index = 0; index < walls.length; index++) {
    const wall = walls[index];
    if (wall.length === 3) continue;
    const { vector, fan } = polygonArea(wall.map(pointAt));
    if (length(vector) >= FLAT_ENOUGH * fan) continue;
    const normal = unit(vector);
    const isPlane = wall.every((point) => dot(subtract(pointAt(point), pointAt(wall[0])), normal) ** 2 < PLANE * fan);
    let best: Loop[] = [];
    let least = Infinity;
    for (let i = 0; i < wall.length; i++) {
      for (let j = i + 2; j < wall.length - (i === 0 ? 1 : 0); j++) {
        const a = pointAt(wall[i]);
        const b = pointAt(wall[j]);
        const parts = [arc(wall, i, j), arc(wall, j, i)];
        // In a plane, a part that is turned over lies outside the polygon. It would cancel the corner of the patch that
        // is there.
        if (isPlane && parts.some((part) => dot(polygonArea(part.map(pointAt)).vector, normal) < 0)) continue;
        const sliver = Math.min(...parts.map((part) => polygonArea(part.map(pointAt)).fan)) < 0.01 * fan ? fan : 0;
        const score =
          excessArea(parts[0]) +
          excessArea(parts[1]) +
          sliver +
          0.01 * distance(a, b) ** 2 +
          2 * Math.sqrt(fan) * surface.nearest(mix(a, b, 0.5))!.distance;
        if (score < least && !isEdge(wall[i], wall[j])) [best, least] = [parts, score];
      }
    }
    if (best.length > 0) walls.splice(index--, 1, ...best);
  }
}
