import { Paint, Peak } from '../../../components/projection.js';
import { distance, type Vector } from '../../../kernels/basic/vector.js';
import { boxHolds } from '../../../kernels/geometry/box.js';
import type { Reader, World } from '../../system.js';
import { discard } from '../../tables.js';
import { meshView } from '../../views.js';
import { judgePeaks } from './enclosure.js';
import type { Leaves } from './leaves.js';
import type { Scene } from './scene.js';

/** The roomiest places are tried, up to this many. */
const MOST_TRIED = 150;
/** Clearances within this share of a leaf are equal. */
const LEVEL = 0.02;

/** The fluid leaves within the geometry's bounds that have no roomier neighbour, the roomiest first. */
function peaksOf(world: Reader, { bounds }: Scene, leaves: Leaves): number[] {
  const { owner, neighbour } = meshView(world);
  const isFluid = world.read(Paint.isFluid);
  const clearance = world.read(Paint.clearance);
  const highest = new Float64Array(isFluid.length);
  for (let face = 0; face < owner.length; face++) {
    const a = owner[face];
    const b = neighbour[face];
    if (b < 0 || !isFluid[a] || !isFluid[b]) continue;
    highest[a] = Math.max(highest[a], clearance[b]);
    highest[b] = Math.max(highest[b], clearance[a]);
  }
  const peaks: number[] = [];
  for (let leaf = 0; leaf < isFluid.length; leaf++) {
    if (!isFluid[leaf] || highest[leaf] > 1.05 * clearance[leaf]) continue;
    if (highest[leaf] <= clearance[leaf] + LEVEL * leaves.sizeOf(leaf)[0] && boxHolds(bounds, leaves.centreOf(leaf)))
      peaks.push(leaf);
  }
  return peaks.toSorted((a, b) => clearance[b] - clearance[a]);
}

/** The roomiest leaves of what look like closed spaces. */
export async function enclosedPeaks(world: World, scene: Scene, leaves: Leaves): Promise<number[]> {
  const clearance = world.read(Paint.clearance);
  const tried: { leaf: number; centre: Vector }[] = [];
  for (const leaf of peaksOf(world, scene, leaves)) {
    const centre = leaves.centreOf(leaf);
    if (
      tried.every((other) => distance(centre, other.centre) > clearance[other.leaf] / 2) &&
      tried.push({ leaf, centre }) === MOST_TRIED
    )
      break;
  }
  world.load(
    Peak.position,
    tried.flatMap(({ centre }) => centre),
  );
  await world.run(judgePeaks, scene);
  const enclosed = tried.filter((_, peak) => world.read(Peak.isEnclosed)[peak]).map(({ leaf }) => leaf);
  discard(world, Peak);
  return enclosed;
}
