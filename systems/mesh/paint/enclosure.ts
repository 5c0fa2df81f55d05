// This file finds the spaces that the geometry encloses, by casting rays.
import { FloodLeaf, Peak } from '../../../components/projection.js';
import { add, distance, length, scale, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxHolds, boxSize } from '../../../kernels/geometry/box.js';
import { Geometry, GEOMETRY, ROUGH, type Scene } from '../../scene.js';
import type { Reader, System, World } from '../../system.js';
import { discard } from '../../tables.js';
import { meshView } from '../../views.js';
import type { Leaves } from './leaves.js';

/** From the middle of a box with one side missing, five rays in six meet it. */
const ENCLOSED = 0.75;
const RAYS = 40;
const MAX_STEPS = 60;

/** These are evenly spread, on a Fibonacci spiral, and shuffled so that the first few are a fair sample. */
const DIRECTIONS = Array.from({ length: RAYS }, (_, index): Vector => {
  const rank = (17 * index) % RAYS;
  const z = 1 - (2 * rank + 1) / RAYS;
  const angle = rank * Math.PI * (3 - Math.sqrt(5));
  return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
});

/**
 * Returns whether at least `share` of the rays from a point meet the geometry, or pass through a gap in it under `gap`.
 */
export function isEnclosed(
  geometry: Geometry,
  { bounds, grid }: Pick<Scene, 'bounds' | 'grid'>,
  point: Vector,
  gap: number,
  share = ENCLOSED,
): boolean {
  const own = geometry.nearest(point);
  const furthest = Math.min(length(boxSize(bounds)), 4 * length(grid.size));
  const near = Math.min(gap, own) / 2;
  function isBlocked(direction: Vector): boolean {
    for (let step = 0, travel = own; step < MAX_STEPS && travel < furthest; step++) {
      const place = add(point, scale(direction, travel));
      const clearance = geometry.roughlyNearest(place);
      if (clearance <= near) return true;
      if (!boxHolds(bounds, place)) return false;
      travel += ROUGH * clearance;
    }
    return false;
  }
  let mayEscape = Math.floor((1 - share) * RAYS);
  return boxHolds(bounds, point) && DIRECTIONS.every((direction) => isBlocked(direction) || mayEscape-- > 0);
}

export const judgePeaks: System<Scene> = {
  module: import.meta.url,
  name: 'judgePeaks',
  over: Peak,
  chunkSize: 4,
  reads: [...GEOMETRY, Peak.position],
  writes: [Peak.isEnclosed],
  prepare(access, scene) {
    const geometry = new Geometry(access, scene.entities);
    const gap = Math.min(...scene.gaps);
    const positions = access.read(Peak.position);
    const verdicts = access.write(Peak.isEnclosed);
    return (begin, end) => {
      for (let peak = begin; peak < end; peak++)
        verdicts[peak] = Number(isEnclosed(geometry, scene, vectorAt(positions, peak), gap));
    };
  },
};

/** The places with most clearance are tried, up to this many. */
const MAX_TRIED = 150;
/** Clearances within this share of a leaf are equal. */
const LEVEL = 0.02;

/** Returns the fluid leaves within the geometry's bounds whose clearance is a local maximum, the largest first. */
function peaksOf(world: Reader, { bounds }: Scene, leaves: Leaves): number[] {
  const { owner, neighbour } = meshView(world);
  const isFluid = world.read(FloodLeaf.isFluid);
  const clearance = world.read(FloodLeaf.clearance);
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

/** Returns the leaves with most clearance in what look like closed spaces. */
export async function enclosedPeaks(world: World, scene: Scene, leaves: Leaves): Promise<number[]> {
  const clearance = world.read(FloodLeaf.clearance);
  const tried: { leaf: number; centre: Vector }[] = [];
  for (const leaf of peaksOf(world, scene, leaves)) {
    const centre = leaves.centreOf(leaf);
    if (
      tried.every((other) => distance(centre, other.centre) > clearance[other.leaf] / 2) &&
      tried.push({ leaf, centre }) === MAX_TRIED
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
