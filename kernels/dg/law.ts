/**
 * This is a conservation law, point by point. A sample holds the K conserved values, then their K derivatives along x,
 * and then along y. A flux within a cell has K values along x and then K along y. The flux Jacobians, `slopes`, are K ×
 * K matrices by rows, one after another, and are filled only if an array is given for them.
 */
export interface Law {
  /** This is K, the number of equations. */
  readonly width: number;
  /** Gives the inviscid flux. The Jacobians are of the flux along x, and then along y. */
  convect(point: number, sample: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** Gives the upwind flux through a side. The Jacobians are by `own`, and then by `other`. */
  upwind(point: number, own: Float64Array, other: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** Gives the inviscid flux through a wall. */
  wallFlux(point: number, own: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /**
   * Gives the viscous flux. The Jacobians are of the two fluxes by the state, then of the x flux by the x and y
   * gradients, and then of the y flux by them.
   */
  readonly diffuse?: (sample: Float64Array, isWall: boolean, flux: Float64Array, slopes?: Float64Array) => void;
  /** This is 1 for each value that a wall fixes. */
  readonly heldAtWall: Float64Array;
  /** Tells whether what must be positive in `changed` is at least this fraction of what it is in `sample`. */
  keeps(sample: Float64Array, changed: Float64Array, share: number): boolean;
}

/** A `Law`'s viscous Jacobians by the gradient start after this many matrices. */
export const BY_GRADIENT = 2;
