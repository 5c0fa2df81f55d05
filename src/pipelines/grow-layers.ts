import { Cell, CellFace, Face, FacePoint, Point } from '../../components/mesh.js';
import { StepCount } from '../../components/repair.js';
import type { Vector } from '../../kernels/linear/vector.js';
import { addPrisms, displace } from '../../systems/layers/index.js';
import type { LayerPlan } from '../../systems/layers/plan.js';
import { concede, mend } from '../../systems/repair/index.js';
import type { World } from '../../systems/system.js';
import type { Stopwatch } from './stopwatch.js';

const MOST_RETREATS = 2;

/** Adds the layers to a valid mesh. Rather than move the wall, it starts again with thinner layers where they failed. */
export async function growLayers(world: World, plan: LayerPlan, watch: Stopwatch): Promise<void> {
  const bare = world.backUp(Point, Face, FacePoint, Cell, CellFace, StepCount);
  const failures: Vector[][] = [];
  for (;;) {
    await watch.time('displace', () => displace(world, plan, failures));
    await watch.time('layers', () => addPrisms(world));
    const places = await watch.time('mend', () => mend(world, plan.grid));
    if (places.length === 0 || failures.push(places) > MOST_RETREATS) break;
    bare.restore();
  }
  bare.release();
  if (failures.length > MOST_RETREATS) await watch.time('mend', () => concede(world, plan.grid));
}
