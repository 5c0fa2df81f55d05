// This fits the stencils that give the cells' gradients.
import { Boundary, Flow, FlowFace, Stencil } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { closeScratch, greater, openScratch, type int } from '../../../kernels/basic/subset.js';
import { add, dot, length, scale, subtract, vectorFrom, type Vector } from '../../../kernels/basic/vector.js';
import { invert } from '../../../kernels/linear/dense.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { farFaceOf, firstBoundaryFace, LINKS, linksOf, type Links } from '../physics.js';
import { MIRROR, NO_FLUX, type Scheme } from '../scheme.js';

/** A stencil's gain is the most that unit noise in its cells can move a face's value. A box's is 0.5. */
const WIDEN_OVER = 1.1;
const MAX_GAIN = 2.5;
/** A neighbour's neighbour counts for this much of a neighbour at its distance. */
const OUTER_WEIGHT = 0.25;
/** This regularisation keeps the moments invertible where the cells lie in a plane. */
const RIDGE = 1e-11;

/** This is the least-squares fit of one cell. */
class StencilFit {
  /** These are the stencil's cells, and each one's offset and its weight in the fit. */
  readonly members: int[] = [];
  private readonly offsets: Vector[] = [];
  private readonly shares: number[] = [];
  /** Each member has a weight vector, once `fit` has run. */
  weights: Vector[] = [];
  private readonly moments: Float64Array = new Float64Array(9);
  private readonly inverse: Float64Array = new Float64Array(9);
  private readonly shapes: Float64Array;
  private readonly frames: Float64Array;
  private readonly centre: Vector;

  constructor(
    private readonly world: Reader,
    private readonly links: Links,
    private readonly cell: int,
  ) {
    const shapes = world.read(Cell.shape);
    this.shapes = shapes;
    this.frames = world.read(FlowFace.frame);
    this.centre = vectorFrom(shapes, 4 * cell);
  }

  /** A neighbour counts by its inverse distance, and less if it shares only part of a side: four small ones would else pull the fit downwind. */
  includeNeighbours(traits: Uint8Array): void {
    const { world, cell, frames } = this;
    const { starts, sizes, ownFaces, across } = this.links;
    for (let link = starts[cell], end = link + sizes[cell]; link < end; link++) {
      const face = ownFaces[link];
      const other = across[link];
      const trait = other >= 0 ? 0 : traits[world.read(Boundary.patch)[face - firstBoundaryFace(world)]];
      if (other < 0 && (trait & (MIRROR | NO_FLUX)) === 0) continue;
      const offset = other >= 0 ? this.stepAcross(cell, link) : this.offsetOfImage(face);
      const share = Math.min(frames[7 * face + 3] / this.shapes[4 * cell + 3], 1 / length(offset));
      this.addMoments(offset, share);
      if ((trait & NO_FLUX) === 0) this.addMember(other >= 0 ? other : ~face, offset, share);
    }
  }

  /** Takes in the neighbours' neighbours. */
  widen(): void {
    const { members, cell } = this;
    const { starts, sizes, across } = this.links;
    for (let place = 0, count = members.length; place < count; place++) {
      const member = members[place];
      if (member < 0) continue;
      for (let link = starts[member], end = link + sizes[member]; link < end; link++) {
        if (across[link] < 0 || across[link] === cell || members.includes(across[link])) continue;
        const offset = add(this.offsets[place], this.stepAcross(member, link));
        this.addMoments(offset, OUTER_WEIGHT / length(offset));
        this.addMember(across[link], offset, OUTER_WEIGHT / length(offset));
      }
    }
  }

  /** Makes the weights, and returns their gain. */
  fit(): number {
    const { moments, inverse, cell } = this;
    const { starts, sizes, ownFaces } = this.links;
    inverse.set(moments);
    for (let at = 0; at < 9; at += 4) inverse[at] += RIDGE * traceOf(moments);
    invert(inverse, new Int32Array(3));
    const weights: Vector[] = [];
    for (let place = 0; place < this.offsets.length; place++) {
      const pull = scale(this.offsets[place], this.shares[place]);
      weights.push([
        dot(vectorFrom(inverse, 0), pull),
        dot(vectorFrom(inverse, 3), pull),
        dot(vectorFrom(inverse, 6), pull),
      ]);
    }
    this.weights = weights;
    let most = 0.0;
    for (let link = starts[cell], end = link + sizes[cell]; link < end; link++) {
      const offset = subtract(vectorFrom(this.frames, 7 * ownFaces[link] + 4), this.centre);
      let gain = 0.0;
      for (const weight of weights) gain += Math.abs(dot(weight, offset));
      most = greater(most, gain);
    }
    return most;
  }

  /** Tells whether the last fit's cells lie in a plane. */
  get isFlat(): boolean {
    return !(RIDGE * traceOf(this.moments) * traceOf(this.inverse) < 0.01);
  }

  private addMoments(offset: Vector, share: number): void {
    for (let row = 0; row < 3; row++)
      for (let axis = 0; axis < 3; axis++) this.moments[3 * row + axis] += share * offset[axis] * offset[row];
  }

  private addMember(member: int, offset: Vector, share: number): void {
    this.members.push(member);
    this.offsets.push(offset);
    this.shares.push(share);
  }

  /** Returns the offset from a cell's centre to that of the cell across one of its faces, which may be periodic. */
  private stepAcross(from: int, link: int): Vector {
    const { world, shapes, frames } = this;
    const face = this.links.ownFaces[link];
    const farFace = farFaceOf(world.read(Boundary.partner), firstBoundaryFace(world), face);
    const step = subtract(vectorFrom(shapes, 4 * this.links.across[link]), vectorFrom(shapes, 4 * from));
    return farFace === face
      ? step
      : add(step, subtract(vectorFrom(frames, 7 * face + 4), vectorFrom(frames, 7 * farFace + 4)));
  }

  private offsetOfImage(face: int): Vector {
    const normal = vectorFrom(this.frames, 7 * face);
    return scale(normal, 2 * dot(subtract(vectorFrom(this.frames, 7 * face + 4), this.centre), normal));
  }
}

const traceOf = (matrix: Float64Array): number => matrix[0] + matrix[4] + matrix[8];

/** Fits least-squares gradients (Wang & Chen 2002, eq. 7), as a weight vector for each neighbour. */
export const fitStencils: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'fitStencils',
  over: Cell,
  chunkSize: 1024,
  reads: [...LINKS, Cell.shape, FlowFace.frame, Boundary.patch, Boundary.partner],
  writes: [Flow.stencilSize],
  appends: [Stencil.cell, Stencil.weight],
  run(access, begin, end, { traits }) {
    const links = linksOf(access);
    const counts = access.write(Flow.stencilSize);
    const cells = access.append(Stencil.cell);
    const weights = access.append(Stencil.weight);
    for (let cell = begin; cell < end; cell++) {
      const scratch = openScratch();
      const stencil = new StencilFit(access, links, cell);
      stencil.includeNeighbours(traits);
      let gain = stencil.fit();
      if (gain > WIDEN_OVER || stencil.isFlat) {
        stencil.widen();
        gain = stencil.fit();
      }
      const share = gain > MAX_GAIN ? MAX_GAIN / gain : 1.0;
      counts[cell] = stencil.members.length;
      for (const member of stencil.members) cells.push(member);
      for (const weight of stencil.weights) for (let axis = 0; axis < 3; axis++) weights.push(share * weight[axis]);
      closeScratch(scratch);
    }
  },
};
