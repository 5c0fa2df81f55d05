// This is the matrix-free GMRES solve within each Newton step.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import {
  Basis,
  BlockRow,
  Elimination,
  MatrixBlock,
  MatrixValue,
  Part,
  PartialSum,
  NuTildeDamping,
  Unknown,
} from '../../../components/newton.js';
import type { int } from '../../../kernels/basic/subset.js';
import { awaited } from '../../../kernels/basic/steps.js';
import type { KrylovSpace } from '../../../kernels/linear/gmres.js';
import type { NewtonProblem } from '../../../kernels/linear/newton.js';
import type { CompiledSystem, Reader, World } from '../../system.js';
import { discard } from '../../tables.js';
import { FLOW_CHUNK, type Physics } from '../physics.js';
import type { Limiting } from '../residual/gradients.js';
import { findResidual, normOf } from '../residual/index.js';
import { addToBasis, measureDirection, projectOn } from './basis.js';
import { factorise, layOutMatrix, orderCells, precondition, type Preconditioner } from './factors.js';
import { assemble } from './preconditioner.js';
import {
  findPhysicalShare,
  inertiaOf,
  keepBase,
  moveState,
  readScaledResidual,
  RESIDUALS,
  SUMS,
  sumsAt,
  toConserved,
} from './unknowns.js';
import { schemeOf, VARIABLES, type Scheme } from '../scheme.js';

/**
 * Makes the matrix-free product of Kleb et al. 2024, eqs. 17 and 18, from the residual of a state that is `share` along
 * the direction. The sums are its components along the first `count` vectors.
 */
export const differenceResiduals: CompiledSystem<{
  readonly scheme: Scheme;
  readonly share: number;
  readonly cfl: number;
  readonly count: int;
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
  run(access, begin, end, { scheme, share, cfl, count }) {
    const bases = access.read(Unknown.base);
    const baseResiduals = access.read(Unknown.baseResidual);
    const directions = access.read(Unknown.direction);
    const basis = access.read(Basis.value);
    const products = access.write(Unknown.product);
    const sums = access.write(PartialSum.value);
    const state = new Float64Array(VARIABLES);
    const change = new Float64Array(VARIABLES);
    const scaledResidual = new Float64Array(VARIABLES);
    const { unknowns, weights, soundRatio } = scheme;
    const width = unknowns.length;
    const last = unknowns[width - 1];
    const perShare = 1 / share;
    const restraints = access.read(NuTildeDamping.restraint);
    const cells = access.read(Elimination.cellOfRank);
    for (let rank = begin, at = begin * width; rank < end; rank++, at += width) {
      const cell = cells[rank];
      for (let index = 0; index < width; index++) {
        state[unknowns[index]] = bases[at + index];
        change[unknowns[index]] = directions[at + index];
      }
      readScaledResidual(access, cell, scaledResidual);
      toConserved(state, change, soundRatio);
      const inertia = inertiaOf(state, soundRatio) / cfl;
      change[last] += (restraints[cell] * directions[at + width - 1]) / (weights[last] * inertia);
      for (let index = 0; index < width; index++)
        products[at + index] =
          weights[unknowns[index]] * inertia * change[unknowns[index]] +
          (weights[unknowns[index]] * scaledResidual[unknowns[index]] - baseResiduals[at + index]) * perShare;
    }
    projectOn(products, basis, count, begin * width, end * width, sums, sumsAt(begin));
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
  world.resize(Unknown, world.rows(Cell) * schemeOf(physics).unknowns.length);
  for (const column of [Turbulence.turbulence, Turbulence.turbulenceResidual, Flow.viscosity]) world.write(column);
}

export function startKrylov(world: World, physics: Physics, preconditioner: Preconditioner, vectors: number): void {
  layOutMatrix(world, physics, schemeOf(physics).unknowns.length, preconditioner);
  world.resize(Basis, (vectors + 1) * world.rows(Unknown));
  world.resize(PartialSum, SUMS * Math.ceil(world.rows(Cell) / FLOW_CHUNK));
}

export const releaseNewton = (world: World): void =>
  discard(world, Unknown, Basis, BlockRow, MatrixBlock, MatrixValue, Part, PartialSum);

function totals(world: Reader, count: number): Float64Array {
  const parts = world.read(PartialSum.value);
  const sums = new Float64Array(count);
  for (let chunk = 0; chunk < parts.length; chunk += SUMS)
    for (let at = 0; at < count; at++) sums[at] += parts[chunk + at];
  return sums;
}

/** The residual of the present state must be in the world. The limiters are held, so that the residual is smooth. */
export function flowProblem(world: World, physics: Physics, { ceiling }: Limiting): Omit<NewtonProblem, 'control'> {
  const scheme = schemeOf(physics);
  const { unknowns, soundRatio } = scheme;
  const width = unknowns.length;
  const lengths = [] as number[];
  // At a low Mach number the velocity and the pressure vary little, and round-off asks for a larger nudge beside that.
  const scales = Float64Array.from(unknowns, (variable) =>
    variable === 4 ? 1 / (soundRatio * soundRatio) : scheme.weights[variable],
  );
  const nudge = RELATIVE_NUDGE / soundRatio;
  let cfl = 0;

  async function residualAt(share: number): Promise<number> {
    await world.run(moveState, { unknowns, share });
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
      await precondition(world, physics, { width, first: k, weights: Float64Array.of(1 / lengths[k]) });
      await world.run(measureDirection, scales);
      // The perturbation is that of eq. 19.
      const [withState, absolute, squared] = totals(world, 3);
      const share = ((withState < 0 ? -nudge : nudge) * Math.max(Math.abs(withState), MIN_STATE * absolute)) / squared;
      await residualAt(share);
      await world.run(differenceResiduals, { scheme, share, cfl, count: k + 1 });
      column.set(totals(world, k + 1).map((part, at) => part / lengths[at]));
      column[k + 1] = await addVector(column.subarray(0, k + 1).map((part, at) => -part / lengths[at]));
    },
    combine: (weights) =>
      precondition(world, physics, { width, first: 0, weights: weights.map((weight, at) => weight / lengths[at]) }),
  };

  async function physicalShare(): Promise<number> {
    await world.run(findPhysicalShare, scheme);
    return world
      .read(PartialSum.value)
      .reduce((least, share, at) => (at % SUMS === 0 ? Math.min(least, share) : least), 1);
  }

  async function unsteadyResidual(share: number): Promise<number> {
    await world.run(differenceResiduals, { scheme, share, cfl, count: 0 });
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
      await world.run(keepBase, scheme);
      await assemble(world, physics, (cfl = wanted));
      await factorise(world, physics, width);
    },
    physicalShare: () => awaited(physicalShare()),
    move: (share) => awaited(residualAt(share)),
    unsteadyResidual: (share) => awaited(unsteadyResidual(share)),
    undo: () => world.run(moveState, { unknowns, share: 0 }),
  };
}
