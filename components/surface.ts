// These tables hold the triangles of the wall, and their bounding-volume tree.
import { bytes, defineTable, integers, reals, storedAs, type Column } from './table.js';

export const Vertex = defineTable('vertex', { position: reals(3), isCorner: bytes() });

/** These triangles are the closed wall, with normals into the fluid. Halfedge 3t + k leaves corner k of triangle t. */
export const Triangle = defineTable('triangle', {
  vertices: integers(3),
  twins: integers(3),
  normal: reals(3),
  solid: integers(),
  /** It is 1 for each halfedge that the mesh should follow. */
  isCrease: bytes(3),
  /** It asks for this cell size along each axis. */
  cellSize: reals(3),
  /** It is 1 if it was added to close a hole. */
  isCap: storedAs('isLid', bytes()),
  /** These are the triangles' ids, in the order of the bounding-volume tree's leaves. */
  treeOrder: integers(),
});

export const BvhNode = defineTable('bvhNode', {
  bounds: reals(6),
  range: integers(2),
  /** This is the least `Triangle.cellSize` beneath it. */
  cellSize: reals(3),
});

export const SURFACE: readonly Column[] = [
  Vertex.position,
  Vertex.isCorner,
  Triangle.vertices,
  Triangle.twins,
  Triangle.normal,
  Triangle.isCrease,
  Triangle.treeOrder,
  BvhNode.bounds,
  BvhNode.range,
];
