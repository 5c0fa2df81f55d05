import { assignPatches } from '../../systems/mesh/order/assign-patches.js';
import { keepOneRegion } from '../../systems/mesh/order/regions.js';
import { MERGE_UNDER, shapePolygons } from '../../systems/mesh/planar.js';
import { splitFaces } from '../../systems/mesh/split/index.js';
import type { World } from '../../systems/system.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';
import type { MeshRequest } from '../setup/request.js';
import { finishMesh, type Meshed } from './common-stages.js';
import { crossGrid } from './cut.js';
import { matchPlanarSides } from './periodic.js';

/** Cuts a 2D section. It leaves the ordered mesh in the world, one cell thick. */
export async function planarPipeline(
  world: World,
  settings: MeshRequest,
  plan: Plan,
  runner: StageRunner,
): Promise<Meshed> {
  await crossGrid(world, settings, plan, runner);
  await runner.stage('split', () => splitFaces(world));
  await runner.stage('merge', () =>
    shapePolygons(
      world,
      plan.sizing.grid,
      settings.mergeUnder ?? MERGE_UNDER,
      plan.layers?.byPatch,
      settings.hasLenientLayers,
    ),
  );
  const closedFaces = plan.sizing.grid.periodicAxes
    ? await runner.stage('periodic', () => matchPlanarSides(world, plan))
    : [];
  const droppedRegions = await runner.stage('regions', () => keepOneRegion(world, plan.sizing.grid, plan.keep));
  const finished = await finishMesh(world, settings, plan, runner, () => world.run(assignPatches));
  return { ...finished, method: 'cut', droppedRegions, closedFaces, leaks: [] };
}
