// These systems assemble the residual of DG's weak form, and its exact Jacobian.
import { AtPoint, Coefficient, Element, Jacobian, QuadraturePoint } from '../../components/dg.js';
import { BlockRow, MatrixBlock } from '../../components/newton.js';
import { toInt, type int } from '../../kernels/basic/subset.js';
import { BlockSum } from '../../kernels/dg/block-sum.js';
import { BY_GRADIENT, type Law } from '../../kernels/dg/conservation-laws.js';
import { addApplied, addScaled, addTransposeApplied } from '../../kernels/linear/simd.js';
import { linkOf, type Pattern } from '../../kernels/linear/sparsity.js';
import type { Access, CompiledSystem, Reader } from '../system.js';
import {
  ELEMENT_CHUNK,
  Elements,
  ELEMENTS,
  LAW,
  lawOf,
  outputWeightAt,
  type OutputFunctional,
  type WeakForm,
} from './problem.js';
import { OTHER, OWN, SideSlopes, SideView } from './sides.js';

/** Returns where the Jacobian has its blocks. */
export const patternOf = (world: Reader): Pattern => ({
  starts: world.read(BlockRow.start),
  columns: world.read(MatrixBlock.column),
});

/** This holds what the Jacobian needs beside the residual. */
class Linearisation {
  readonly pattern: Pattern;
  /** These add up the element's own block, and the block of the neighbour across a side. */
  readonly own: BlockSum;
  readonly other: BlockSum;
  readonly side: SideSlopes;
  readonly outputSlopes: Float64Array;
  /** The law fills these two with its Jacobians at an interior point. */
  readonly inviscid: Float64Array;
  readonly viscous: Float64Array;
  private readonly ones: Float64Array;

  constructor(
    access: Access,
    private readonly elements: Elements,
    view: SideView,
    private readonly isViscous: boolean,
  ) {
    const { width, modes } = elements;
    this.pattern = patternOf(access);
    this.own = new BlockSum(width, modes, access.write(Jacobian.value));
    this.other = new BlockSum(width, modes, access.write(Jacobian.value));
    this.side = new SideSlopes(elements, view, isViscous);
    this.outputSlopes = access.write(Coefficient.outputSlope);
    this.inviscid = new Float64Array(2 * width * width);
    this.viscous = new Float64Array(6 * width * width);
    this.ones = new Float64Array(width).fill(1);
  }

  addInterior(point: int): void {
    const { elements, own, inviscid, viscous, ones } = this;
    const { shapes } = elements;
    for (let at = 0; at < inviscid.length; at++) inviscid[at] = viscous[at] - inviscid[at];
    for (let axis = 0; axis < 2; axis++) {
      own.addPart(inviscid, axis, ones, shapes, elements.shapeAt(point, 0));
      for (let by = 0; this.isViscous && by < 2; by++)
        own.addPart(viscous, BY_GRADIENT + 2 * axis + by, ones, shapes, elements.shapeAt(point, 1 + by));
      own.addTerm(shapes, elements.shapeAt(point, 1 + axis), elements.weights[point]);
    }
  }
}

/** Each element finds the fluxes through its own sides, and fills only its own rows of the residual and the Jacobian. */
class Assembler {
  readonly elements: Elements;
  readonly law: Law;
  readonly view: SideView;
  private readonly functional: OutputFunctional;
  private readonly states: Float64Array;
  private readonly sources: Float64Array;
  private readonly residuals: Float64Array;
  private readonly wallInviscid: Float64Array;
  private readonly wallViscous: Float64Array;
  /** These are samples, and then fluxes. `through` is the viscous flux through a side. */
  private readonly own: Float64Array;
  private readonly other: Float64Array;
  private readonly flux: Float64Array;
  private readonly viscous: Float64Array;
  private readonly through: Float64Array;

