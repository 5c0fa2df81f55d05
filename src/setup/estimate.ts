// This file estimates a mesh's cells and memory before it is made. See docs/methods/estimate.md.
import { sum } from '../../kernels/basic/lists.js';
import { seededRandom } from '../../kernels/basic/random.js';
import { layersUnder } from '../../kernels/geometry/layer-stack.js';
import { cutYield, fluidFinder, projectedYield } from '../../systems/mesh/estimate/count-cells.js';
import { sampleWithInterfaces, withInterfaceYield } from '../../systems/mesh/estimate/interfaces.js';
import { resample, sampleTree, totalWeight, type Sample } from '../../systems/mesh/estimate/sample-tree.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import { leastSizesAsked } from '../../systems/mesh/refine/mark-sizes.js';
import type { Reader, World } from '../../systems/system.js';
import { host } from '../runtime/host.js';
import {
  describeCost,
  limitPassed,
  memoryFor,
  tooLarge,
  type Cost,
  type Counts,
  type LargestDemand,
} from './job-size.js';
import { WIDEST_PRISM } from './layers.js';
import type { Plan } from './plan.js';
import type { ScenePlan } from './prepare-projection.js';
import type { Prepared } from './prepare.js';
import type { MeshRequest } from './request.js';

/** A first estimate, which only sees whether a limit is near, halves this many nodes in each generation. */
const ROUGH_SAMPLE = 12;
/** A full estimate halves this many. */
const FULL_SAMPLE = 192;
/** A first estimate, from a small sample, is taken to be within this factor. */
const ROUGH_ERROR = 2.5;
/** An estimate that is over a limit by less than this factor may be wrong, so the cells are made and counted. */
const ESTIMATE_ERROR = 1.25;

type Estimate = Cost & LargestDemand;

/** A job that is surely under this many cells is admitted on its first estimate. */
const FEW_CELLS = 1e5;

/** Refuses a mesh that would be too large, and waits for room. Returns what to blame, should it turn out too large after all. */
export async function requireAffordable(world: World, job: Prepared): Promise<LargestDemand> {
  const { settings, plan } = job;
  const { threads } = settings;
  const guess = guessLeaves(world, job);
  const ample = guess && costOfLeaves(job, guess.ofBase + AMPLE_MARGIN * guess.ofWall);
  if (ample && !limitPassed(settings, ample) && !(host().admit && ample.cells > FEW_CELLS)) {
    await host().admit?.({ cells: guess.ofBase + guess.ofWall, memory: ample.memory, threads });
    return { key: 'surfaceSize' };
  }
  const rough = await sampleLeaves(world, plan, ROUGH_SAMPLE);
  const { cells, memory } = costOfLeaves(job, ROUGH_ERROR * totalWeight(rough));
  let estimate: Estimate = { cells: totalWeight(rough), memory, key: keyResponsible(settings, plan, rough) };
  if (limitPassed(settings, { cells, memory }) || (host().admit && cells > FEW_CELLS)) {
    const first = estimateFrom(world, job, rough);
    refuseIf(job, first, { cells: first.cells / ROUGH_ERROR, memory: first.memory / ROUGH_ERROR });
    estimate = await estimateCost(world, job);
  }
  await host().admit?.({ cells: estimate.cells, memory: estimate.memory, threads });
  return estimate;
}

/** Returns the most that so many leaves could cost, which is if each had a prism column. */
function costOfLeaves(job: Prepared, leaves: number): Cost {
  const { layers, sizes } = job.plan;
  const cells = leaves * (1 + Math.max(0, ...new Set(layers?.byPatch.map((spec) => layersUnder(spec, sizes.maxSize)))));
  return { cells, memory: peakMemory(job, { leaves, cells, wallFaces: leaves / 2 }) };
}

/** A wall has about this many leaves for each square of its cells' size, and for each cell of the buffer and the cut one. */
const LEAVES_PER_WALL_CELL = 3;
/** No sample is taken if this many times as many would be within every limit. */
const AMPLE_MARGIN = 4;

/** If only the wall asks for fine cells, its area gives the leaves without any sample. */
function guessLeaves(world: Reader, { settings, plan }: Prepared): { ofBase: number; ofWall: number } | undefined {
  const { grid, boxes, distances, sources, bufferCells, farBuffer } = plan.sizing;
  const isByWall = boxes.length + distances.length + sources.length === 0 && !(farBuffer || plan.zones || plan.levels);
  if (!isByWall || settings.hasSizeField || settings.isPlanar || settings.maxCells !== undefined) return undefined;
  const finest = Math.min(...leastSizesAsked(world, plan.sizing));
  return {
    ofBase: grid.units.reduce((count, units) => (count * units) / grid.baseUnits, 1),
    ofWall: (LEAVES_PER_WALL_CELL * (1 + bufferCells) * plan.surface.area) / finest ** 2,
  };
}

/** It refuses a mesh that is too large beyond doubt. */
export async function estimateCost(world: World, job: Prepared): Promise<Estimate> {
  const estimate = estimateFrom(world, job, await sampleLeaves(world, job.plan, FULL_SAMPLE));
  refuseIf(job, estimate, { ...estimate, cells: estimate.cells / ESTIMATE_ERROR });
  return estimate;
}

