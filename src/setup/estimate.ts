import { sum } from '../../kernels/basic/lists.js';
import { seededRandom } from '../../kernels/basic/random.js';
import { cutYield, fluidFinder, projectedYield } from '../../systems/mesh/estimate/count-cells.js';
import { resample, totalWeight, type Sample } from '../../systems/mesh/estimate/sample-tree.js';
import type { Reader } from '../../systems/system.js';
import { WIDEST_PRISM } from './layers.js';
import type { Counts } from './memory.js';
import type { Plan } from './plan.js';
import type { ScenePlan } from './prepare-scene.js';
import type { MeshRequest } from './request.js';

/** The estimate looks at this many leaves. */
const SAMPLES = 3000;
/** A projection traces this many of them to the open. */
const RAY_SAMPLES = 400;

/** Returns what the sampled leaves become, and the key of the case that is responsible for the most cells. */
export function countCells(
  world: Reader,
  settings: MeshRequest,
  plan: Plan | ScenePlan,
  leaves: readonly Sample[],
): Omit<Counts, 'surfaceBytes'> & { readonly prisms: number; readonly key: string } {
  const random = seededRandom(2);
  const yieldOf =
    'scene' in plan
      ? projectedYield(world, plan.scene)
      : cutYield(world, plan.sizing.farWinding ?? 0, plan.layers?.bySolid);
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

export function keyResponsible(settings: MeshRequest, plan: Plan, leaves: readonly Sample[]): string {
  const totals = new Map([['surfaceSize', 0]]);
  for (const leaf of leaves) {
    const key = keyOf(settings, plan, leaf);
    totals.set(key, (totals.get(key) ?? 0) + leaf.weight);
  }
  return [...totals].toSorted((a, b) => b[1] - a[1])[0][0];
}

function keyOf(settings: MeshRequest, { sizes, layers }: Plan, { cause, parentSize }: Sample): string {
  const { kind, index = 0 } = cause;
  if (kind === 'base') return 'maxSize';
  if (kind === 'boxes') return index < (settings.derivedFrom?.boxes ?? 0) ? 'maxSize' : 'refineBox';
  if (kind === 'distances') return 'refineDistance';
  if (kind === 'sources' && index < settings.refineSource.length) return 'refineSource';
  if (kind === 'features') return sizes.minSize < sizes.surfaceSize ? 'minSize' : 'surfaceSize';
  if (sizes.surfaceSize < parentSize) return 'surfaceSize';
  if (settings.patchSize.some(({ size }) => size < parentSize)) return 'patchSize';
  if ((settings.normalSize ?? Infinity) < parentSize) return 'normalSize';
  if (layers?.bySolid.some((spec) => spec.layers > 0 && WIDEST_PRISM * spec.first < parentSize))
    return settings.yPlus === undefined ? 'firstLayer' : 'yPlus';
  return sizes.minSize < sizes.surfaceSize ? 'minSize' : 'surfaceSize';
}
