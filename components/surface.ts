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

// These tables last only while the wall is loaded.

export const TriangleWork = defineTable('triangle', {
  /** It is three times the centre. */
  centre: reals(3),
  area: reals(),
  /** This is the triangle itself, or for a sliver the sound one that it counts as part of. */
  model: integers(),
  piece: integers(),
  /** This is its share of the shape tensor, and its area. */
  bending: reals(7),
});
/** It is 1 at the ends of a sharp edge that is too small a step to follow. */
export const VertexWork = defineTable('vertex', { isOnStep: bytes() });
/** These edges may lie between the facets of a tube. */
export const BentEdge = defineTable('bentEdge', { halfedge: integers() });
/** These edges may run along a thin rod. */
export const CurvedEdge = defineTable('curvedEdge', { halfedge: integers() });
/** This node of the tree's top is divided further by one thread, which makes so many more nodes. */
export const Subtree = defineTable('subtree', { node: integers(), range: integers(2), nodes: integers() });
