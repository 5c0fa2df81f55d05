// This file finds the spaces that the geometry encloses, by casting rays.
import { MESH } from '../../../components/mesh.js';
import { FloodLeaf, Peak } from '../../../components/projection.js';
import { lesser, type int } from '../../../kernels/basic/subset.js';
import { add, distance, length, scale, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxHolds, boxSize, type Box } from '../../../kernels/geometry/box.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { Geometry, GEOMETRY, ROUGH, type Scene } from '../../scene.js';
import type { CompiledSystem, World } from '../../system.js';
import { discard } from '../../tables.js';
import { meshView } from '../../views.js';
import { LEAVES, Leaves } from './leaves.js';

/** From the middle of a box with one side missing, five rays in six meet it. */
const ENCLOSED = 0.75;
const RAYS = 40;
const MAX_STEPS = 60;

/** The directions are evenly spread, on a Fibonacci spiral, and shuffled so that the first few are a fair sample. */
function directionOf(ray: int): Vector {
  const rank = (17 * ray) % RAYS;
  const z = 1 - (2 * rank + 1) / RAYS;
  const angle = rank * Math.PI * (3 - Math.sqrt(5));
  return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
}

/** This is as much of a scene as says how far a ray need go. */
export interface SceneExtent {
  readonly bounds: Box;
  readonly grid: Grid;
}

/**
 * Returns whether at least `share` of the rays from a point meet the geometry, or pass through a gap in it under `gap`.
 */
export function isEnclosed(
  geometry: Geometry,
  { bounds, grid }: SceneExtent,
  point: Vector,
  gap: number,
  share: number = ENCLOSED,
): boolean {
  if (!boxHolds(bounds, point)) return false;
  const own = geometry.nearest(point);
  const furthest = Math.min(length(boxSize(bounds)), 4 * length(grid.size));
  const near = Math.min(gap, own) / 2;
  let mayEscape = Math.floor((1 - share) * RAYS);
  for (let ray = 0; RAYS - ray > mayEscape; ray++) {
    const direction = directionOf(ray);
    let isBlocked = false;
    for (let step = 0, travel = own; step < MAX_STEPS && travel < furthest; step++) {
      const place = add(point, scale(direction, travel));
      const clearance = geometry.roughlyNearest(place);
      isBlocked = clearance <= near;
      if (isBlocked || !boxHolds(bounds, place)) break;
      travel += ROUGH * clearance;
    }
    if (!isBlocked && --mayEscape < 0) return false;
  }
  return true;
}

export const judgePeaks: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'judgePeaks',
  over: Peak,
  chunkSize: 4,
  reads: [...GEOMETRY, Peak.position],
  writes: [Peak.isEnclosed],
  run(access, begin, end, { entities, bounds, grid, gaps }) {
    const geometry = new Geometry(access, entities);
    const positions = access.read(Peak.position);
    const verdicts = access.write(Peak.isEnclosed);
    let gap = Infinity;
    for (const width of gaps) gap = Math.min(gap, width);
    for (let peak = begin; peak < end; peak++)
      verdicts[peak] = isEnclosed(geometry, { bounds, grid }, vectorAt(positions, peak), gap) ? 1 : 0;
  },
};

/** The places with most clearance are tried, up to this many. */
const MAX_TRIED = 150;
/** Clearances within this share of a leaf are equal. */
const LEVEL = 0.02;

/** Lists the fluid leaves within the geometry's bounds whose clearance is a local maximum. */
export const listPeaks: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'listPeaks',
  over: FloodLeaf,
  chunkSize: 32768,
  reads: [...MESH, ...LEAVES, FloodLeaf.isFluid, FloodLeaf.clearance],
  appends: [Peak.leaf],
  run(access, begin, end, { grid, bounds }) {
    const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(access);
    const isFluid = access.read(FloodLeaf.isFluid);
    const clearance = access.read(FloodLeaf.clearance);
    const peaks = access.append(Peak.leaf);
    const leaves = new Leaves(access, grid);
    for (let leaf = begin; leaf < end; leaf++) {
      if (!isFluid[leaf] || !leaves.hasCentreIn(leaf, bounds)) continue;
      const level = lesser(1.05 * clearance[leaf], clearance[leaf] + LEVEL * leaves.sizeOf(leaf)[0]);
      let isPeak = true;
      for (let at = cellStart[leaf]; isPeak && at < cellStart[leaf] + cellSize[leaf]; at++) {
        const other = owner[cellFace[at]] + neighbour[cellFace[at]] - leaf;
        isPeak = other < 0 || !isFluid[other] || clearance[other] <= level;
      }
      if (isPeak) peaks.push(leaf);
    }
  },
};

/** Returns the leaves with most clearance in what look like closed spaces. */
export async function enclosedPeaks(world: World, scene: Scene, leaves: Leaves): Promise<number[]> {
  await world.run(listPeaks, scene);
  const clearance = world.read(FloodLeaf.clearance);
  const tried: { leaf: number; centre: Vector }[] = [];
  for (const leaf of Array.from(world.read(Peak.leaf)).toSorted((a, b) => clearance[b] - clearance[a])) {
    const centre = leaves.centreOf(leaf);
    if (
      tried.every((other) => distance(centre, other.centre) > clearance[other.leaf] / 2) &&
      tried.push({ leaf, centre }) === MAX_TRIED
    )
      break;
  }
  discard(world, Peak);
  return enclosedAmong(
    world,
    scene,
    leaves,
    tried.map(({ leaf }) => leaf),
  );
}

/** Returns those of the leaves that are in what look like closed spaces. */
export async function enclosedAmong(
  world: World,
  scene: Scene,
  leaves: Leaves,
  tried: readonly number[],
): Promise<number[]> {
  world.load(
    Peak.position,
    tried.flatMap((leaf) => leaves.centreOf(leaf)),
  );
  await world.run(judgePeaks, scene);
  const verdicts = world.read(Peak.isEnclosed);
  const enclosed = tried.filter((_, peak) => verdicts[peak]);
  discard(world, Peak);
  return enclosed;
}
