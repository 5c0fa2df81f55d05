// This file solves for one step of the smoother.
import type { int } from '../../../kernels/basic/subset.js';

/** One step's model has at most this many rows. A point with more keeps the first. */
export const MAX_ROWS = 192;
const MAX_PASSES = 6;

/**
 * This class models the objective round one point, in up to three free directions: Σ weight · max(0, value + slope ·
 * step)², and a quadratic price on the step itself. Its least is found by Gauss-Newton passes over the rows that are
 * positive.
 */
export class StepModel {
  /** `solve` sets these to the step, and the fall in the objective that it predicts. */
  readonly step = new Float64Array(3);
  predictedGain = 0.5;
  /** Each row has three slopes, its value at no step, and its weight. */
  readonly rows = new Float64Array(5 * MAX_ROWS);
  rowCount = 0;
  /** This is the price's matrix. */
  private readonly price = new Float64Array(9);
  /** These are the normal equations, three rows of four. */
  private readonly equations = new Float64Array(12);
  private readonly last = new Float64Array(3);

  get isFull(): boolean {
    return this.rowCount === MAX_ROWS;
  }

  /** Starts a model in which a step costs this much for its length squared. */
  reset(price: number): void {
    this.rowCount = 0;
    this.price.fill(0);
    this.price[0] = this.price[4] = this.price[8] = price;
    this.step.fill(0);
  }

  /** A step also costs this much for the square of its part along a direction. */
  addPrice(x: number, y: number, z: number, price: number): void {
    for (let row = 0; row < 3; row++) {
      const part = price * (row === 0 ? x : row === 1 ? y : z);
      this.price[3 * row] += part * x;
      this.price[3 * row + 1] += part * y;
      this.price[3 * row + 2] += part * z;
    }
  }

  /** Adds a row with no slopes yet. */
  addRow(value: number, weight: number): void {
    const at = 5 * this.rowCount++;
    this.rows.fill(0, at, at + 3);
    this.rows[at + 3] = value;
    this.rows[at + 4] = weight;
  }

  /** Adds two rows, which together are a square that counts on both sides of 0. */
  addPlane(x: number, y: number, z: number, value: number, weight: number): void {
    for (let sign = -1; sign <= 1 && !this.isFull; sign += 2) {
      const at = 5 * this.rowCount;
      this.addRow(sign * value, weight);
      this.rows[at] = sign * x;
      this.rows[at + 1] = sign * y;
      this.rows[at + 2] = sign * z;
    }
  }

  /** The rows from `first` on were measured at the present step. This takes their values back to no step. */
  rebase(first: int): void {
    const { rows, step } = this;
    for (let at = 5 * first; at < 5 * this.rowCount; at += 5)
      rows[at + 3] -= rows[at] * step[0] + rows[at + 1] * step[1] + rows[at + 2] * step[2];
  }

  solve(): void {
    const { step, last } = this;
    last.fill(0);
    const start = this.valueAt(last);
    let value = this.valueAt(step);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      last.set(step);
      this.solvePositiveRows();
      let next = this.valueAt(step);
      // The full step can overshoot, since other rows turn positive on the way.
      for (let halving = 0; halving < MAX_PASSES && !(next < value); halving++) {
        for (let axis = 0; axis < 3; axis++) step[axis] = (step[axis] + last[axis]) / 2;
        next = this.valueAt(step);
      }
      if (!(next < value)) step.set(last);
      const hasConverged = !(next < 0.99 * value);
      value = Math.min(value, next);
      if (hasConverged) break;
    }
    this.predictedGain = start - value;
  }

  private valueAt(step: Float64Array): number {
    const { rows, price } = this;
    let sum = 0.0;
    for (let row = 0; row < 3; row++)
      sum += step[row] * (price[3 * row] * step[0] + price[3 * row + 1] * step[1] + price[3 * row + 2] * step[2]);
    for (let at = 0; at < 5 * this.rowCount; at += 5) {
      const value = rows[at + 3] + rows[at] * step[0] + rows[at + 1] * step[1] + rows[at + 2] * step[2];
      if (value > 0) sum += rows[at + 4] * value * value;
    }
    return sum;
  }

  private solvePositiveRows(): void {
    const { rows, price, equations, step } = this;
    for (let row = 0; row < 3; row++) {
      for (let unknown = 0; unknown < 3; unknown++) equations[4 * row + unknown] = price[3 * row + unknown];
      equations[4 * row + 3] = 0;
    }
    for (let at = 0; at < 5 * this.rowCount; at += 5) {
      if (!(rows[at + 3] + rows[at] * step[0] + rows[at + 1] * step[1] + rows[at + 2] * step[2] > 0)) continue;
      for (let row = 0; row < 3; row++) {
        const slope = rows[at + 4] * rows[at + row];
        for (let unknown = 0; unknown < 3; unknown++) equations[4 * row + unknown] += slope * rows[at + unknown];
        equations[4 * row + 3] -= slope * rows[at + 3];
      }
    }
    // Gauss-Jordan elimination needs no pivoting here, since the matrix is positive definite.
    for (let pivot = 0; pivot < 3; pivot++) {
      for (let row = 0; row < 3; row++) {
        const factor = row === pivot ? 0 : equations[4 * row + pivot] / equations[5 * pivot];
        for (let unknown = pivot; unknown < 4; unknown++)
          equations[4 * row + unknown] -= factor * equations[4 * pivot + unknown];
      }
    }
    for (let row = 0; row < 3; row++) step[row] = equations[4 * row + 3] / equations[5 * row];
  }
}
