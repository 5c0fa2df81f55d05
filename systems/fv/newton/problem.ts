// The rest presents the flow to the Newton controller.
import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { Basis, BlockRow, MatrixBlock, MatrixValue, PartialSum, Unknown } from '../../../components/newton.js';
import { awaited } from '../../../kernels/basic/steps.js';
import type { KrylovSpace } from '../../../kernels/linear/gmres.js';
import type { NewtonProblem } from '../../../kernels/linear/newton.js';
import type { Reader, World } from '../../system.js';
import { discard } from '../../tables.js';
import { findResidual, normOf } from '../residual/index.js';
import { FLOW_CHUNK, type Physics } from '../residual/physics.js';
import type { Limiting } from '../residual/reconstruct.js';
import { addToBasis, differenceResiduals, preconditionPlanar, preconditionSolid } from './krylov.js';
import { findPhysicalShare, keepBase, moveState, SUMS } from './move-state.js';
import {
  assembleFlow,
  assembleSaFlow,
  factorisePlanar,
  factoriseSolid,
  layOutMatrix,
  type Preconditioner,
} from './preconditioner.js';
import { kindOf, orderCells, unknownsOf } from './unknowns.js';

/** This is the relative perturbation of eq. 19. */
const RELATIVE_NUDGE = 1e-8;
/**
 * This is the least state of eq. 19. With the paper's 1e-6, a direction that is orthogonal to the state is lost in
 * round-off.
 */
const LEAST_STATE = 0.1;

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
      await world.run(precondition, { width, first: k, weights: Float64Array.of(1 / lengths[k]) });
      // The perturbation is that of eq. 19.
      const [withState, absolute, squared] = totals(world, 3);
      const share =
        ((withState < 0 ? -RELATIVE_NUDGE : RELATIVE_NUDGE) * Math.max(Math.abs(withState), LEAST_STATE * absolute)) /
        squared;
      await residualAt(share);
      await world.run(differenceResiduals, { physics, share, cfl, count: k + 1 });
      column.set(totals(world, k + 1).map((part, at) => part / lengths[at]));
      column[k + 1] = await addVector(column.subarray(0, k + 1).map((part, at) => -part / lengths[at]));
    },
    combine: (weights) =>
      world.run(precondition, { width, first: 0, weights: weights.map((weight, at) => weight / lengths[at]) }),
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
