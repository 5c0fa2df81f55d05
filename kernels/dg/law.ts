/**
 * A conservation law, point by point. A sample holds the K conserved values, then their K slopes along x, and then along y. A flux
 * within a cell has K values along x and then K along y. Derivatives are K × K matrices by rows, one after another, and are filled only
 * if an array is given for them.
 */
export interface Law {
  /** K. */
  readonly width: number;
  /** The slopes are of the flux along x, then y. */
  convect(point: number, sample: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** Through a side. The slopes are by `own`, then `other`. */
  upwind(point: number, own: Float64Array, other: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** The same through a wall. */
  block(point: number, own: Float64Array, flux: Float64Array, slopes?: Float64Array): void;
  /** The slopes are of the two fluxes by the state; then of x by the slopes along x and y; and then of y by them. */
  readonly diffuse?: (sample: Float64Array, isWall: boolean, flux: Float64Array, slopes?: Float64Array) => void;
  /** 1 for each value that a wall fixes. */
  readonly heldAtWall: Float64Array;
  /** Whether what must be positive in `changed` is at least this share of what it is in `sample`. */
  keeps(sample: Float64Array, changed: Float64Array, share: number): boolean;
}

/** Where a `Law`'s viscous slopes by the gradient start, in matrices. */
export const BY_GRADIENT = 2;
