import { Face } from '../../../components/mesh.js';
import { Paint } from '../../../components/projection.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { boxHolds } from '../../../kernels/geometry/box.js';
import type { System, World } from '../../system.js';
import type { Leaves } from './leaves.js';
import type { Scene } from './scene.js';

/** Joins the neighbours that are both fluid (Wang & Srinivasan 2002, step 4). */
export const paintLeaves: System = {
  module: import.meta.url,
  name: 'paintLeaves',
  over: Face,
  chunkSize: 32768,
  reads: [Face.owner, Face.neighbour, Paint.isFluid],
  writes: [Paint.region],
  prepare(access) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const isFluid = access.read(Paint.isFluid);
    const forest = access.write(Paint.region);
    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (neighbour[face] >= 0 && isFluid[owner[face]] && isFluid[neighbour[face]])
          unite(forest, owner[face], neighbour[face]);
    };
  },
};

/** Leaves that are painted together. */
export interface PaintedRegion {
  readonly root: number;
  cells: number;
  volume: number;
  /** The leaf that is furthest from the geometry. */
  deepest: number;
  /** Whether it reaches beyond the geometry's bounds. */
  isOpen: boolean;
  /** As bits, the sides of the domain that it meets. */
  sides: number;
}

/** Paints the fluid leaves, and gives each the root of its region. Largest first. */
export async function paintRegions(
  world: World,
  scene: Scene,
  leaves: Leaves,
): Promise<{ regions: PaintedRegion[]; roots: Int32Array }> {
  world.release(Paint.region);
  await world.run(paintLeaves);
  const forest = world.write(Paint.region);
  const isFluid = world.read(Paint.isFluid);
  const clearance = world.read(Paint.clearance);
  const regions = new Map<number, PaintedRegion>();
  const roots = new Int32Array(forest.length).fill(-1);
  let region: PaintedRegion | undefined;
  for (let leaf = 0; leaf < forest.length; leaf++) {
    if (!isFluid[leaf]) continue;
    const root = (roots[leaf] = findRoot(forest, leaf));
    if (root === leaf) regions.set(root, { root, cells: 0, volume: 0, deepest: leaf, isOpen: false, sides: 0 });
    if (region?.root !== root) region = regions.get(root)!;
    region.cells++;
    region.volume += leaves.volumeOf(leaf);
    if (clearance[leaf] > clearance[region.deepest]) region.deepest = leaf;
    region.isOpen ||= !boxHolds(scene.bounds, leaves.centreOf(leaf));
  }
  const owner = world.read(Face.owner);
  const neighbour = world.read(Face.neighbour);
  for (let face = 0; face < neighbour.length; face++)
    if (neighbour[face] < 0 && roots[owner[face]] >= 0)
      regions.get(roots[owner[face]])!.sides |= 1 << (-1 - neighbour[face]);
  return { regions: [...regions.values()].toSorted((a, b) => b.volume - a.volume), roots };
}
