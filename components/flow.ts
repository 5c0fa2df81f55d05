import { defineTable, derived, integers, reals, shortReals, storedAs } from './table.js';

// These tables hold the finite-volume flow. The free stream's density and speed of sound are 1, and lengths are in
// metres.

/** Rows are the mesh's cells. */
export const Flow = defineTable('cell', {
  /** The state is the density, the velocity along x, y and z, and the pressure. */
  state: reals(5),
  /** For each state variable, this fraction of its gradient reaches the faces. */
  limiter: reals(5),
  /**
   * The LP limiter gives such a fraction for each component of each gradient. `limiter` then holds their weighted mean.
   */
  axisLimiter: shortReals(15),
  /** The solver returns to this state if the flow diverges. */
  lastGoodState: storedAs('soundState', shortReals(5)),
  /** This scales the cell's CFL number. It falls where updates have had to be clipped. */
  cflScale: storedAs('trust', shortReals()),
  /** This blends the cell toward first order to end a stall. It runs from 0 to 1. */
  damping: shortReals(),
  /** Selective frequency damping (SFD) keeps this running mean of the state, once the flow is found to oscillate. */
  meanState: reals(5),
  /** Each variable has a derivative along x, y and z. */
  gradient: derived(reals(15)),
  /** The residual is the net outflow of mass, momentum and energy. */
  residual: derived(reals(5)),
  /** The molecular viscosity comes first, and then the eddy viscosity. */
  viscosity: derived(reals(2)),
  /** This is the area of all the cell's faces, except for the two empty sides of a 2D mesh. */
  area: derived(shortReals()),
  /** The cell's rows of `Stencil` start here. */
  stencilStart: derived(integers()),
  stencilSize: derived(integers()),
  /** A manufactured solution, or what drives a periodic flow, adds this source to the cell. */
  source: reals(5),
});

/** A gradient is fitted to these cells. `~face` stands for the cell's own image in that plane of symmetry. */
export const Stencil = defineTable('stencil', { cell: derived(integers()), weight: derived(shortReals(3)) });

/** Rows are those of `CellFace`. */
export const Across = defineTable('cellFace', {
  /** This is the cell across the face, or -1. */
  across: derived(integers()),
  /** This face holds the flux. It is the row's own, unless that is periodic and its partner has the `farCell`. */
  fluxFace: derived(integers()),
});

/** Rows are the mesh's faces. */
export const FlowFace = defineTable('face', {
  /** The frame is the unit normal, the area and the centre. */
  frame: derived(reals(7)),
  /** This is the neighbour, or the cell across a periodic face that stands for its pair, or else -1. */
  farCell: derived(integers()),
  /** This flux leaves the owner through the whole face. */
  flux: derived(reals(5)),
  /** This is the area over the normal distance between the face's cells, or on the boundary from its cell. */
  conductance: derived(shortReals()),
});

/** Rows are the boundary faces, in the mesh's order. */
export const Boundary = defineTable('boundary', {
  /** This is an index into `Physics.conditions`. */
  patch: integers(),
  /** A periodic face has the id of its partner, and any other -1. */
  partner: derived(integers()),
  /** This is the state beyond a far field or a fixed boundary. */
  outerState: reals(5),
  /** A moving wall has its velocity here, and any other face zero. */
  wallVelocity: derived(reals(3)),
  /**
   * A wall face holds its pressure, its shear stress, and in `friction` that stress over the cell's tangential speed.
   */
  pressure: derived(reals()),
  shear: derived(reals(3)),
  friction: derived(reals()),
});

/** Rows are the mesh's cells. Each column holds k and then ε, or else the scaled ν̃ alone. */
export const Turbulence = defineTable('cell', {
  turbulence: reals(2),
  lastGoodTurbulence: storedAs('soundTurbulence', reals(2)),
  turbulenceResidual: derived(reals(2)),
  /** The diagonal is infinite where the wall function sets the value. */
  turbulenceDiagonal: derived(reals(2)),
  turbulenceStep: derived(reals(2)),
  lastTurbulenceStep: derived(reals(2)),
});
/** Each `CellFace` row holds the coefficients that couple the cell's k and ε to those across the face. */
export const TurbulenceLink = defineTable('cellFace', { pull: derived(shortReals(2)) });

/** The implicit operator is in single precision, since it affects the convergence and not the solution. */
export const Implicit = defineTable('cell', {
  inverseDiagonal: derived(shortReals(25)),
  /** This is the volume over the time step. */
  inertia: derived(shortReals()),
  /** This is the change of the conserved variables after this sweep. `lastStep` holds that after the sweep before. */
  step: derived(shortReals(5)),
  lastStep: derived(shortReals(5)),
  /** The next half of a sweep leaves this part of the cell's right-hand side as it is. */
  partialRhs: storedAs('settled', derived(shortReals(5))),
});
/** These hold each face's first-order Jacobian, as kernels/physics/waves.ts describes. */
export const FaceWaves = defineTable('face', { waves: derived(shortReals(14)), diffusion: derived(shortReals(2)) });

/** The cells are divided evenly among these rows, and each part is swept on its own. */
export const SweepPart = defineTable('sweepPart', {});

/** Each span of LU-SGS's steps has its change of every cell's state here, one span after another. */
export const Change = defineTable('change', { value: derived(shortReals()) });
/** Each chunk of cells stores here its part of the products of those changes. */
export const ChangeProducts = defineTable('changeProducts', { value: derived(reals()) });

/** There is one row for each chunk of cells. */
export const FlowFigures = defineTable('flowFigures', {
  /** This holds the least value of each variable, and then the greatest. */
  range: derived(reals(10)),
  /** This holds the sum of the cells' squared scaled residuals, the greatest of them, and its cell. */
  residualNorm: storedAs('imbalance', derived(reals(3))),
  turbulenceNorm: storedAs('turbulenceImbalance', derived(reals())),
});
