import { layersUnder } from '../../kernels/geometry/layer-stack.js';
import { sampleTree, totalWeight, type Sample } from '../../systems/mesh/estimate/sample-tree.js';
import type { World } from '../../systems/system.js';
import { host } from '../runtime/host.js';
import { countCells, keyResponsible } from './estimate.js';
import { memoryFor, type Counts } from './memory.js';
import type { Prepared } from './prepare.js';
import { describeCost, limitPassed, tooLarge, type LargestDemand, type Cost } from './too-large.js';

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
  const rough = await sampleTree(world, plan.sizing, ROUGH_SAMPLE);
  const leaves = ROUGH_ERROR * totalWeight(rough);
  const cells =
    leaves * (1 + Math.max(0, ...new Set(plan.layers?.bySolid.map((spec) => layersUnder(spec, plan.sizes.maxSize)))));
  const memory = peakMemory(job, { leaves, cells, wallFaces: leaves / 2 });
  let estimate: Estimate = { cells: totalWeight(rough), memory, key: keyResponsible(settings, plan, rough) };
  if (limitPassed(settings, { cells, memory }) || (host().admit && cells > FEW_CELLS)) {
    const first = estimateFrom(world, job, rough);
    refuseIf(job, first, { cells: first.cells / ROUGH_ERROR, memory: first.memory / ROUGH_ERROR });
    estimate = await estimateCost(world, job);
  }
  await host().admit?.({ cells: estimate.cells, memory: estimate.memory, threads: settings.threads });
  return estimate;
}

/** It refuses a mesh that is too large beyond doubt. */
export async function estimateCost(world: World, job: Prepared): Promise<Estimate> {
  const estimate = estimateFrom(world, job, await sampleTree(world, job.plan.sizing, FULL_SAMPLE));
  refuseIf(job, estimate, { ...estimate, cells: estimate.cells / ESTIMATE_ERROR });
  return estimate;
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
