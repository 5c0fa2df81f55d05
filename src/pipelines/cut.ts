import { classify } from '../../systems/classify/index.js';
import { makeCartesianMesh, releaseTree } from '../../systems/grid/index.js';
import { intersect, locateSurface } from '../../systems/intersect/index.js';
import { assignPatches } from '../../systems/order/assign-patches.js';
import { keepOneRegion, type Region } from '../../systems/order/regions.js';
import { collapse, merge, repair } from '../../systems/repair/index.js';
import { split } from '../../systems/split/index.js';
import type { World } from '../../systems/system.js';
import type { MeshCase } from '../case/schema.js';
import { finishMesh, refineWithinLimit, type Meshed } from './common-stages.js';
import { growLayers } from './grow-layers.js';
import type { Plan } from './plan.js';
import type { Stopwatch } from './stopwatch.js';

/** The cut-cell method of Jeong & Seo 2020. It leaves the ordered mesh in the world. */
export async function cutPipeline(world: World, settings: MeshCase, plan: Plan, watch: Stopwatch): Promise<Meshed> {
  const unwanted = await cutCore(world, settings, plan, watch);
  const nameWalls = (): Promise<void> => world.run(assignPatches);
  if (plan.layers) await growLayers(world, plan.layers, watch, nameWalls);
  const cutOff = await watch.stage('regions', () => keepOneRegion(world, plan.keep));
  const finished = await finishMesh(world, settings, plan, watch, nameWalls);
  return { ...finished, method: 'cut', droppedRegions: [...unwanted, ...cutOff], leaks: [] };
}

/** Makes the Cartesian mesh, and finds where the surface crosses it. */
export async function crossGrid(world: World, settings: MeshCase, { sizing }: Plan, watch: Stopwatch): Promise<void> {
  await watch.stage('refine', () => refineWithinLimit(world, settings, sizing));
  await watch.stage('locate', () => locateSurface(world, sizing));
  await watch.stage('grid', () => makeCartesianMesh(world, sizing.grid));
  releaseTree(world);
  await watch.stage('intersect', () => intersect(world));
  await watch.stage('classify', () => classify(world, sizing.farWinding ?? 0));
}

/** Makes a valid mesh with no layers, and returns the regions that it left out. */
async function cutCore(world: World, settings: MeshCase, plan: Plan, watch: Stopwatch): Promise<readonly Region[]> {
  const [{ grid }, { keep }] = [plan.sizing, plan];
  await crossGrid(world, settings, plan, watch);
  await watch.stage('split', () => split(world, grid));
  await watch.stage('collapse', () => collapse(world, plan.repair));
  const unwanted = await watch.stage('regions', () => keepOneRegion(world, keep));
  await watch.stage('merge', () => merge(world, plan.repair));
  await watch.stage('repair', () => repair(world, plan.repair));
  return unwanted;
}
