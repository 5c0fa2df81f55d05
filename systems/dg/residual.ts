// These systems assemble the residual of DG's weak form, and its exact Jacobian.
import { AtPoint, Coefficient, Element, Jacobian, QuadraturePoint } from '../../components/dg.js';
import { BlockRow, MatrixBlock } from '../../components/newton.js';
import { BlockSum } from '../../kernels/dg/block-sum.js';
import { BY_GRADIENT } from '../../kernels/dg/conservation-laws.js';
import { findBlock, type BlockMatrix } from '../../kernels/linear/block-matrix.js';
import type { Access, Reader, System } from '../system.js';
import {
  ELEMENT_CHUNK,
  Elements,
  ELEMENTS,
  LAW,
  lawOf,
  outputWeightAt,
  type Assembly,
  type OutputFunctional,
  type Scheme,
} from './problem.js';
import { OTHER, OWN, SideSlopes, SideView } from './sides.js';

/** Returns a function that adds an element's integral of ∇v · (Fv - F) (Fidkowski & Darmofal 2007, 2). */
function interiorTerms({ elements, law, states, residuals, sums }: Assembly): (element: number) => void {
  const { width, shapes, weights } = elements;
  const { diffuse } = law;
  const area = law.width ** 2;
  const sample = new Float64Array(3 * width);
  const inviscidFlux = new Float64Array(2 * width);
  const viscousFlux = new Float64Array(2 * width);
  const inviscidSlopes = sums && new Float64Array(2 * area);
  const slopes = sums && new Float64Array(6 * area);
  const ones = new Float64Array(width).fill(1);

  function linearise(point: number, sum: BlockSum, byState: Float64Array, all: Float64Array): void {
    for (let at = 0; at < 2 * area; at++) byState[at] = all[at] - byState[at];
    for (let axis = 0; axis < 2; axis++) {
      sum.startTerm(shapes, elements.shapeAt(point, 1 + axis), weights[point]);
      sum.add(byState, axis, ones, shapes, elements.shapeAt(point, 0));
      for (let by = 0; diffuse && by < 2; by++)
        sum.add(all, BY_GRADIENT + 2 * axis + by, ones, shapes, elements.shapeAt(point, 1 + by));
    }
  }

  return (element) => {
    for (let point = elements.firstPoints[element], end = point + elements.points[element]; point < end; point++) {
      elements.sample(states, element, point, diffuse ? 3 : 1, sample);
      law.convect(point, sample, inviscidFlux, inviscidSlopes);
      diffuse?.(sample, false, viscousFlux, slopes);
      for (let at = 0; at < 2 * width; at++) inviscidFlux[at] = viscousFlux[at] - inviscidFlux[at];
      for (let axis = 0; axis < 2; axis++)
        elements.test(residuals, element, point, 1 + axis, inviscidFlux, axis * width);
      if (sums) linearise(point, sums.own, inviscidSlopes!, slopes!);
    }
  };
}

// These are the integrals along an element's sides (Fidkowski & Darmofal 2007, 2 and table 1).

