// This is the matrix-free GMRES solve within each Newton step.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import {
  Basis,
  BlockRow,
  Elimination,
  MatrixBlock,
  MatrixValue,
  PartialSum,
  NuTildeDamping,
  Unknown,
} from '../../../components/newton.js';
import { awaited } from '../../../kernels/basic/steps.js';
import { substitute } from '../../../kernels/linear/block-matrix.js';
import type { KrylovSpace } from '../../../kernels/linear/gmres.js';
import type { NewtonProblem } from '../../../kernels/linear/newton.js';
import type { Reader, System, World } from '../../system.js';
import { discard } from '../../tables.js';
import { FLOW_CHUNK, type Physics } from '../physics.js';
import type { Limiting } from '../residual/gradients.js';
import { findResidual, normOf } from '../residual/index.js';
import {
  assembleFlow,
  assembleSaFlow,
  factorisePlanar,
  factoriseSolid,
  layOutMatrix,
  MATRIX,
  matrixOf,
  PARTS,
  type Preconditioner,
} from './preconditioner.js';
import {
  findPhysicalShare,
  inertiaOf,
  keepBase,
  kindOf,
  moveState,
  orderCells,
  RESIDUALS,
  scaledResidualReader,
  SUMS,
  sumsOf,
  toConserved,
  unknownsOf,
  VARIABLES,
  weightsOf,
} from './unknowns.js';

// GMRES's vectors are spread over the chunks. They are stored without being normalised.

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

/**
 * The direction is M⁻¹ times a sum of vectors. The sums are its product with the state, and its 1-norm and squared
 * 2-norm, with each unknown times its entry in `scales`.
 */
