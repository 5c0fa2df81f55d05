import { WALL } from '../../kernels/curved/pieces.js';
import type { Assembly } from './elements.js';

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