/** Returns a function that adds one side's terms. The sum for the other element must have been turned to its block. */
function sideTerms(
  access: Access,
  assembly: Assembly,
  functional: OutputFunctional,
): (element: number, side: number) => void {
  const { elements, law, residuals, sums } = assembly;
  const normals = access.read(QuadraturePoint.normal);
  const { width, size, weights, positions } = elements;
  const { diffuse } = law;
  const view = new SideView(assembly, normals, access.read(AtPoint.given));
  const slopes = sums && new SideSlopes(elements, view, normals, diffuse !== undefined);
  const wallInviscid = access.write(AtPoint.inviscidFlux);
  const wallViscous = access.write(AtPoint.viscousFlux);
  const outputSlopes = sums && access.write(Coefficient.outputSlope);
  const own = new Float64Array(3 * width);
  const other = new Float64Array(3 * width);
  const flux = new Float64Array(width);
  const viscous = new Float64Array(2 * width);
  const through = new Float64Array(width);

  function convect(at: number, point: number): void {
    for (let k = 0; k < width; k++) {
      own[k] = view.within[width * at + k];
      other[k] = view.samples[OTHER][3 * width * at + k];
    }
    if (view.isWall) law.wallFlux(point, own, flux, slopes?.inviscid);
    else law.upwind(point, own, other, flux, slopes?.inviscid);
  }

  /** Adds the mean of the two cells' fluxes, and the term in the jump that makes the form symmetric. */
  function addViscous(fluxOf: NonNullable<typeof diffuse>, element: number, at: number, point: number): void {
    const nx = normals[2 * point];
    const ny = normals[2 * point + 1];
    for (let k = 0; k < width; k++) through[k] = 0;
    for (let cell = view.isInterior ? OTHER : OWN; cell >= OWN; cell--) {
      for (let k = 0; k < 3 * width; k++) own[k] = view.samples[cell][3 * width * at + k];
      fluxOf(own, view.isWall, viscous, slopes?.viscous[cell]);
      for (let k = 0; k < width; k++) through[k] -= view.share * (viscous[k] * nx + viscous[width + k] * ny);
    }
    for (let k = 0; k < width; k++) {
      own[width + k] = -view.share * view.jumps[width * at + k] * nx;
      own[2 * width + k] = -view.share * view.jumps[width * at + k] * ny;
    }
    fluxOf(own, view.isWall, viscous, slopes?.symmetric);
    for (let axis = 0; axis < 2; axis++) elements.test(residuals, element, point, 1 + axis, viscous, axis * width);
  }

  /**
   * The output is made of the very fluxes that the residual has (eq. 12), so its slopes are those of the row just made.
   */
  function addToOutput(element: number, point: number): void {
    for (let k = 0; k < width; k++) {
      wallInviscid[4 * point + k] = flux[k] - through[k];
      wallViscous[4 * point + k] = through[k];
      const weight = weights[point] * outputWeightAt(functional, k, positions[2 * point], positions[2 * point + 1]);
      for (let at = 0; outputSlopes && at < size; at++)
        outputSlopes[element * size + at] += weight * sums.own.rows[sums.own.rowAt + k * size + at];
    }
  }

  return (element, side) => {
    view.turnTo(element, side);
    slopes?.turn();
    for (let at = 0; at < view.count; at++) {
      const point = view.pointOf(OWN, at);
      convect(at, point);
      if (diffuse) addViscous(diffuse, element, at, point);
      for (let k = 0; k < width; k++) flux[k] += through[k];
      elements.test(residuals, element, point, 0, flux);
      slopes?.add(at, sums!.own, sums!.other);
      if (view.isWall) addToOutput(element, point);
    }
  };
}

// Each element finds the fluxes through its own sides, and fills only its own rows of the residual and the Jacobian.

export const jacobianOf = (world: Reader): BlockMatrix & { readonly values: Float64Array } => ({
  width: world.rows(Coefficient) / world.rows(Element),
  starts: world.read(BlockRow.start),
  columns: world.read(MatrixBlock.column),
  values: world.read(Jacobian.value),
});

function assembler(
  access: Access,
  scheme: Scheme,
  elements: Elements,
  sums?: Assembly['sums'],
): (element: number, beforeSide?: (side: number) => void) => void {
  const states = access.read(Coefficient.state);
  const sources = access.read(Coefficient.source);
  const residuals = access.write(Coefficient.residual);
  const assembly = { elements, law: lawOf(access, scheme), states, residuals, sums };
  const addInterior = interiorTerms(assembly);
  const addSide = sideTerms(access, assembly, scheme.functional);
  return (element, beforeSide) => {
    for (let at = element * elements.size; at < (element + 1) * elements.size; at++) residuals[at] = -sources[at];
    addInterior(element);
    for (let side = elements.firstSides[element], end = side + elements.sides[element]; side < end; side++) {
      beforeSide?.(side);
      addSide(element, side);
    }
  };
}

export const assembleResidual: System<Scheme> = {
  module: import.meta.url,
  name: 'weighResidual',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, ...LAW, AtPoint.given, Coefficient.state, Coefficient.source],
  writes: [Coefficient.residual, AtPoint.inviscidFlux, AtPoint.viscousFlux],
  prepare(access, scheme) {
    const assemble = assembler(access, scheme, new Elements(access, scheme));
    return (begin, end) => {
      for (let element = begin; element < end; element++) assemble(element);
    };
  },
};

/** Assembles the Jacobian, the residual, and the output's derivatives. */
export const assembleJacobian: System<Scheme> = {
  ...assembleResidual,
  name: 'weighJacobian',
  reads: [...assembleResidual.reads, BlockRow.start, MatrixBlock.column],
  writes: [...assembleResidual.writes!, Jacobian.value, Coefficient.outputSlope],
  prepare(access, scheme) {
    const elements = new Elements(access, scheme);
    const matrix = jacobianOf(access);
    const outputSlopes = access.write(Coefficient.outputSlope);
    const own = new BlockSum(elements.width, elements.modes, matrix.values);
    const other = new BlockSum(elements.width, elements.modes, matrix.values);
    const assemble = assembler(access, scheme, elements, { own, other });
    const { size } = elements;
    return (begin, end) => {
      matrix.values.fill(0, matrix.starts[begin] * size * size, matrix.starts[end] * size * size);
      outputSlopes.fill(0, begin * size, end * size);
      for (let element = begin; element < end; element++) {
        own.turnTo(findBlock(matrix, element, element));
        assemble(element, (side) => other.turnTo(findBlock(matrix, element, elements.across[side])));
      }
      for (const sum of [own, other]) sum.turnTo(-1);
    };
  },
};
