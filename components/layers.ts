// These tables hold the prism layers while they are planned, built and measured. docs/methods/layers.md has the method.
import { bytes, defineTable, idOf, integers, reals, shortReals, storedAs } from './table.js';

/** Rows are the boundary faces. A base is one that carries layers. A wall with no layers is called bare. */
export const Base = defineTable('boundaryFace', {
  /** This unit normal points into the fluid. */
  normal: reals(3),
  /** It is this far from the boundary opposite, along its normal. */
  gap: shortReals(),
  /** These are the layers that its patch asks for, and those that it gets. */
  wanted: bytes(),
  layers: integers(),
  /** These are the starts of its prisms' runs of ids. */
  firstCell: integers(),
  firstFace: integers(),
  firstFacePoint: integers(),
  firstCellFace: integers(),
});

/**
 * A stack is the line of layer points over one boundary point, from its foot on the wall to its top on the core mesh.
 * The boundary point itself becomes the top.
 */
export const Stack = defineTable('stack', {
  point: integers(),
  firstFaceCorner: storedAs('firstSpoke', integers()),
  faceCornerCount: storedAs('spokeCount', integers()),
  /** These are the layers that it has, and those that were asked for. Any more bridge the jump to the core. */
  layers: integers(),
  asked: bytes(),
  growth: reals(),
  /** This is the stretch of tanh spacing, or 0. */
  stretch: shortReals(),
  /** Its height is the product of this and the step from its foot to its top. */
  normal: reals(3),
  /** These are the first layer and the whole stack as asked for, in metres, and the whole stack after thinning. */
  first: reals(),
  wanted: reals(),
  thickness: reals(),
  /**
   * The mitre is the extrusion vector, scaled so that it rises by 1 along the normal of every base around the stack.
   */
  mitre: reals(3),
  /**
   * Bit k is set if an edge near it is squeezed so much that it must be thinned k times; bit 0 if that edge is trapped.
   */
  squeeze: integers(),
  /** It is an index into `SHORTFALLS`. */
  shortfall: bytes(),
  /** On a periodic side or an interface, the next stack in the ring of those at its place is this many rows on. */
  stepToImage: integers(),
  /** Its new points start here, and run from the wall up. */
  firstPoint: integers(),
});

/** A row is the corner of one boundary face at one stack. It has the stacks before and after it round that face. */
export const FaceCorner = defineTable('spoke', {
  base: integers(),
  from: integers(),
  to: integers(),
  /** If its base makes the side faces at the edge to `to`, they start here among that base's faces. */
  sideOffset: integers(),
});

/** Few points have more edges than this. */
export const FIRST_ENDS = 8;

/** A row is a point that the layers may displace. The first rows are the stacks' points, in the stacks' order. */
export const MovablePoint = defineTable('knot', {
  point: integers(),
  /**
   * `cell` is a cell that has the point. `source` is a stack near it, from which its move is first guessed, or -1 if
   * the point stays where it is.
   */
  cell: integers(),
  nearStack: storedAs('source', integers()),
  /** `holds` counts the directions in which its move is fixed. Unless that is 3, `held` lists them. */
  fixedCount: storedAs('holds', bytes()),
  fixedDirections: storedAs('held', shortReals(6)),
  move: shortReals(3),
  nextMove: shortReals(3),
  /** These are 1 if its move may be out of date, in this pass and in the next. */
  isDue: bytes(),
  isDueNext: bytes(),
  /** It is 1 while the weights of its links hold: nothing near it has moved since they were set, and none is squeezed. */
  hasWeights: bytes(),
  /**
   * `origin` is where the point was before the core moved. `retreats` counts the steps that it has taken back toward
   * that.
   */
  origin: reals(3),
  retreats: bytes(),
  /** While links are found, these are 1 + the other ends of its first edges, in any order. */
  firstEnds: integers(FIRST_ENDS),
  firstLink: idOf('link'),
  linkCount: integers(),
});

/**
 * A link is an edge from a movable point. Its `end` is a movable point, or ~point for a point that stays where it is.
 */
export const Link = defineTable('link', { end: integers(), weight: shortReals() });

/** Rows are the mesh's points. */
export const LayerPoint = defineTable('point', {
  /** It is 1 + the point's row in `MovablePoint`, or 0. */
  movable: storedAs('knot', integers()),
  /** While the band is found, it is the number of cells less the first cell of the band that has the point, or 0. */
  bandCell: integers(),
  /** While bases are divided, this counts the boundary faces that have it, plus 64 for each that has no layers. */
  valence: bytes(),
  /** On the wall, this is the first layer that its stack was meant to have. */
  first: shortReals(),
  /** On the wall, this index into `SHORTFALLS` says why its stack is not as asked. */
  shortfall: bytes(),
});

/** The cells of the band count their rings from 1 at the wall, and each has a stack that it is near. */
export const BandCell = defineTable('cell', { ring: bytes(), stack: integers() });

/** These bases may need dividing, and those do. */
export const Candidate = defineTable('candidateBase', { base: integers() });
export const Divisible = defineTable('divisibleBase', { base: integers() });

/** These are the reasons why a stack is not as asked. Where there are several reasons, the last is given. */
export const SHORTFALLS = [
  'poor cells',
  'cells that full layers would make invalid',
  'cells much smaller than the stack',
  'a narrow gap or a concave corner',
  'the border of a patch with other layers',
  'an edge too sharp to wrap',
  'a wall that touches itself',
] as const;
export const Shortfall = { quality: 0, retreat: 1, tall: 2, narrow: 3, border: 4, sharp: 5, pinched: 6 } as const;

/** This is what each wall face has in the end. Rows are the boundary faces. */
export const Outcome = defineTable('boundaryFace', {
  prisms: bytes(),
  /** These are the first layer and the whole stack, as shares of what was asked. */
  firstShare: shortReals(),
  wholeShare: shortReals(),
  /** It is an index into `SHORTFALLS`. */
  reason: bytes(),
});

/**
 * It is 1 for a cell that stands for all the layers over its wall face, where they end. It counts as no layer, but is
 * as flat as they are.
 */
export const MergedWedge = defineTable('cell', { isMergedWedge: bytes() });

/**
 * Each cell of the ordered mesh has its layer, the number of layers in its stack, and whether it is a prism or a wedge
 * of them.
 */
export const CellLayer = defineTable('orderedCell', { layer: bytes(), layerCount: bytes(), isPrism: bytes() });
