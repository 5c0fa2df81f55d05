import { bytes, defineTable, derived, integers, reals } from './table.js';

/** A cell of the discontinuous Galerkin method: a triangle, or what the walls leave of one. */
export const Element = defineTable('element', {
  /** The centre and the `Shape` of its shadow triangle. */
  frame: derived(reals(6)),
  isWhole: derived(bytes()),
  area: derived(reals()),
  perimeter: derived(reals()),
  firstSide: derived(integers()),
  sides: derived(integers()),
  /** Of those within it. Its sides' points follow. */
  firstPoint: derived(integers()),
  points: derived(integers()),
  /** Of a step, that keeps its state physical. */
  share: derived(reals()),
});

/** Each element has its own. A twin's points are the same, in the reverse order. */
export const ElementSide = defineTable('elementSide', {
  ends: derived(reals(4)),
  arc: derived(reals(2)),
  /** An element; or `FAR` or `WALL`. */
  across: derived(integers()),
  twin: derived(integers()),
  firstPoint: derived(integers()),
  points: derived(integers()),
});

export const QuadraturePoint = defineTable('quadraturePoint', {
  position: derived(reals(2)),
  weight: derived(reals()),
  /** On a side: out of the element. */
  normal: derived(reals(2)),
});

/** Rows are the quadrature points. */
export const AtPoint = defineTable('quadraturePoint', {
  /** Of the stream that carries heat. */
  velocity: derived(reals(2)),
  /** On a boundary: the values that it fixes. */
  given: derived(reals(4)),
  /** On a wall: the inviscid and the viscous flux into it. */
  carried: derived(reals(4)),
  diffused: derived(reals(4)),
});

/** For each element, the monomials that each of its orthonormal modes is made of. */
export const ModeTerm = defineTable('modeTerm', { value: derived(reals()) });
/** For each point: each mode's value, then its slope along x, and then along y. */
export const ModeValue = defineTable('modeValue', { value: derived(reals()) });

/** A row for each equation of each mode of each element. */
export const Coefficient = defineTable('coefficient', {
  state: derived(reals()),
  /** It is taken from the residual. */
  source: derived(reals()),
  residual: derived(reals()),
  step: derived(reals()),
  outputSlope: derived(reals()),
  fitted: derived(reals()),
});

/** The values of a `BlockMatrix`. */
export const Jacobian = defineTable('jacobian', { value: derived(reals()) });

const NODE = { position: reals(2), nextMetric: reals(3) };
const TRIANGLE = { corners: integers(3) };
const KEPT_ELEMENT = { frame: reals(6), error: reals() };
const TERM = { value: reals() };
const FACET = { position: reals(2), normal: reals(2), carried: reals(4), diffused: reals(4) };

/** What a cycle leaves: all that the next needs, and all that is written of it. */
export const [LATEST, BEST] = ['latest', 'best'].map((name) => ({
  nodes: defineTable(`${name}Node`, NODE),
  triangles: defineTable(`${name}Triangle`, TRIANGLE),
  elements: defineTable(`${name}Element`, KEPT_ELEMENT),
  /** The state, in the monomials of each element's frame. */
  terms: defineTable(`${name}Term`, TERM),
  /** A row for each cubic's part in each wall side: the means of the two fluxes along it. */
  facets: defineTable(`${name}Facet`, FACET),
}));
export type CycleTables = typeof LATEST;
