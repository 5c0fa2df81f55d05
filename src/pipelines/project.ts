import { findOpenEnds } from '../../kernels/surface/open-ends.js';
import { paired } from '../../kernels/surface/weld.js';
import { castellate } from '../../systems/mesh/castellate/index.js';
import { makeCartesianMesh, releaseTree } from '../../systems/mesh/grid.js';
import { floodFill, type FloodResult } from '../../systems/mesh/paint/index.js';
import { fill, finishProjection, makeFront, project } from '../../systems/mesh/project/index.js';
import { nameWalls } from '../../systems/mesh/project/wall-cells.js';
import { assess, repair } from '../../systems/mesh/repair/index.js';
import type { World } from '../../systems/system.js';
import { InputError } from '../base/errors.js';
import type { MeshCase } from '../case/schema.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { LeakError, reportLeaks } from '../setup/leaks.js';
import type { ScenePlan } from '../setup/prepare-projection.js';
import { finishMesh, refineWithinLimit, requireCells, type Meshed } from './common-stages.js';
import { completeCore } from './zones.js';

/** Runs the projection method of Wang & Srinivasan 2002. It leaves the ordered mesh in the world. */
export async function projectPipeline(
  world: World,
  settings: MeshCase,
  plan: ScenePlan,
  runner: StageRunner,
): Promise<Meshed> {
  const name = (): Promise<void> => world.run(nameWalls, plan.scene);
  const painting = await (settings.castellate ? castellatedCore : projectCore)(world, settings, plan, runner);
  const ofMethod = { entities: plan.scene.entities, followsRays: !plan.prefersGrowth, isTanh: plan.scene.isTanh };
  const { cutOff, zoned } = await completeCore(world, plan, ofMethod, runner, name);
  const finished = await finishMesh(world, settings, plan, runner, name);
  return {
    ...finished,
    zoned,
    method: 'project',
    droppedRegions: [...painting.dropped, ...cutOff],
    leaks: painting.leaks,
  };
}

async function castellatedCore(
  world: World,
  settings: MeshCase,
  plan: ScenePlan,
  runner: StageRunner,
): Promise<FloodResult> {
  const { grid } = plan.scene;
  await runner.stage('refine', () => refineWithinLimit(world, settings, plan));
  await runner.stage('grid', () => makeCartesianMesh(world, grid));
  const hasFluid = await runner.stage('paint', () => castellate(world, grid, plan.keep!));
  releaseTree(world);
  if (!hasFluid) requireCells(settings, 0);
  await runner.stage('repair', () => assess(world, plan.repair));
  return { hasFluid, hasEscaped: false, leaks: [], dropped: [] };
}

async function projectCore(
  world: World,
  settings: MeshCase,
  plan: ScenePlan,
  runner: StageRunner,
): Promise<FloodResult> {
  const { scene } = plan;
  // Layers that displace the core need no room in the projected layer.
  const painted = plan.prefersGrowth
    ? { ...scene, layers: scene.layers.map((spec) => ({ ...spec, layers: 0 })) }
    : scene;
  await runner.stage('refine', () => refineWithinLimit(world, settings, plan));
  await runner.stage('grid', () => makeCartesianMesh(world, scene.grid));
  const painting = await runner.stage('paint', () => floodFill(world, painted, plan));
  requireFluid(settings, plan, painting);
  await runner.stage('smooth', () => makeFront(world, scene));
  releaseTree(world);
  await runner.stage('project', () => project(world, scene));
  await runner.stage('fill', () => fill(world));
  await runner.stage('untangle', () => finishProjection(world, scene));
  await runner.stage('repair', async () => {
    await assess(world, plan.repair);
    await repair(world, { ...plan.repair, entities: scene.entities });
  });
  return painting;
}

/** With a domain of the user's own, a point in a duct may be meant to reach the open. */
function requireFluid(settings: MeshCase, plan: ScenePlan, { hasFluid, hasEscaped, leaks }: FloodResult): void {
  const countEnds = (): number => findOpenEnds(paired(plan.wall)).length;
  if (hasEscaped && leaks.length > 0 && !(hasFluid && settings.domain))
    throw new LeakError(reportLeaks(plan, leaks), undefined, countEnds());
  if (!hasFluid && settings.inside)
    throw new InputError('no-fluid', `the surface encloses no space that cells of ${plan.sizes.surfaceSize} fit in`, {
      remedy: `${countEnds() > 0 ? 'It has open ends, which --cap-ends closes. Otherwise use' : 'Use'} a smaller --surface-size, or give --keep a point in the fluid.`,
    });
  if (!hasFluid) requireCells(settings, 0);
}
