import { Cell } from '../../components/mesh.js';
import { leastBy } from '../../kernels/linear/lists.js';
import { findRoot } from '../../kernels/linear/union-find.js';
import { distance, type Vector } from '../../kernels/linear/vector.js';
import type { World } from '../system.js';
import { surfaceQueries } from '../views.js';
import { paintCells } from './paint-cells.js';

/** Cells that are connected to each other and to no others. */
export interface Region {
  readonly root: number;
  cells: number;
  volume: number;
  /** The centre of one of its cells: the nearest to the point asked about, if there was one. */
  position: Vector;
}

/** Largest first. */
export async function findRegions(world: World, near?: Vector): Promise<Region[]> {
  world.release(Cell.region);
  await world.run(paintCells);
  const [forest, size, shape] = [world.write(Cell.region), world.read(Cell.size), world.read(Cell.shape)];
  const centreOf = (cell: number): Vector => [shape[4 * cell], shape[4 * cell + 1], shape[4 * cell + 2]];
  const regions = new Map<number, Region>();
  let region: Region | undefined;
  for (let cell = 0; cell < size.length; cell++) {
    if (size[cell] === 0) continue;
    const root = findRoot(forest, cell);
    if (root === cell) regions.set(root, { root, cells: 0, volume: 0, position: centreOf(cell) });
    if (region?.root !== root) region = regions.get(root)!;
    region.cells++;
    region.volume += shape[4 * cell + 3];
    if (near && distance(centreOf(cell), near) < distance(region.position, near)) region.position = centreOf(cell);
  }
  return [...regions.values()].toSorted((a, b) => b.volume - a.volume);
}

/** The region of the nearest cell that can be seen from `keep`, or with no such point, the largest. */
export function chooseRegion(world: World, regions: readonly Region[], keep?: Vector): Region | undefined {
  if (!keep) return regions[0];
  const surface = surfaceQueries(world);
  const inSight = regions.filter(({ position }) => !surface.segmentHits(keep, position, () => true));
  return leastBy(inSight.length > 0 ? inSight : regions, ({ position }) => distance(position, keep));
}
