// These classes hold the states and the flux Jacobians at one side of a DG element.
import { WALL } from '../../kernels/curved/cut-cells.js';
import type { BlockSum } from '../../kernels/dg/block-sum.js';
import { BY_GRADIENT } from '../../kernels/dg/conservation-laws.js';
import type { Assembly, Elements } from './problem.js';

export const OWN = 0;
export const OTHER = 1;

/**
 * This holds the states in the two cells, `OWN` and `OTHER`, at one side at a time. With viscosity, each gradient is
 * corrected by the lifted jump, as in the second scheme of Bassi and Rebay (BR2). The jump is lifted before it meets
 * the viscous tensor, so that the Jacobian is a sum over points.
 */
export class SideView {
  count = 0;
  isInterior = false;
  isWall = false;
  /** Each cell has this weight in a mean: a half, or on a boundary 1. */
  share = 0;
  /** Each cell has a sample for each point. On a boundary, both have the state that the boundary sets. */
  readonly samples: Float64Array[];
  /** Each point has K values of the inner state here, and in `jumps` what those exceed the other cell's by. */
  readonly within: Float64Array;
  readonly jumps: Float64Array;
  /**
   * For each of the K values, this is 1 if an inner change alters the jump. `movesState` is 1 if it alters the own
   * sample.
   */
  readonly movesJump: Float64Array;
  readonly movesState: Float64Array;
  /** No side has more points than this. */
  readonly room: number;
  private readonly owners = [0, 0];
  private readonly firsts = [0, 0];
  private penalty = 0;
  private readonly moments: Float64Array;

  constructor(
    private readonly assembly: Assembly,
    private readonly normals: Float64Array,
    private readonly given: Float64Array,
  ) {
    const { width, modes, sidePoints } = assembly.elements;
    this.room = sidePoints.reduce((most, count) => Math.max(most, count), 0);
    this.samples = [OWN, OTHER].map(() => new Float64Array(3 * width * this.room));
    [this.within, this.jumps] = [0, 1].map(() => new Float64Array(width * this.room));
    [this.movesJump, this.movesState] = [0, 1].map(() => new Float64Array(width));
    this.moments = new Float64Array(2 * modes);
  }

  pointOf(cell: number, at: number): number {
    return cell === OWN ? this.firsts[OWN] + at : this.firsts[OTHER] - at;
  }

  turnTo(element: number, side: number): void {
    const { elements, law } = this.assembly;
    const other = elements.across[side];
    const { width } = elements;
    [this.count, this.isInterior, this.isWall] = [elements.sidePoints[side], other >= 0, other === WALL];
    [this.owners[OWN], this.owners[OTHER], this.firsts[OWN]] = [element, other, elements.sideFirstPoints[side]];
    this.firsts[OTHER] = this.isInterior ? elements.sideFirstPoints[elements.twins[side]] + this.count - 1 : 0;
    this.share = this.isInterior ? 0.5 : 1;
    // The scheme is stable if η is at least the number of sides.
    this.penalty = Math.max(3, elements.sides[element], this.isInterior ? elements.sides[other] : 0);
    for (let k = 0; k < width; k++) {
      this.movesJump[k] = this.isWall ? law.heldAtWall[k] : 1;
      this.movesState[k] = this.isInterior ? 1 : 1 - this.movesJump[k];
    }
    for (let at = 0; at < this.count; at++) this.read(at);
    for (let cell = OWN; law.diffuse && cell <= (this.isInterior ? OTHER : OWN); cell++)
      for (let k = 0; k < width; k++)
        this.lift(cell, 1, this.jumps, k, width, this.samples[cell], width + k, width, 3 * width);
  }

  /**
   * Adds to a cell's gradients what a jump takes from them. The jump at point q is `sign * values[from + q * step]`,
   * and its effect along an axis goes to `out[to + axis * axisStep + q * pointStep]`.
   */
  lift(
    cell: number,
    sign: number,
    values: Float64Array,
    from: number,
    step: number,
    out: Float64Array,
    to: number,
    axisStep: number,
    pointStep: number,
  ): void {
    const { moments, normals, count } = this;
    const { elements } = this.assembly;
    const { modes, shapes, weights } = elements;
    const scale = (-sign * this.penalty * this.share) / elements.areas[this.owners[cell]];
    for (let at = 0; at < moments.length; at++) moments[at] = 0;
    for (let at = 0, point = this.firsts[OWN]; at < count; at++, point++) {
      const jump = scale * weights[point] * values[from + at * step];
      const x = jump * normals[2 * point];
      const y = jump * normals[2 * point + 1];
      for (let mode = 0, shape = elements.shapeAt(this.pointOf(cell, at), 0); mode < modes; mode++, shape++) {
        moments[2 * mode] += x * shapes[shape];
        moments[2 * mode + 1] += y * shapes[shape];
      }
    }
    for (let at = 0; at < count; at++, to += pointStep) {
      let x = 0;
      let y = 0;
      for (let mode = 0, shape = elements.shapeAt(this.pointOf(cell, at), 0); mode < modes; mode++, shape++) {
        x += moments[2 * mode] * shapes[shape];
        y += moments[2 * mode + 1] * shapes[shape];
      }
      out[to] += x;
      out[to + axisStep] += y;
    }
  }

  private read(at: number): void {
    const { elements, law, states } = this.assembly;
    const [own, other] = this.samples;
    const { width } = elements;
    const parts = law.diffuse ? 3 : 1;
    const point = this.pointOf(OWN, at);
    elements.sample(states, this.owners[OWN], point, parts, own, 3 * width * at);
    if (this.isInterior)
      elements.sample(states, this.owners[OTHER], this.pointOf(OTHER, at), parts, other, 3 * width * at);
    for (let k = 0, to = 3 * width * at; k < width; k++, to++) {
      const value = (this.within[width * at + k] = own[to]);
      if (!this.isInterior) own[to] = other[to] = this.movesJump[k] ? this.given[4 * point + k] : value;
      this.jumps[width * at + k] = value - other[to];
    }
  }
}

/** Carries the flux Jacobians at a side's points to the unknowns of the two elements. */
export class SideSlopes {
  /**
   * The law fills these three Jacobians: of the upwind flux, of each cell's viscous flux, and of the viscous flux of
   * the jump.
   */
  readonly inviscid: Float64Array;
  readonly viscous: Float64Array[];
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
    [this.inviscid, this.symmetric, this.byJump] = [2, 6, 1].map(matrices);
    [this.viscous, this.normal] = [[6, 6].map(matrices), [3, 3].map(matrices)];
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
      this.project(point, this.viscous[cell], 0, 1, -this.view.share, this.normal[cell], 0);
      for (let by = 0; by < 2; by++)
        this.project(point, this.viscous[cell], BY_GRADIENT + by, 2, -this.view.share, this.normal[cell], 1 + by);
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
    sum.add(this.inviscid, trial, ones, shapes, elements.shapeAt(trialPoint, 0));
    if (!this.isViscous) return;
    sum.add(normal[trial], 0, view.movesState, shapes, elements.shapeAt(trialPoint, 0));
    for (let by = 0; by < 2; by++) {
      sum.add(normal[trial], 1 + by, ones, shapes, elements.shapeAt(trialPoint, 1 + by));
      for (let cell = OWN; cell <= (view.isInterior ? OTHER : OWN); cell++)
        sum.add(normal[cell], 1 + by, view.movesJump, this.lifts[2 * cell + trial], (2 * at + by) * modes);
    }
  }
}
