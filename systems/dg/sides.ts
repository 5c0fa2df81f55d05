// These classes hold the states and the flux Jacobians at one side of a DG element.
import type { int } from '../../kernels/basic/subset.js';
import { WALL } from '../../kernels/curved/cut-cells.js';
import type { BlockSum } from '../../kernels/dg/block-sum.js';
import { BY_GRADIENT, type Law } from '../../kernels/dg/conservation-laws.js';
import { addProduct, Panel, setProduct } from '../../kernels/linear/panel.js';
import type { Elements } from './problem.js';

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
  share = 0.0;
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
  private readonly owners = new Int32Array(2);
  private readonly firsts = new Int32Array(2);
  private penalty = 0;
  /** These have each cell's modes at the side's points, a row for each point. The other cell's points run backward. */
  private readonly byPoint: Panel[];
  private readonly byMode: Panel[];
  private readonly weighted: Panel;
  private readonly moments: Panel;
  private readonly ofJumps: Panel;
  private readonly ofGradients: Panel;

  /** No side may have more points than `room`. */
  constructor(
    private readonly elements: Elements,
    private readonly law: Law,
    private readonly states: Float64Array,
    readonly normals: Float64Array,
    private readonly given: Float64Array,
    readonly room: int,
  ) {
    const { width, modes } = elements;
    const widest = 2 * Math.max(width, modes);
    this.samples = [new Float64Array(3 * width * room), new Float64Array(3 * width * room)];
    this.within = new Float64Array(width * room);
    this.jumps = new Float64Array(width * room);
    this.movesJump = new Float64Array(width);
    this.movesState = new Float64Array(width);
    this.byPoint = [new Panel(3 * modes), new Panel(-3 * modes)];
    this.byMode = [new Panel(1, 3 * modes), new Panel(1, -3 * modes)];
    this.weighted = new Panel(widest).at(new Float64Array(widest * room), 0);
    this.moments = new Panel(widest).at(new Float64Array(widest * modes), 0);
    this.ofJumps = new Panel(width);
    this.ofGradients = new Panel(3 * width);
  }

  /** This is the last cell that the side has. */
  get lastCell(): int {
    return this.isInterior ? OTHER : OWN;
  }

  pointOf(cell: int, at: int): int {
    return cell === OWN ? this.firsts[OWN] + at : this.firsts[OTHER] - at;
  }

  /** Returns a cell's modes at the side's points, a row for each point. */
  modesOf(cell: int): Panel {
    return this.byPoint[cell].at(this.elements.shapes, this.elements.shapeAt(this.firsts[cell], 0));
  }

  turnTo(element: int, side: int): void {
    const { elements, law, owners, firsts } = this;
    const other = elements.across[side];
    const { width } = elements;
    this.count = elements.sidePoints[side];
    this.isInterior = other >= 0;
    this.isWall = other === WALL;
    owners[OWN] = element;
    owners[OTHER] = other;
    firsts[OWN] = elements.sideFirstPoints[side];
    firsts[OTHER] = this.isInterior ? elements.sideFirstPoints[elements.twins[side]] + this.count - 1 : 0;
    this.share = this.isInterior ? 0.5 : 1.0;
    // The scheme is stable if η is at least the number of sides.
    this.penalty = Math.max(3, elements.sides[element], this.isInterior ? elements.sides[other] : 0);
    for (let k = 0; k < width; k++) {
      this.movesJump[k] = !this.isWall || law.isHeldAtWall(k) ? 1.0 : 0.0;
      this.movesState[k] = this.isInterior ? 1.0 : 1 - this.movesJump[k];
    }
    for (let at = 0; at < this.count; at++) this.readPoint(at);
    for (let cell = OWN; law.isViscous && cell <= this.lastCell; cell++)
      this.lift(cell, 1, this.ofJumps.at(this.jumps, 0), width, this.ofGradients.at(this.samples[cell], width));
  }

  /**
   * Adds to a cell's gradients what some jumps take from them. Each point has a row of `columns` jumps, which count with
   * that sign, and a row of `gradients` that has as many along x and then as many along y.
   */
  lift(cell: int, sign: number, jumps: Panel, columns: int, gradients: Panel): void {
    const { elements, normals, count, weighted, moments } = this;
    const { modes, weights } = elements;
    const scale = (-sign * this.penalty * this.share) / elements.areas[this.owners[cell]];
    const given = jumps.values;
    const products = weighted.values;
    for (let at = 0, point = this.firsts[OWN]; at < count; at++, point++) {
      const x = scale * weights[point] * normals[2 * point];
      const y = scale * weights[point] * normals[2 * point + 1];
      const from = jumps.first + at * jumps.rowStep;
      for (let column = 0, to = at * weighted.rowStep; column < columns; column++, to++) {
        products[to] = x * given[from + column];
        products[to + columns] = y * given[from + column];
      }
    }
    const shapes = this.modesOf(cell);
    setProduct(modes, count, 2 * columns, this.byMode[cell].at(shapes.values, shapes.first), weighted, moments);
    addProduct(count, modes, 2 * columns, shapes, moments, gradients);
  }

  private readPoint(at: int): void {
    const { elements, states } = this;
    const [own, other] = this.samples;
    const { width } = elements;
    const parts = this.law.isViscous ? 3 : 1;
    const point = this.pointOf(OWN, at);
    elements.sample(states, this.owners[OWN], point, parts, own, 3 * width * at);
    if (this.isInterior)
      elements.sample(states, this.owners[OTHER], this.pointOf(OTHER, at), parts, other, 3 * width * at);
    for (let k = 0, to = 3 * width * at; k < width; k++, to++) {
      const value = own[to];
      this.within[width * at + k] = value;
      if (!this.isInterior) own[to] = other[to] = this.movesJump[k] > 0 ? this.given[4 * point + k] : value;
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
  private readonly ofLifts: Panel;

  constructor(
    private readonly elements: Elements,
    private readonly view: SideView,
    private readonly isViscous: boolean,
  ) {
    const area = elements.width * elements.width;
    const lifts: Float64Array[] = [];
    for (let pair = 0; pair < 4; pair++) lifts.push(new Float64Array(2 * view.room * elements.modes));
    this.inviscid = new Float64Array(2 * area);
    this.viscous = [new Float64Array(6 * area), new Float64Array(6 * area)];
    this.symmetric = new Float64Array(6 * area);
    this.normal = [new Float64Array(3 * area), new Float64Array(3 * area)];
    this.lifts = lifts;
    this.ones = new Float64Array(elements.width).fill(1);
    this.byJump = new Float64Array(area);
    this.ofLifts = new Panel(2 * elements.modes);
  }

  /** Must be called after the view has turned to a side. */
  turn(): void {
    const { view } = this;
    const { modes } = this.elements;
    for (let cell = OWN; this.isViscous && cell <= view.lastCell; cell++)
      for (let trial = OWN; trial <= view.lastCell; trial++) {
        const lifts = this.lifts[2 * cell + trial].fill(0, 0, 2 * view.count * modes);
        view.lift(cell, trial === OWN ? 1.0 : -1.0, view.modesOf(trial), modes, this.ofLifts.at(lifts, 0));
      }
  }

  /** The last row of `own` is left as the slopes of the flux through the side. */
  add(at: int, own: BlockSum, other: BlockSum): void {
    const { view } = this;
    const point = view.pointOf(OWN, at);
    for (let cell = OWN; this.isViscous && cell <= view.lastCell; cell++) {
      this.project(point, this.viscous[cell], 0, 1, -view.share, this.normal[cell], 0);
      for (let by = 0; by < 2; by++)
        this.project(point, this.viscous[cell], BY_GRADIENT + by, 2, -view.share, this.normal[cell], 1 + by);
    }
    for (let trial = OWN; trial <= view.lastCell; trial++) {
      if (this.isViscous) this.addSymmetric(at, trial, trial === OWN ? own : other);
      this.addFlux(at, trial, trial === OWN ? own : other);
    }
  }

  /** Makes a matrix of `out` from two of `slopes`, `step` apart, each times a part of the normal. */
  private project(
    point: int,
    slopes: Float64Array,
    first: int,
    step: int,
    factor: number,
    out: Float64Array,
    to: int,
  ): void {
    const area = this.elements.width * this.elements.width;
    const x = factor * this.view.normals[2 * point];
    const y = factor * this.view.normals[2 * point + 1];
    for (let at = 0; at < area; at++)
      out[to * area + at] = x * slopes[first * area + at] + y * slopes[(first + step) * area + at];
  }

  private addSymmetric(at: int, trial: int, sum: BlockSum): void {
    const { view, elements, symmetric, byJump } = this;
    const { shapes, weights } = elements;
    const point = view.pointOf(OWN, at);
    const values = elements.shapeAt(view.pointOf(trial, at), 0);
    for (let axis = 0; axis < 2; axis++) {
      this.project(point, symmetric, BY_GRADIENT + 2 * axis, 1, trial === OWN ? -view.share : view.share, byJump, 0);
      sum.addPart(byJump, 0, view.movesJump, shapes, values);
      if (trial === OWN) sum.addPart(symmetric, axis, view.movesState, shapes, values);
      sum.addTerm(shapes, elements.shapeAt(point, 1 + axis), weights[point]);
    }
  }

  private addFlux(at: int, trial: int, sum: BlockSum): void {
    const { view, elements, normal, ones } = this;
    const { shapes, weights, modes } = elements;
    const point = view.pointOf(OWN, at);
    const trialPoint = view.pointOf(trial, at);
    sum.addPart(this.inviscid, trial, ones, shapes, elements.shapeAt(trialPoint, 0));
    if (this.isViscous) sum.addPart(normal[trial], 0, view.movesState, shapes, elements.shapeAt(trialPoint, 0));
    for (let by = 0; this.isViscous && by < 2; by++) {
      sum.addPart(normal[trial], 1 + by, ones, shapes, elements.shapeAt(trialPoint, 1 + by));
      for (let cell = OWN; cell <= view.lastCell; cell++)
        sum.addPart(normal[cell], 1 + by, view.movesJump, this.lifts[2 * cell + trial], (2 * at + by) * modes);
    }
    sum.addTerm(shapes, elements.shapeAt(point, 0), weights[point]);
  }
}
