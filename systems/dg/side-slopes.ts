import type { BlockSum } from '../../kernels/dg/block-sum.js';
import { BY_GRADIENT } from '../../kernels/dg/law.js';
import type { Elements } from './elements.js';
import { OTHER, OWN, type SideView } from './side-view.js';

/** Carries the flux Jacobians at a side's points to the unknowns of the two elements. */
export class SideSlopes {
  /**
   * The law fills these three Jacobians: of the upwind flux, of each cell's viscous flux, and of the viscous flux of
   * the jump.
   */
  readonly carried: Float64Array;
  readonly diffused: Float64Array[];
  readonly symmetric: Float64Array;
  /**
   * This holds, for each cell, the derivatives of its part of the normal viscous flux by its state and by its gradient
   * along x and y.
   */
  private readonly normal: Float64Array[];
  /**
   * `lifts[2 * cell + trial]` has what each mode of the trial cell adds to that cell's gradient, by point, axis and
   * mode.
   */
  private readonly lifts: Float64Array[];
  private readonly ones: Float64Array;
  private readonly byJump: Float64Array;

  constructor(
    private readonly elements: Elements,
    private readonly view: SideView,
    private readonly normals: Float64Array,
    private readonly isViscous: boolean,
  ) {
    const matrices = (count: number): Float64Array => new Float64Array(count * elements.width ** 2);
    [this.carried, this.symmetric, this.byJump] = [2, 6, 1].map(matrices);
    [this.diffused, this.normal] = [[6, 6].map(matrices), [3, 3].map(matrices)];
    this.lifts = [0, 1, 2, 3].map(() => new Float64Array(2 * view.room * elements.modes));
    this.ones = new Float64Array(elements.width).fill(1);
  }

  /** Must be called after the view has turned to a side. */
  turn(): void {
    const { view, elements } = this;
    const { modes, shapes } = this.elements;
    const cells = !this.isViscous ? 0 : view.isInterior ? 2 : 1;
    for (let cell = OWN; cell < cells; cell++)
      for (let trial = OWN; trial < cells; trial++) {
        const lifts = this.lifts[2 * cell + trial].fill(0, 0, 2 * view.count * modes);
        const sign = trial === OWN ? 1 : -1;
        const first = elements.shapeAt(view.pointOf(trial, 0), 0);
        for (let mode = 0; mode < modes; mode++)
          view.lift(cell, sign, shapes, first + mode, sign * 3 * modes, lifts, mode, modes, 2 * modes);
      }
  }

  /** The last row of `own` is left as the slopes of the flux through the side. */
  add(at: number, own: BlockSum, other: BlockSum): void {
    const point = this.view.pointOf(OWN, at);
    for (let cell = OWN; this.isViscous && cell <= OTHER; cell++) {
      this.project(point, this.diffused[cell], 0, 1, -this.view.share, this.normal[cell], 0);
      for (let by = 0; by < 2; by++)
        this.project(point, this.diffused[cell], BY_GRADIENT + by, 2, -this.view.share, this.normal[cell], 1 + by);
    }
    if (this.isViscous) this.addSymmetric(at, OWN, own);
    this.addFlux(at, OWN, own);
    if (!this.view.isInterior) return;
    if (this.isViscous) this.addSymmetric(at, OTHER, other);
    this.addFlux(at, OTHER, other);
  }

  /** Makes a matrix of `out` from two of `slopes`, `step` apart, each times a part of the normal. */
  private project(
    point: number,
    slopes: Float64Array,
    first: number,
    step: number,
    factor: number,
    out: Float64Array,
    to: number,
  ): void {
    const area = this.elements.width ** 2;
    const x = factor * this.normals[2 * point];
    const y = factor * this.normals[2 * point + 1];
    for (let at = 0; at < area; at++)
      out[to * area + at] = x * slopes[first * area + at] + y * slopes[(first + step) * area + at];
  }

  private addSymmetric(at: number, trial: number, sum: BlockSum): void {
    const { view, elements, symmetric, byJump } = this;
    const { shapes, weights } = elements;
    const point = view.pointOf(OWN, at);
    const values = elements.shapeAt(view.pointOf(trial, at), 0);
    for (let axis = 0; axis < 2; axis++) {
      sum.startTerm(shapes, elements.shapeAt(point, 1 + axis), weights[point]);
      this.project(point, symmetric, BY_GRADIENT + 2 * axis, 1, trial === OWN ? -view.share : view.share, byJump, 0);
      sum.add(byJump, 0, view.movesJump, shapes, values);
      if (trial === OWN) sum.add(symmetric, axis, view.movesState, shapes, values);
    }
  }

  private addFlux(at: number, trial: number, sum: BlockSum): void {
    const { view, elements, normal, ones } = this;
    const { shapes, weights, modes } = elements;
    const point = view.pointOf(OWN, at);
    const trialPoint = view.pointOf(trial, at);
    sum.startTerm(shapes, elements.shapeAt(point, 0), weights[point]);
    sum.add(this.carried, trial, ones, shapes, elements.shapeAt(trialPoint, 0));
    if (!this.isViscous) return;
    sum.add(normal[trial], 0, view.movesState, shapes, elements.shapeAt(trialPoint, 0));
    for (let by = 0; by < 2; by++) {
      sum.add(normal[trial], 1 + by, ones, shapes, elements.shapeAt(trialPoint, 1 + by));
      for (let cell = OWN; cell <= (view.isInterior ? OTHER : OWN); cell++)
        sum.add(normal[cell], 1 + by, view.movesJump, this.lifts[2 * cell + trial], (2 * at + by) * modes);
    }
  }
}
