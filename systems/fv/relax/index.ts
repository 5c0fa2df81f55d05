import { FaceWaves, Implicit, TurbulenceLink } from '../../../components/flow.js';
import { columnsOf } from '../../../components/table.js';
import type { World } from '../../system.js';
import type { Physics } from '../residual/physics.js';
import { invertDiagonals, invertViscousDiagonals, type Stepping } from './invert-diagonals.js';
import { lineariseDiffusion, lineariseWaves } from './linearise.js';
import { sweepFlow, sweepViscousFlow } from './sweep.js';
import { sweepTurbulence, updateTurbulence } from './turbulence.js';
import { updateFlow } from './update-flow.js';

/** Makes the implicit operator at the state whose residual is in the world. */
export async function linearise(world: World, stepping: Stepping): Promise<void> {
  const isViscous = stepping.physics.model !== 'euler';
  await world.run(lineariseWaves, stepping.physics);
  if (isViscous) await world.run(lineariseDiffusion);
  await world.run(isViscous ? invertViscousDiagonals : invertDiagonals, stepping);
}

/** Frees the implicit operator, so that the results can be made in its memory. */
export const releaseOperator = (world: World): void => world.release(...columnsOf(FaceWaves, Implicit, TurbulenceLink));

/**
 * Takes one backward-Euler step by block LU-SGS (Wang & Chen 2002, III.B), from the residual and the operator in the
 * world.
 */
export async function relax(world: World, { model, ambient }: Physics, sweeps: number): Promise<void> {
  const isViscous = model !== 'euler';
  for (let sweep = 0; sweep < sweeps; sweep++) await world.run(isViscous ? sweepViscousFlow : sweepFlow, { sweep });
  if (model === 'k-epsilon') {
    for (let sweep = 0; sweep < sweeps; sweep++) await world.run(sweepTurbulence, { sweep });
    await world.run(updateTurbulence, { sweep: sweeps - 1, ambient });
  }
  await world.run(updateFlow, { sweep: sweeps - 1 });
}
