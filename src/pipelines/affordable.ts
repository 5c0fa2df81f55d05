import { sampleTree, type Sample } from '../../systems/estimate/sample-tree.js';
import { totalWeight } from '../../systems/estimate/thin.js';
import type { World } from '../../systems/system.js';
import { memoryFor } from '../case/memory.js';
import { describeCost, limitPassed, tooLarge, type Blame, type Cost } from '../case/too-large.js';
import { countCells, keyResponsible } from './estimate.js';
import type { Plan, SettledCase } from './plan.js';
import type { ScenePlan } from './prepare-scene.js';

/** Nodes halved in a generation of the sample: to see whether a limit is near, and to estimate. */
const [GLANCE, LOOK] = [12, 192];
/** A glance is taken to be within this factor. */
const GLANCE_ERROR = 2.5;
/** An estimate that is over a limit by less than this factor may be wrong, so the cells are made and counted. */
const ESTIMATE_ERROR = 1.25;

export const methodOf = (plan: Plan): 'cut' | 'project' => ('scene' in plan ? 'project' : 'cut');

type Estimate = Cost & Blame;

/** Refuses a mesh that would be too large. Returns what to blame, should it turn out so after all. */
export async function requireAffordable(world: World, settings: SettledCase, plan: Plan | ScenePlan): Promise<Blame> {
  const glance = await sampleTree(world, plan.sizing, GLANCE);
  const leaves = GLANCE_ERROR * totalWeight(glance);
  const cells = leaves * (1 + Math.max(0, ...(plan.layers?.bySolid.map(({ layers }) => layers) ?? [])));
  const memory = memoryFor(
    methodOf(plan),
    { triangles: plan.surface.triangles, leaves, cells, wallFaces: leaves / 2 },
    settings,
  );
  if (!limitPassed(settings, { cells, memory })) return { key: keyResponsible(settings, plan, glance) };
  const rough = estimateFrom(world, settings, plan, glance);
  refuseIf(
    settings,
    rough,
    limitPassed(settings, { cells: rough.cells / GLANCE_ERROR, memory: rough.memory / GLANCE_ERROR }),
  );
  return estimateCost(world, settings, plan);
}

/** It refuses a mesh that is too large beyond doubt. */
export async function estimateCost(world: World, settings: SettledCase, plan: Plan | ScenePlan): Promise<Estimate> {
  const estimate = estimateFrom(world, settings, plan, await sampleTree(world, plan.sizing, LOOK));
  refuseIf(settings, estimate, limitPassed(settings, { ...estimate, cells: estimate.cells / ESTIMATE_ERROR }));
  return estimate;
}

function estimateFrom(
  world: World,
  settings: SettledCase,
  plan: Plan | ScenePlan,
  leaves: readonly Sample[],
): Estimate {
  const { key, prisms, ...counts } = countCells(world, settings, plan, leaves);
  const memory = Math.round(memoryFor(methodOf(plan), counts, settings));
  return { cells: Math.round(counts.cells), memory, key, isLayers: 2 * prisms > counts.cells };
}

function refuseIf(settings: SettledCase, estimate: Estimate, limit?: string): void {
  if (limit) throw tooLarge(settings, `${describeCost(estimate, 'about')}, ${limit}`, estimate);
}
