// This file outlines the wall faces of one cut cell.
import { CORNER, Point } from '../../../components/mesh.js';
import { Triangle, Vertex } from '../../../components/surface.js';
import type { int } from '../../../kernels/basic/subset.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { simpleLoops, type Loop } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { isAbovePlane } from '../../../kernels/geometry/predicates.js';
import { nextHalfedge } from '../../../kernels/surface/triangles.js';
import type { Access } from '../../system.js';
import { PointAppender } from '../../views.js';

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
    private readonly firstOnWall: int,
  ) {}

  /**
   * Returns the number of points in the one polygon that closes the cell: 0 if it is closed already, -1 if one will not
   * do.
   */
  trace(cell: int): int {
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

  private gatherOpenEdges(cell: int): int {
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

/** This class maps a few ids to others, in the order in which they were first set. */
export class SmallMap {
  readonly keys: int[] = [];
  private readonly values: int[] = [];

  set(key: int, value: int): void {
    const index = this.keys.indexOf(key);
    if (index >= 0) this.values[index] = value;
    else this.values.push(value);
    if (index < 0) this.keys.push(key);
  }

  /** Returns -1 for a key that was never set. */
  get(key: int): int {
    const index = this.keys.indexOf(key);
    return index < 0 ? -1 : this.values[index];
  }
}

/**
 * This class outlines each smooth part of a cell's wall (Jeong & Seo 2020, fig. 11).
 *
 *      P───────C───────Q     The walk follows the faces' edges a→P, turns at P along the crease,
 *      │  smooth part  │     passes corner C, and rejoins the faces at Q. A crease that ends,
 *      a───────←───────b     or leaves the cell where no face kept it, is walked back and so drops out.
 */
export class WallTracer {
  private readonly xyz: Float64Array;
  private readonly isCorner: Uint8Array;
  private readonly vertices: Int32Array;
  private readonly twins: Int32Array;
  private readonly isCrease: Uint8Array;
  private readonly position: Float64Array;
  private readonly newPoints: PointAppender;
  /** These are the corners of the surface in the last cell, and their new mesh points. */
  private readonly cornerVertices: int[] = [];
  private readonly cornerPoints: int[] = [];

  constructor(access: Access) {
    this.xyz = access.read(Vertex.position);
    this.isCorner = access.read(Vertex.isCorner);
    this.vertices = access.read(Triangle.vertices);
    this.twins = access.read(Triangle.twins);
    this.isCrease = access.read(Triangle.isCrease);
    this.position = access.read(Point.position);
    this.newPoints = new PointAppender(access);
  }

  /**
   * `edges` are those of the cell's faces that lie on the wall, as from, to, from, to, ... The wall is on their left.
   * For each crease point on them, `inbound` has the surface halfedge that heads into the cell.
   */
  trace(box: Float64Array, edges: readonly int[], inbound: SmallMap): Loop[] {
    this.cornerVertices.length = 0;
    this.cornerPoints.length = 0;
    const outbound = new SmallMap();
    for (const point of inbound.keys) outbound.set(this.twins[inbound.get(point)], point);
    const onward = new SmallMap();
    for (let at = 0; at < edges.length; at += 2) onward.set(edges[at], edges[at + 1]);
    const loops: Loop[] = [];
    for (const first of onward.keys) {
      if (onward.get(first) < 0) continue;
      const walk: Loop = [];
      for (let point = first, to = onward.get(point); to >= 0; to = onward.get(point)) {
        onward.set(point, -1);
        walk.push(point);
        walk.push(to);
        const crease = inbound.get(to);
        point = crease < 0 ? to : this.followCrease(box, outbound, crease, walk);
      }
      for (const loop of simpleLoops(walk)) loops.push(loop);
    }
    return loops;
  }

  /** Returns the places of a loop's points, which may be new corners of the last cell. */
  pointsOf(loop: Loop): Vector[] {
    const { position, xyz, cornerVertices, cornerPoints } = this;
    const points: Vector[] = [];
    for (const id of loop)
      points.push(
        3 * id < position.length ? vectorAt(position, id) : vectorAt(xyz, cornerVertices[cornerPoints.indexOf(id)]),
      );
    return points;
  }

  private followCrease(box: Float64Array, outbound: SmallMap, halfedge: int, walk: Loop): int {
    const { vertices, twins, isCrease } = this;
    while (outbound.get(halfedge) < 0) {
      const vertex = vertices[nextHalfedge(halfedge)];
      if (this.isInside(vertex, box)) {
        if (this.isCorner[vertex]) walk.push(this.cornerPoint(vertex));
        for (halfedge = nextHalfedge(halfedge); !isCrease[halfedge];) halfedge = nextHalfedge(twins[halfedge]);
      } else {
        halfedge = twins[halfedge];
      }
    }
    return outbound.get(halfedge);
  }

  private isInside(vertex: int, box: Float64Array): boolean {
    for (let axis = 0; axis < 3; axis++) {
      const coordinate = this.xyz[3 * vertex + axis];
      if (!isAbovePlane(coordinate, box[axis]) || isAbovePlane(coordinate, box[axis + 3])) return false;
    }
    return true;
  }

  private cornerPoint(vertex: int): int {
    const { cornerVertices, cornerPoints } = this;
    if (!cornerVertices.includes(vertex)) {
      cornerVertices.push(vertex);
      cornerPoints.push(this.newPoints.add(vectorAt(this.xyz, vertex), CORNER, -1));
    }
    return cornerPoints[cornerVertices.indexOf(vertex)];
  }
}
