// These tables hold the mesh, the solution and the saved cycles of the discontinuous Galerkin solver.
import { bytes, defineTable, derived, integers, reals, shortReals, storedAs } from './table.js';

/** An element is a cell of the discontinuous Galerkin (DG) method: a triangle, or what the walls leave of one. */
export const Element = defineTable('element', {
  /** This holds the centre and the `Shape` of the equivalent triangle, which has the element's second moments. */
  frame: derived(reals(6)),
  isWhole: derived(bytes()),
  area: derived(reals()),
  perimeter: derived(reals()),
  firstSide: derived(integers()),
  sides: derived(integers()),
  /** This is the first of its interior quadrature points. The points of its sides follow them. */
  firstPoint: derived(integers()),
  points: derived(integers()),
  /** This fraction of a Newton step keeps the element's state physical. */
  share: derived(reals()),
});

/** Each element has its own sides. The twin side in the neighbour has the same points in reverse order. */
export const ElementSide = defineTable('elementSide', {
  ends: derived(reals(4)),
  arc: derived(reals(2)),
  /** This is the neighbouring element, or `FAR` or `WALL`. */
  across: derived(integers()),
  twin: derived(integers()),
  firstPoint: derived(integers()),
  points: derived(integers()),
});

export const QuadraturePoint = defineTable('quadraturePoint', {
  position: derived(reals(2)),
  weight: derived(reals()),
  /** On a side, the normal points out of the element. */
  normal: derived(reals(2)),
});

/** Rows are the quadrature points. */
export const AtPoint = defineTable('quadraturePoint', {
  /** This is the velocity of the stream that carries heat. */
  velocity: derived(reals(2)),
  /** A boundary point holds the values that its condition fixes. */
  given: derived(reals(4)),
  /** A wall point holds the inviscid flux into the wall here, and the viscous flux in `diffused`. */
  inviscidFlux: storedAs('carried', derived(reals(4))),
  viscousFlux: storedAs('diffused', derived(reals(4))),
});

/** Each element stores the monomial coefficients of each of its orthonormal modes. */
export const ModeTerm = defineTable('modeTerm', { value: derived(reals()) });
/** Each point stores every mode's value, then their derivatives along x, and then those along y. */
export const ModeValue = defineTable('modeValue', { value: derived(reals()) });

/** There is a row for each equation of each mode of each element. */
export const Coefficient = defineTable('coefficient', {
  state: derived(reals()),
  /** The source is subtracted from the residual. */
  source: derived(reals()),
  residual: derived(reals()),
  step: derived(reals()),
  outputSlope: derived(reals()),
  fitted: derived(reals()),
  product: derived(reals()),
});

/**
 * Rows are the coefficients at the next order up. The state and the adjoint each have what their equations lack there,
 * and the change that makes it up.
 */
export const NextOrder = defineTable('coefficient', {
  stateLack: derived(reals()),
  stateChange: derived(reals()),
  adjointLack: derived(reals()),
  adjointChange: derived(reals()),
});

/** Rows are the elements. */
export const Indicator = defineTable('element', {
  error: derived(reals()),
  /** This is the size of the state's modes of the next degree over those of its own, up to 1. */
  decay: derived(reals()),
  /** This is the change of `Shape` that makes the least error, and `gain` is that error over the present one. */
  stretch: derived(reals(4)),
  gain: derived(reals()),
});

/** These are the Jacobian's blocks, each stored by rows. */
export const Jacobian = defineTable('jacobian', { value: derived(reals()) });

/** This holds the square of the Frobenius norm of each block of the Jacobian. */
export const BlockNorm = defineTable('blockNorm', { square: derived(reals()) });

// The next tables belong to the linear solver. An element's rank is its place in the order of elimination.

export const ElementRank = defineTable('elementRank', { element: derived(integers()) });

/** GMRES keeps at most this many vectors. */
export const MAX_VECTORS = 300;

/** The threads take these runs of ranks, each on its own. The last is the separator, which lies between the others. */
export const ElementPart = defineTable('elementPart', {
  end: derived(integers()),
  /** These are the part's shares of the inner products of a vector with the basis. */
  sums: derived(reals(MAX_VECTORS + 1)),
});

const factorRow = { start: derived(integers()), diagonal: derived(integers()) };
const factorBlock = { column: derived(integers()), slot: derived(integers()), source: derived(integers()) };

/** These hold the `FactorPattern` and the ILU factors of the whole blocks. */
export const FineRow = defineTable('fineRow', factorRow);
export const FineBlock = defineTable('fineBlock', factorBlock);
export const FineFactor = defineTable('fineFactor', { value: derived(shortReals()) });
/** Rows are the fine blocks. These are the Jacobian's own block for each, and the one across the diagonal from that. */
export const RankedBlock = defineTable('fineBlock', { block: derived(integers()), mirror: derived(integers()) });
/** This is the linear system's matrix, with the fine blocks' pattern. */
export const RankedMatrix = defineTable('fineFactor', { matrix: derived(shortReals()) });

/** These hold the pattern and the factors of the coarse level, which is each element's first mode. */
export const CoarseRow = defineTable('coarseRow', factorRow);
export const CoarseBlock = defineTable('coarseBlock', factorBlock);
export const CoarseFactor = defineTable('coarseFactor', { value: derived(shortReals()) });
/** Each fine block has a copy of the matrix's columns for the first mode, one after another. */
export const CoarseColumn = defineTable('coarseColumn', { value: derived(shortReals()) });
export const CoarseUnknown = defineTable('coarseUnknown', { value: derived(reals()) });

/** Rows are the coefficients, by rank. The direction is a preconditioned vector, and its image is the matrix times it. */
export const KrylovVector = defineTable('coefficient', { direction: derived(reals()), image: derived(reals()) });
/** GMRES's basis vectors lie one after another. */
export const KrylovBasis = defineTable('krylovBasis', { value: derived(reals()) });

const NODE = { position: reals(2), nextMetric: reals(3) };
const TRIANGLE = { corners: integers(3) };
const KEPT_ELEMENT = { frame: reals(6), error: reals() };
const TERM = { value: reals() };
const FACET = {
  position: reals(2),
  normal: reals(2),
  inviscidFlux: storedAs('carried', reals(4)),
  viscousFlux: storedAs('diffused', reals(4)),
};

/** These tables hold all that the next cycle, or the output, needs of the latest cycle and of the best one. */
export const [LATEST, BEST] = ['latest', 'best'].map((name) => ({
  nodes: defineTable(`${name}Node`, NODE),
  triangles: defineTable(`${name}Triangle`, TRIANGLE),
  elements: defineTable(`${name}Element`, KEPT_ELEMENT),
  /** The state is stored as monomial coefficients in each element's frame. */
  terms: defineTable(`${name}Term`, TERM),
  /** A facet is the part of one cubic in one wall side. It holds the means of the two fluxes along it. */
  facets: defineTable(`${name}Facet`, FACET),
}));
export type CycleTables = typeof LATEST;
