// These tables hold the tree of boxes, its grid points, and where the surface crosses its edges.
import { bytes, defineTable, integers, reals } from './table.js';

/** A node is a box of the 2^N tree. Node 0 is the root, and children follow their parents. */
export const Node = defineTable('node', {
  /** These are its integer coordinates: low x, y, z, then high x, y, z. */
  box: integers(6),
  parent: integers(),
  firstChild: integers(),
  /**
   * For each side (xMin, xMax, ... zMax), this is the smallest node that covered it from beyond when this one was made,
   * or for a leaf in the end. It is -1 on the domain's sides. If that node is a leaf, it is the only neighbour there.
   */
  beside: integers(6),
  /** Bit a is set if it is halved along axis a. A leaf has none set. */
  split: bytes(),
  /** It is about to be halved along these axes. */
  marks: bytes(),
  /** It is a `Place`. */
  place: bytes(),
  leaf: integers(),
  /** While the bands between levels are widened, this is the width along x of the widest leaf within it that may be halved. */
  widest: integers(),
});

export const Place = { unknown: 0, fluid: 1, solid: 2, outsideDomain: 3 } as const;

/** The tree's leaves are in depth-first order, which is a space-filling curve. */
export const Leaf = defineTable('leaf', {
  node: integers(),
  /** Each grid point belongs to the one leaf whose half-open box holds it. */
  firstPoint: integers(),
  pointCount: integers(),
  /** It is a `Touch`. */
  touched: bytes(),
  /** This is its run of `LeafTriangle`. */
  firstTriangle: integers(),
  triangleCount: integers(),
});
export const LeafTriangle = defineTable('leafTriangle', { triangle: integers() });

/** This says what the surface is like where it meets a leaf. */
export const Touch = { none: 0, flat: 1, curved: 2, crease: 3 } as const;

/** A grid point is a vertex of the Cartesian grid. It has the id of the mesh point that stands for it. */
export const GridPoint = defineTable('gridPoint', {
  coordinates: integers(3),
  /** For each axis, this is the other end of the edge that leaves it upward, or 0. */
  next: integers(3),
  /** For each axis, this is 1 + the other end of the edge that reaches it from a cut leaf below, or 0. */
  previous: integers(3),
  /** It is 1 if it is on a side of the domain, or on a leaf where the surface is not flat. */
  isPinned: bytes(),
  /** For each upward edge, this is its run of crossings. */
  firstCrossing: integers(3),
  crossingCount: integers(3),
  /** This is a union-find forest of the points that reach each other without crossing the surface. */
  region: integers(),
  /** This many solids are around it. It is in the fluid at 0 or less. */
  winding: integers(),
});

/** A crossing is where a grid edge meets the surface. Crossing i is mesh point i + the number of grid points. */
export const Crossing = defineTable('crossing', {
  triangle: integers(),
  /** The winding number changes by this on passing it upward. */
  step: integers(),
});

/**
 * A row is a feature edge or corner near which cells are refined. It is stored as a triangle with repeated vertices.
 */
export const RefinedEdge = defineTable('refinedEdge', { vertices: integers(3), treeOrder: integers() });
export const EdgeBvhNode = defineTable('edgeBvhNode', { bounds: reals(6), range: integers(2) });

/** These leaves are about to be halved, and their children go to these ids. */
export const Halving = defineTable('halving', { node: integers(), firstChild: integers() });
