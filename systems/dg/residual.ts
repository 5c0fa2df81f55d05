// Each element finds the fluxes through its own sides, and fills only its own rows of the residual and the Jacobian.
import { AtPoint, Coefficient, Element, Jacobian } from '../../components/dg.js';
import { BlockRow, MatrixBlock } from '../../components/newton.js';
import { BlockSum } from '../../kernels/dg/block-sum.js';
import { findBlock, type BlockMatrix } from '../../kernels/linear/block-matrix.js';
import type { Access, Reader, System } from '../system.js';
import { Elements, ELEMENTS, type Assembly } from './elements.js';
import { interiorTerms } from './interior-terms.js';
import { ELEMENT_CHUNK, LAW, lawOf, type Scheme } from './problem.js';
import { sideTerms } from './side-terms.js';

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
    const [own, other] = [0, 1].map(() => new BlockSum(elements.width, elements.modes, matrix.values));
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