  /** It serves the elements from `begin` to `end - 1`. */
  constructor(access: Access, form: WeakForm, begin: int, end: int) {
    const elements = new Elements(access, form);
    const law = lawOf(access, form);
    const states = access.read(Coefficient.state);
    const { width } = elements;
    let room = 0;
    for (let side = elements.firstSides[begin]; side < elements.endOfSides(end - 1); side++)
      room = Math.max(room, elements.sidePoints[side]);
    this.elements = elements;
    this.law = law;
    this.view = new SideView(
      elements,
      law,
      states,
      access.read(QuadraturePoint.normal),
      access.read(AtPoint.given),
      room,
    );
    this.functional = form.functional;
    this.states = states;
    this.sources = access.read(Coefficient.source);
    this.residuals = access.write(Coefficient.residual);
    this.wallInviscid = access.write(AtPoint.inviscidFlux);
    this.wallViscous = access.write(AtPoint.viscousFlux);
    this.own = new Float64Array(3 * width);
    this.other = new Float64Array(3 * width);
    this.flux = new Float64Array(2 * width);
    this.viscous = new Float64Array(2 * width);
    this.through = new Float64Array(width);
  }

  /** The Jacobian's rows are added too if a linearisation is given. */
  assemble(element: int, linear: Linearisation | undefined): void {
    const { elements, residuals, sources } = this;
    for (let at = element * elements.size; at < (element + 1) * elements.size; at++) residuals[at] = -sources[at];
    if (linear) linear.own.turnTo(linkOf(linear.pattern, element, element));
    this.addInterior(element, linear);
    for (let side = elements.firstSides[element]; side < elements.endOfSides(element); side++) {
      if (linear) linear.other.turnTo(linkOf(linear.pattern, element, elements.across[side]));
      this.addSide(element, side, linear);
    }
  }

  /** Adds the element's integral of ∇v · (Fv - F) (Fidkowski & Darmofal 2007, 2). */
  private addInterior(element: int, linear: Linearisation | undefined): void {
    const { elements, law, own, flux, viscous } = this;
    const { width } = elements;
    for (let point = elements.firstPoints[element]; point < elements.endOfInterior(element); point++) {
      elements.sample(this.states, element, point, law.isViscous ? 3 : 1, own);
      law.convect(point, own, flux, linear ? linear.inviscid : undefined);
      if (law.isViscous) law.diffuse(own, false, viscous, linear ? linear.viscous : undefined);
      for (let at = 0; at < 2 * width; at++) flux[at] = viscous[at] - flux[at];
      for (let axis = 0; axis < 2; axis++) elements.test(this.residuals, element, point, 1 + axis, flux, axis * width);
      if (linear) linear.addInterior(point);
    }
  }

  /** Adds the integrals along a side (Fidkowski & Darmofal 2007, 2 and table 1). */
  private addSide(element: int, side: int, linear: Linearisation | undefined): void {
    const { elements, law, view, own, other, flux, through } = this;
    const { width } = elements;
    const slopes = linear ? linear.side : undefined;
    view.turnTo(element, side);
    if (slopes) slopes.turn();
    for (let at = 0; at < view.count; at++) {
      const point = view.pointOf(OWN, at);
      for (let k = 0; k < width; k++) {
        own[k] = view.within[width * at + k];
        other[k] = view.samples[OTHER][3 * width * at + k];
      }
      if (view.isWall) law.wallFlux(point, own, flux, slopes ? slopes.inviscid : undefined);
      else law.upwind(point, own, other, flux, slopes ? slopes.inviscid : undefined);
      if (law.isViscous) this.addViscous(element, at, slopes);
      for (let k = 0; k < width; k++) flux[k] += through[k];
      elements.test(this.residuals, element, point, 0, flux);
      if (linear) linear.side.add(at, linear.own, linear.other);
      if (view.isWall) this.addToOutput(element, point, linear);
    }
  }

