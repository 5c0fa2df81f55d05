import { makeCartesianMesh, releaseTree } from '../../systems/grid/index.js';
import { keepOneRegion } from '../../systems/order/regions.js';
import { paint, type Painting } from '../../systems/paint/index.js';
import { fill, makeFront, project, settle } from '../../systems/project/index.js';
import { nameWalls } from '../../systems/project/name-walls.js';
import { assess, repair } from '../../systems/repair/index.js';
import type { World } from '../../systems/system.js';
import type { MeshCase } from '../case/schema.js';
import { InputError } from '../errors.js';
import { LeakError, reportLeaks } from '../report/leak-report.js';
import { finishMesh, refineWithinLimit, requireCells, type Meshed } from './common-stages.js';
import { growLayers } from './grow-layers.js';
import type { ScenePlan } from './prepare-scene.js';
import type { Stopwatch } from './stopwatch.js';

/** The method of Wang & Srinivasan 2002. It leaves the ordered mesh in the world. */
export async function projectPipeline(
  world: World,
  settings: MeshCase,
  plan: ScenePlan,
  watch: Stopwatch,
): Promise<Meshed> {
  const name = (): Promise<void> => world.run(nameWalls, plan.scene);
  const painting = await projectCore(world, settings, plan, watch);
  if (plan.layers)
    await growLayers(
      world,
      { ...plan.layers, entities: plan.scene.entities, followsRays: !plan.prefersGrowth, isTanh: plan.scene.isTanh },
      watch,
      name,
    );
  const cutOff = await watch.stage('regions', () => keepOneRegion(world));
  const finished = await finishMesh(world, settings, plan, watch, name);
  return { ...finished, method: 'project', droppedRegions: [...painting.dropped, ...cutOff], leaks: painting.leaks };
}

async function projectCore(world: World, settings: MeshCase, plan: ScenePlan, watch: Stopwatch): Promise<Painting> {
  const { scene, sizing } = plan;
  // Layers that displace the core need no room in the projected layer.
  const painted = plan.prefersGrowth
    ? { ...scene, layers: scene.layers.map((spec) => ({ ...spec, layers: 0 })) }
    : scene;
  await watch.stage('refine', () => refineWithinLimit(world, settings, sizing));
  await watch.stage('grid', () => makeCartesianMesh(world, scene.grid));
  const painting = await watch.stage('paint', () => paint(world, painted, plan));
  requireFluid(settings, plan, painting);
  await watch.stage('smooth', () => makeFront(world, scene));
  releaseTree(world);
  await watch.stage('project', () => project(world, scene));
  await watch.stage('fill', () => fill(world));
  await watch.stage('untangle', () => settle(world, scene));
  await watch.stage('repair', async () => {
    await assess(world, plan.repair);
    await repair(world, { ...plan.repair, entities: scene.entities });
  });
  return painting;
}

/** With a domain of the user's own, a point in a duct may be meant to reach the open. */
function requireFluid(settings: MeshCase, plan: ScenePlan, { hasFluid, hasEscaped, leaks }: Painting): void {
  if (hasEscaped && leaks.length > 0 && !(hasFluid && settings.domain)) throw new LeakError(reportLeaks(plan, leaks));
  if (!hasFluid && settings.inside)
    throw new InputError('no-fluid', `the surface encloses no space that cells of ${plan.sizes.surfaceSize} fit in`, {
      remedy: 'Use a smaller --surface-size, or give --keep a point in the fluid.',
    });
  if (!hasFluid) requireCells(settings, 0);
}
