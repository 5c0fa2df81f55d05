import type { Vector } from '../../kernels/linear/vector.js';
import { addPrisms, displace } from '../../systems/layers/index.js';
import type { LayerPlan } from '../../systems/layers/plan.js';
import { assess, concede, mend } from '../../systems/repair/index.js';
import type { World } from '../../systems/system.js';
import type { Stopwatch } from './stopwatch.js';

const MOST_RETREATS = 2;

/** What the layers need of the method that made the mesh under them. */
interface Core {
  readonly nameWalls: () => Promise<void>;
  readonly makeAgain: () => Promise<unknown>;
}

/**
 * Rather than move the wall, the layers start again, thinner where they failed.
 * A copy of the core would cost every job a quarter more memory, so the few that need it make it again.
 */
export async function growLayers(world: World, plan: LayerPlan, watch: Stopwatch, core: Core): Promise<void> {
  const failures: Vector[][] = [];
  for (;;) {
    await watch.stage('displace', () => displace(world, plan, failures, core.nameWalls));
    await watch.stage('layers', () => addPrisms(world));
    const places = await watch.stage('mend', () => assess(world, plan.grid).then(() => mend(world, plan.grid)));
    if (places.length === 0) return;
    if (failures.push(places) > MOST_RETREATS) return watch.stage('mend', () => concede(world, plan.grid));
    await core.makeAgain();
  }
}