  /** Adds the mean of the two cells' fluxes, and the term in the jump that makes the form symmetric. */
  private addViscous(element: int, at: int, slopes: SideSlopes | undefined): void {
    const { elements, law, view, own, viscous, through } = this;
    const { width } = elements;
    const point = view.pointOf(OWN, at);
    const nx = view.normals[2 * point];
    const ny = view.normals[2 * point + 1];
    for (let k = 0; k < width; k++) through[k] = 0;
    for (let cell = view.lastCell; cell >= OWN; cell--) {
      const samples = view.samples[cell];
      for (let k = 0; k < 3 * width; k++) own[k] = samples[3 * width * at + k];
      law.diffuse(own, view.isWall, viscous, slopes ? slopes.viscous[cell] : undefined);
      for (let k = 0; k < width; k++) through[k] -= view.share * (viscous[k] * nx + viscous[width + k] * ny);
    }
    for (let k = 0; k < width; k++) {
      own[width + k] = -view.share * view.jumps[width * at + k] * nx;
      own[2 * width + k] = -view.share * view.jumps[width * at + k] * ny;
    }
    law.diffuse(own, view.isWall, viscous, slopes ? slopes.symmetric : undefined);
    for (let axis = 0; axis < 2; axis++) elements.test(this.residuals, element, point, 1 + axis, viscous, axis * width);
  }

  /**
   * The output is made of the very fluxes that the residual has (eq. 12), so its slopes are those of the row just made.
   */
  private addToOutput(element: int, point: int, linear: Linearisation | undefined): void {
    const { width, size, weights, positions } = this.elements;
    for (let k = 0; k < width; k++) {
      this.wallInviscid[4 * point + k] = this.flux[k] - this.through[k];
      this.wallViscous[4 * point + k] = this.through[k];
      if (!linear) continue;
      const weight =
        weights[point] * outputWeightAt(this.functional, k, positions[2 * point], positions[2 * point + 1]);
      addScaled(size, weight, linear.own.rows, linear.own.rowAt + k * size, linear.outputSlopes, element * size);
    }
  }
}

export const assembleResidual: CompiledSystem<WeakForm> = {
  module: import.meta.url,
  name: 'weighResidual',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, ...LAW, AtPoint.given, Coefficient.state, Coefficient.source],
  writes: [Coefficient.residual, AtPoint.inviscidFlux, AtPoint.viscousFlux],
  run(access, begin, end, form) {
    const assembler = new Assembler(access, form, begin, end);
    for (let element = begin; element < end; element++) assembler.assemble(element, undefined);
  },
};

/** Assembles the Jacobian, the residual, and the output's derivatives. */
export const assembleJacobian: CompiledSystem<WeakForm> = {
  module: import.meta.url,
  name: 'weighJacobian',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...assembleResidual.reads, BlockRow.start, MatrixBlock.column],
  writes: [...assembleResidual.writes!, Jacobian.value, Coefficient.outputSlope],
  fills: [Jacobian.value],
  run(access, begin, end, form) {
    const assembler = new Assembler(access, form, begin, end);
    const linear = new Linearisation(access, assembler.elements, assembler.view, assembler.law.isViscous);
    const values = access.write(Jacobian.value);
    const { starts } = linear.pattern;
    const { size } = assembler.elements;
    linear.outputSlopes.fill(0, begin * size, end * size);
    for (let element = begin; element < end; element++) {
      values.fill(0, starts[element] * size * size, starts[element + 1] * size * size);
      assembler.assemble(element, linear);
    }
    linear.own.turnTo(-1);
    linear.other.turnTo(-1);
  },
};

/** Puts in `Coefficient.product` the product of the Jacobian, or of its transpose, and `Coefficient.step`. */
export const multiplyJacobian: CompiledSystem<{ readonly isTransposed: boolean }> = {
  module: import.meta.url,
  name: 'multiplyJacobian',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [BlockRow.start, MatrixBlock.column, Jacobian.value, Coefficient.step],
  writes: [Coefficient.product],
  run(access, begin, end, { isTransposed }) {
    const pattern = patternOf(access);
    const values = access.read(Jacobian.value);
    const vector = access.read(Coefficient.step);
    const size = toInt(vector.length / access.rows(Element));
    const products = access.write(Coefficient.product).fill(0, begin * size, end * size);
    for (let element = begin, to = begin * size; element < end; element++, to += size)
      for (let link = pattern.starts[element]; link < pattern.starts[element + 1]; link++) {
        const other = pattern.columns[link];
        const first = (isTransposed ? linkOf(pattern, other, element) : link) * size * size;
        if (isTransposed) addTransposeApplied(size, size, 1, values, first, size, vector, other * size, products, to);
        else addApplied(size, size, 1, values, first, size, vector, other * size, products, to);
      }
  },
};
