import { fitLayers } from '../../systems/layers/fit-layers.js';
import { addPrisms, planStacks } from '../../systems/layers/index.js';
import type { LayerPlan } from '../../systems/layers/plan.js';
import type { World } from '../../systems/system.js';
import type { Stopwatch } from './stopwatch.js';

/** Puts layers under a valid core, made by either method. `nameWalls` gives the boundary faces their patches. */
export async function growLayers(
  world: World,
  plan: LayerPlan,
  watch: Stopwatch,
  nameWalls: () => Promise<void>,
): Promise<void> {
  await watch.stage('displace', () => planStacks(world, plan, nameWalls));
  await watch.stage('layers', () => addPrisms(world));
  await watch.stage('mend', () => fitLayers(world, plan));
}
