import { defineTable, derived, integers, reals, shortReals } from './table.js';

// Density and the speed of sound are 1 in the free stream, and lengths are in metres.

/** Rows are the mesh's cells. */
export const Flow = defineTable('cell', {
  /** Density, velocity x, y, z, and pressure. */
  state: reals(5),
  /** For each of those, the share of its gradient that reaches the faces. */
  limiter: reals(5),
  /** The same for each part of each gradient, from the LP limiter. `limiter` then sums them up. */
  axisLimiter: shortReals(15),
  /** The last state that was known to be sound. */
  soundState: shortReals(5),
  /** Its share of the CFL number, which falls where steps have had to be cut short. */
  trust: shortReals(),
  /** How much of the limiter has been given up to end a stall, from 0 to 1. */
  damping: shortReals(),
  /** The state's running mean, once it has been found to oscillate. */
  meanState: reals(5),
  /** Of each variable along x, y, z. */
  gradient: derived(reals(15)),
  /** The net outflow of mass, momentum and energy. */
  residual: derived(reals(5)),
  /** Molecular and eddy. */
  viscosity: derived(reals(2)),
  /** Of all its faces but the two sides of a 2D mesh. */
  area: derived(shortReals()),
  /** Its run of `Stencil`. */
  stencilStart: derived(integers()),
  stencilSize: derived(integers()),
  /** What a manufactured solution adds to the cell. */
  source: reals(5),
});

/** The cells that a gradient is fitted to. `~face` stands for the cell's own image in that plane of symmetry. */
export const Stencil = defineTable('stencil', { cell: derived(integers()), weight: derived(shortReals(3)) });

/** Beside each `CellFace`: the cell across it, or -1. */
export const Across = defineTable('cellFace', { across: derived(integers()) });

/** Rows are the mesh's faces. */
export const FlowFace = defineTable('face', {
  /** Unit normal, area and centre. */
  frame: derived(reals(7)),
  /** Out of the owner, through the whole face. */
  flux: derived(reals(5)),
  /** Its area over the distance between its cells along its normal; on the boundary, from its cell. */
  conductance: derived(shortReals()),
});

/** The boundary faces, in the mesh's order. */
export const Boundary = defineTable('boundary', {
  /** An index into `Physics.conditions`. */
  patch: integers(),
  /** The state beyond a far field or a fixed boundary. */
  outerState: reals(5),
  /** On a wall: the pressure, the shear stress on it, and that stress over the cell's speed along the wall. */
  pressure: derived(reals()),
  shear: derived(reals(3)),
  friction: derived(reals()),
});

/** Rows are the mesh's cells. Each column has k and then ε; or the scaled ν̃, and nothing. */
export const Turbulence = defineTable('cell', {
  turbulence: reals(2),
  soundTurbulence: reals(2),
  turbulenceResidual: derived(reals(2)),
  /** Infinite where the wall function sets the value. */
  turbulenceDiagonal: derived(reals(2)),
  turbulenceStep: derived(reals(2)),
  lastTurbulenceStep: derived(reals(2)),
});
/** Beside each `CellFace`: how strongly the k and ε across it bear on the cell's. */
export const TurbulenceLink = defineTable('cellFace', { pull: derived(shortReals(2)) });

/** The implicit operator, in single precision: it sets the way to the solution, not the solution. */
export const Implicit = defineTable('cell', {
  inverseDiagonal: derived(shortReals(25)),
  /** The volume over the time step. */
  inertia: derived(shortReals()),
  /** The change of the conserved variables after this sweep, and after the one before. */
  step: derived(shortReals(5)),
  lastStep: derived(shortReals(5)),
  /** The part of a cell's right-hand side that the next half of a sweep leaves as it is. */
  settled: derived(shortReals(5)),
});
/** See kernels/physics/waves.ts. */
export const FaceWaves = defineTable('face', { waves: derived(shortReals(12)), diffusion: derived(shortReals(2)) });

/** One row for each chunk of cells. */
export const FlowFigures = defineTable('flowFigures', {
  /** The least of each variable, then the greatest. */
  range: derived(reals(10)),
  /** Of each cell's squared imbalance: the sum, the greatest, and its cell. */
  imbalance: derived(reals(3)),
  turbulenceImbalance: derived(reals()),
});
