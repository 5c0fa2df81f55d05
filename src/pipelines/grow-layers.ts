import type { LayerPlan } from '../../systems/mesh/layers/bases.js';
import { fitLayers } from '../../systems/mesh/layers/fit-layers.js';
import { addPrisms, planStacks } from '../../systems/mesh/layers/index.js';
import type { World } from '../../systems/system.js';
import type { StageRunner } from '../runtime/stage-runner.js';

/** Puts layers under a valid core, made by either method. `nameWalls` gives the boundary faces their patches. */
export async function growLayers(
  world: World,
  plan: LayerPlan,
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<void> {
  await runner.stage('displace', () => planStacks(world, plan, nameWalls));
  await runner.stage('layers', () => addPrisms(world));
  await runner.stage('mend', () => fitLayers(world, plan));
}