export const preconditionSolid: System<BasisWeights & { readonly scales: Float64Array }> = {
  module: import.meta.url,
  name: 'preconditionSolid',
  over: Cell,
  chunkSize: PARTS.solid.size,
  reads: [...MATRIX, Basis.value, Unknown.base],
  writes: [Unknown.direction, PartialSum.value],
  prepare(access, { width, first, weights, scales }) {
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
        for (let at = from * width, last = Math.min(end, from + FLOW_CHUNK) * width; at < last;)
          for (let index = 0; index < width; index++, at++) {
            const value = scales[index] * directions[at];
            withState += value * bases[at];
            absolute += Math.abs(value);
            squared += value * value;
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
    NuTildeDamping.restraint,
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
    const state = new Float64Array(VARIABLES);
    const change = new Float64Array(VARIABLES);
    const scaledResidual = new Float64Array(VARIABLES);
    const unknowns = unknownsOf(physics);
    const readScaledResidual = scaledResidualReader(access, scaledResidual);
    const width = unknowns.length;
    const weights = weightsOf(physics);
    const { soundRatio = 1 } = physics;
    const perShare = 1 / share;
    const restraints = access.read(NuTildeDamping.restraint);
    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      for (let rank = begin, at = begin * width; rank < end; rank++, at += width) {
        const cell = cells[rank];
        for (let index = 0; index < width; index++) {
          state[unknowns[index]] = bases[at + index];
          change[unknowns[index]] = directions[at + index];
        }
        readScaledResidual(cell);
        toConserved(state, change, soundRatio);
        const inertia = inertiaOf(state, soundRatio) / cfl;
        for (let index = 0; index < width; index++)
          products[at + index] =
            weights[unknowns[index]] * inertia * change[unknowns[index]] +
            (weights[unknowns[index]] * scaledResidual[unknowns[index]] - baseResiduals[at + index]) * perShare;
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

// The rest presents the flow to the Newton controller.

/** This is the relative perturbation of eq. 19. */
const RELATIVE_NUDGE = 1e-8;
/**
 * This is the least state of eq. 19. With the paper's 1e-6, a direction that is orthogonal to the state is lost in
 * round-off.
 */
const MIN_STATE = 0.1;

/** Makes room for the unknowns. A checkpoint holds none of this, nor of what `startKrylov` makes. */
export function startUnknowns(world: World, physics: Physics): void {
  orderCells(world, physics);
  world.resize(Unknown, world.rows(Cell) * unknownsOf(physics).length);
  for (const column of [Turbulence.turbulence, Turbulence.turbulenceResidual, Flow.viscosity]) world.write(column);
}

export function startKrylov(world: World, physics: Physics, preconditioner: Preconditioner, vectors: number): void {
  layOutMatrix(world, physics, preconditioner);
  world.resize(Basis, (vectors + 1) * world.rows(Unknown));
  world.resize(PartialSum, SUMS * Math.ceil(world.rows(Cell) / FLOW_CHUNK));
}

export const releaseNewton = (world: World): void =>
  discard(world, Unknown, Basis, BlockRow, MatrixBlock, MatrixValue, PartialSum);

function totals(world: Reader, count: number): Float64Array {
  const parts = world.read(PartialSum.value);
  const sums = new Float64Array(count);
  for (let chunk = 0; chunk < parts.length; chunk += SUMS)
    for (let at = 0; at < count; at++) sums[at] += parts[chunk + at];
  return sums;
}

/** The residual of the present state must be in the world. The limiters are held, so that the residual is smooth. */
export function flowProblem(world: World, physics: Physics, { ceiling }: Limiting): Omit<NewtonProblem, 'control'> {
  const width = unknownsOf(physics).length;
  const lengths = [] as number[];
  const [factorise, precondition] =
    kindOf(physics) === 'planar' ? [factorisePlanar, preconditionPlanar] : [factoriseSolid, preconditionSolid];
  // At a low Mach number the velocity and the pressure vary little, and round-off asks for a larger nudge beside that.
  const { soundRatio = 1 } = physics;
  const scales = Float64Array.from(unknownsOf(physics), (variable) =>
    variable === 4 ? 1 / (soundRatio * soundRatio) : weightsOf(physics)[variable],
  );
  const nudge = RELATIVE_NUDGE / soundRatio;
  let cfl = 0;

  async function residualAt(share: number): Promise<number> {
    await world.run(moveState, { physics, share });
    return normOf(await findResidual(world, physics, { mode: 'held', ceiling }));
  }

  async function addVector(weights: Float64Array): Promise<number> {
    await world.run(addToBasis, { width, weights });
    return (lengths[weights.length] = Math.sqrt(totals(world, 1)[0]));
  }

  const space: KrylovSpace = {
    async start(column) {
      column[0] = await addVector(new Float64Array(0));
    },
    async extend(k, column) {
      await world.run(precondition, { width, scales, first: k, weights: Float64Array.of(1 / lengths[k]) });
      // The perturbation is that of eq. 19.
      const [withState, absolute, squared] = totals(world, 3);
      const share = ((withState < 0 ? -nudge : nudge) * Math.max(Math.abs(withState), MIN_STATE * absolute)) / squared;
      await residualAt(share);
      await world.run(differenceResiduals, { physics, share, cfl, count: k + 1 });
      column.set(totals(world, k + 1).map((part, at) => part / lengths[at]));
      column[k + 1] = await addVector(column.subarray(0, k + 1).map((part, at) => -part / lengths[at]));
    },
    combine: (weights) =>
      world.run(precondition, { width, scales, first: 0, weights: weights.map((weight, at) => weight / lengths[at]) }),
  };

  async function physicalShare(): Promise<number> {
    await world.run(findPhysicalShare, physics);
    return world
      .read(PartialSum.value)
      .reduce((least, share, at) => (at % SUMS === 0 ? Math.min(least, share) : least), 1);
  }

  async function unsteadyResidual(share: number): Promise<number> {
    await world.run(differenceResiduals, { physics, share, cfl, count: 0 });
    const products = world.read(Unknown.product);
    const baseResiduals = world.read(Unknown.baseResidual);
    let squared = 0;
    for (let at = 0; at < products.length; at++) squared += (baseResiduals[at] + share * products[at]) ** 2;
    return Math.sqrt(squared / world.rows(Cell));
  }

  return {
    space,
    mostVectors: world.rows(Basis) / world.rows(Unknown) - 1,
    async linearise(wanted) {
      await world.run(keepBase, physics);
      await world.run(physics.sa ? assembleSaFlow : assembleFlow, { physics, cfl: (cfl = wanted) });
      await world.run(factorise, width);
    },
    physicalShare: () => awaited(physicalShare()),
    move: (share) => awaited(residualAt(share)),
    unsteadyResidual: (share) => awaited(unsteadyResidual(share)),
    undo: () => world.run(moveState, { physics, share: 0 }),
  };
}
