import { assignPatches } from '../../systems/order/assign-patches.js';
import { keepOneRegion } from '../../systems/order/regions.js';
import { MERGE_UNDER, shapePolygons } from '../../systems/planar/index.js';
import { splitFaces } from '../../systems/split/index.js';
import type { World } from '../../systems/system.js';
import { finishMesh, type Meshed } from './common-stages.js';
import { crossGrid } from './cut.js';
import type { Plan, SettledCase } from './plan.js';
import type { Stopwatch } from './stopwatch.js';

/** The cut of a 2D section. It leaves the ordered mesh in the world, one cell thick. */
export async function planarPipeline(
  world: World,
  settings: SettledCase,
  plan: Plan,
  watch: Stopwatch,
): Promise<Meshed> {
  await crossGrid(world, settings, plan, watch);
  await watch.stage('split', () => splitFaces(world));
  await watch.stage('merge', () => shapePolygons(world, plan.sizing.grid, settings.forFlow?.mergeUnder ?? MERGE_UNDER));
  const droppedRegions = await watch.stage('regions', () => keepOneRegion(world, plan.keep));
  const finished = await finishMesh(world, settings, plan, watch, () => world.run(assignPatches));
  return { ...finished, method: 'cut', droppedRegions, leaks: [] };
}
