// GMRES's vectors are spread over the chunks. They are stored without being normalised.
import { Cell } from '../../../components/mesh.js';
import { Basis, Elimination, PartialSum, Restraint, Unknown } from '../../../components/newton.js';
import { substitute } from '../../../kernels/linear/block-ilu.js';
import type { System } from '../../system.js';
import { FLOW_CHUNK, type Physics } from '../residual/physics.js';
import { sumsOf } from './move-state.js';
import { MATRIX, matrixOf, PARTS } from './preconditioner.js';
import { scaledResidualReader, inertiaOf, RESIDUALS, toConserved, unknownsOf, VARIABLES } from './unknowns.js';

/** Adds to `sum[begin..end)` each vector times its weight. Taking four at a time was measured to halve the cost. */
function addVectors(sum: Float64Array, basis: Float32Array, weights: Float64Array, begin: number, end: number): void {
  let k = 0;
  for (const size = sum.length; k + 3 < weights.length; k += 4) {
    const a = weights[k];
    const b = weights[k + 1];
    const c = weights[k + 2];
    const d = weights[k + 3];
    for (let at = begin, from = k * size + begin; at < end; at++, from++)
      sum[at] += a * basis[from] + b * basis[from + size] + c * basis[from + 2 * size] + d * basis[from + 3 * size];
  }
  for (; k < weights.length; k++) {
    const weight = weights[k];
    for (let at = begin, from = k * sum.length + begin; weight !== 0 && at < end; at++, from++)
      sum[at] += weight * basis[from];
  }
}

function projectOn(vector: Float64Array, basis: Float32Array, parts: Float64Array, begin: number, end: number): void {
  for (let k = 0, size = vector.length; k < parts.length; k += 4) {
    const [second, third, fourth] = [1, 2, 3].map((step) => (k + step < parts.length ? step * size : 0));
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let at = begin, from = k * size + begin; at < end; at++, from++) {
      const value = vector[at];
      a += value * basis[from];
      b += value * basis[from + second];
      c += value * basis[from + third];
      d += value * basis[from + fourth];
    }
    parts.set([a, b, c, d].slice(0, parts.length - k), k);
  }
}

interface BasisWeights {
  readonly width: number;
  /** The weights are for the vectors from this one on. */
  readonly first: number;
  readonly weights: Float64Array;
}

/** The direction is M⁻¹ times a sum of vectors. The sums are its product with the state, and its 1-norm and squared 2-norm. */
export const preconditionSolid: System<BasisWeights> = {
  module: import.meta.url,
  name: 'preconditionSolid',
  over: Cell,
  chunkSize: PARTS.solid.size,
  reads: [...MATRIX, Basis.value, Unknown.base],
  writes: [Unknown.direction, PartialSum.value],
  prepare(access, { width, first, weights }) {
    const bases = access.read(Unknown.base);
    const directions = access.write(Unknown.direction);
    const sums = access.write(PartialSum.value);
    const factors = matrixOf(access, width);
    const basis = access.read(Basis.value).subarray(first * bases.length);
    return (begin, end) => {
      addVectors(directions.fill(0, begin * width, end * width), basis, weights, begin * width, end * width);
      substitute(factors, directions, begin, end);
      for (let from = begin; from < end; from += FLOW_CHUNK) {
        let withState = 0;
        let absolute = 0;
        let squared = 0;
        for (let at = from * width, last = Math.min(end, from + FLOW_CHUNK) * width; at < last; at++) {
          withState += directions[at] * bases[at];
          absolute += Math.abs(directions[at]);
          squared += directions[at] * directions[at];
        }
        sumsOf(sums, from).set([withState, absolute, squared]);
      }
    };
  },
};

export const preconditionPlanar = { ...preconditionSolid, name: 'preconditionPlanar', chunkSize: PARTS.planar.size };

/**
 * Makes the matrix-free product of Kleb et al. 2024, eqs. 17 and 18, from the residual of a state that is `share` along
 * the direction. The sums are its components along the first `count` vectors.
 */
export const differenceResiduals: System<{
  readonly physics: Physics;
  readonly share: number;
  readonly cfl: number;
  readonly count: number;
}> = {
  module: import.meta.url,
  name: 'differenceResiduals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [
    Elimination.cellOfRank,
    ...RESIDUALS,
    Restraint.restraint,
    Basis.value,
    Unknown.base,
    Unknown.baseResidual,
    Unknown.direction,
  ],
  writes: [Unknown.product, PartialSum.value],
  prepare(access, { physics, share, cfl, count }) {
    const bases = access.read(Unknown.base);
    const baseResiduals = access.read(Unknown.baseResidual);
    const directions = access.read(Unknown.direction);
    const basis = access.read(Basis.value);
    const products = access.write(Unknown.product);
    const sums = access.write(PartialSum.value);
    const [state, change, scaledResidual] = [0, 1, 2].map(() => new Float64Array(VARIABLES));
    const unknowns = unknownsOf(physics);
    const readScaledResidual = scaledResidualReader(access, scaledResidual);
    const width = unknowns.length;
    const perShare = 1 / share;
    const restraints = access.read(Restraint.restraint);
    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      for (let rank = begin, at = begin * width; rank < end; rank++, at += width) {
        const cell = cells[rank];
        for (let index = 0; index < width; index++) {
          state[unknowns[index]] = bases[at + index];
          change[unknowns[index]] = directions[at + index];
        }
        readScaledResidual(cell);
        toConserved(state, change);
        const inertia = inertiaOf(state) / cfl;
        for (let index = 0; index < width; index++)
          products[at + index] =
            inertia * change[unknowns[index]] +
            (scaledResidual[unknowns[index]] - baseResiduals[at + index]) * perShare;
        products[at + width - 1] += restraints[cell] * directions[at + width - 1];
      }
      projectOn(products, basis, sumsOf(sums, begin).subarray(0, count), begin * width, end * width);
    };
  },
};

/** The next vector is the product plus the weighted vectors so far. The sum is its squared length. */
export const addToBasis: System<Omit<BasisWeights, 'first'>> = {
  module: import.meta.url,
  name: 'addToBasis',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [],
  writes: [Unknown.product, Basis.value, PartialSum.value],
  prepare(access, { width, weights }) {
    const products = access.write(Unknown.product);
    const basis = access.write(Basis.value);
    const sums = access.write(PartialSum.value);
    return (begin, end) => {
      addVectors(products, basis, weights, begin * width, end * width);
      let squared = 0;
      for (let at = begin * width, to = weights.length * products.length + at; at < end * width; at++, to++) {
        basis[to] = products[at];
        squared += products[at] * products[at];
      }
      sumsOf(sums, begin)[0] = squared;
    };
  },
};