/** The sample with the interfaces knows nothing of gaps, so the larger tree is taken. */
async function sampleLeaves(world: World, { sizing, wall, zones }: Plan, quota: number): Promise<Sample[]> {
  const ofWall = await sampleTree(world, sizing, quota);
  const ofBoth = zones ? await sampleWithInterfaces(world, sizing, wall, zones, quota) : [];
  return totalWeight(ofBoth) > totalWeight(ofWall) ? ofBoth : ofWall;
}

/** Returns the peak memory of making the mesh, or of solving on it if that is more. */
const peakMemory = ({ method, settings, surfaceBytes }: Prepared, counts: Omit<Counts, 'surfaceBytes'>): number =>
  Math.max(memoryFor(method, { ...counts, surfaceBytes }, settings), settings.memoryToUse?.(counts.cells) ?? 0);

function estimateFrom(world: World, job: Prepared, leaves: readonly Sample[]): Estimate {
  const { settings, plan } = job;
  const { key, prisms, ...counts } = countCells(world, settings, plan, leaves);
  const memory = Math.round(peakMemory(job, counts));
  return { cells: Math.round(counts.cells), memory, key, isLayers: 2 * prisms > counts.cells };
}

function refuseIf({ settings }: Prepared, estimate: Estimate, least: Cost): void {
  const limit = limitPassed(settings, least);
  if (limit) throw tooLarge(settings, `${describeCost(estimate, 'about')}, ${limit}`, estimate);
}

/** The estimate looks at this many leaves. */
const SAMPLES = 3000;
/** A projection traces this many of them to the open. */
const RAY_SAMPLES = 400;

/** Returns what the sampled leaves become, and the key of the case that is responsible for the most cells. */
function countCells(
  world: Reader,
  settings: MeshRequest,
  plan: Plan | ScenePlan,
  leaves: readonly Sample[],
): Omit<Counts, 'surfaceBytes'> & { readonly prisms: number; readonly key: string } {
  const random = seededRandom(2);
  const ofWall =
    'scene' in plan
      ? projectedYield(world, plan.scene)
      : cutYield(world, plan.sizing.farWinding ?? 0, plan.layers?.byPatch.slice(SIDES));
  const { zones, layers } = plan;
  const interfaceLayers = zones && zones.regions.length > 1 ? layers?.byPatch.slice(SIDES) : [];
  const yieldOf = zones ? withInterfaceYield(ofWall, zones.triangles, interfaceLayers) : ofWall;
  // From here on a weight counts cells.
  const yields = resample(leaves, SAMPLES, random).flatMap((leaf) => {
    const { core, prisms, wallFaces } = yieldOf(leaf);
    const cells = core + prisms;
    return cells > 0
      ? { ...leaf, weight: leaf.weight * cells, prisms: prisms / cells, wallFaces: wallFaces / cells }
      : [];
  });
  const fluid =
    'scene' in plan ? resample(yields, RAY_SAMPLES, random).filter(fluidFinder(world, plan.scene, plan)) : yields;
  const [prisms, wallFaces] = (['prisms', 'wallFaces'] as const).map((part) =>
    sum(fluid.map((leaf) => leaf.weight * leaf[part])),
  );
  const key = keyResponsible(settings, plan, fluid);
  return {
    leaves: totalWeight(leaves),
    cells: totalWeight(fluid),
    prisms,
    wallFaces,
    key,
  };
}

function keyResponsible(settings: MeshRequest, plan: Plan, leaves: readonly Sample[]): string {
  const totals = new Map([['surfaceSize', 0]]);
  for (const leaf of leaves) {
    const key = keyOf(settings, plan, leaf);
    totals.set(key, (totals.get(key) ?? 0) + leaf.weight);
  }
  return [...totals].toSorted((a, b) => b[1] - a[1])[0][0];
}

function keyOf(settings: MeshRequest, { sizes, layers }: Plan, { cause, parentSize }: Sample): string {
  const { kind, index } = cause;
  if (kind === 'base') return 'maxSize';
  if (kind === 'boxes' && index >= settings.refineBox.length)
    return settings.patchSize.length > 0 ? 'patchSize' : 'firstLayer';
  if (kind === 'boxes') return index < (settings.derivedFrom?.boxes ?? 0) ? 'maxSize' : 'refineBox';
  if (kind === 'distances') return 'refineDistance';
  if (kind === 'sources' && index < settings.refineSource.length) return 'refineSource';
  if (kind === 'features') return sizes.minSize < sizes.surfaceSize ? 'minSize' : 'surfaceSize';
  if (sizes.surfaceSize < parentSize) return 'surfaceSize';
  if (settings.patchSize.some(({ size }) => size < parentSize)) return 'patchSize';
  if ((settings.normalSize ?? Infinity) < parentSize) return 'normalSize';
  if (layers?.byPatch.some((spec) => spec.layers > 0 && WIDEST_PRISM * spec.first < parentSize))
    return settings.yPlus === undefined ? 'firstLayer' : 'yPlus';
  return sizes.minSize < sizes.surfaceSize ? 'minSize' : 'surfaceSize';
}
