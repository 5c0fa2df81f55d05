// This file flood-fills the fluid leaves into regions, and chooses among them.
import { Face } from '../../../components/mesh.js';
import { FloodLeaf, Passage, RegionPart } from '../../../components/projection.js';
import { columnsOf } from '../../../components/table.js';
import { IdSet } from '../../../kernels/basic/id-set.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import type { Scene } from '../../scene.js';
import type { CompiledSystem, World } from '../../system.js';
import { discard } from '../../tables.js';
import { LEAVES, Leaves } from './leaves.js';

/** Joins the neighbours that are both fluid (Wang & Srinivasan 2002, step 4). */
export const joinFluidLeaves: CompiledSystem = {
  module: import.meta.url,
  name: 'paintLeaves',
  over: Face,
  chunkSize: 32768,
  reads: [Face.owner, Face.neighbour, FloodLeaf.isFluid],
  writes: [FloodLeaf.region],
  run(access, begin, end) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const isFluid = access.read(FloodLeaf.isFluid);
    const forest = access.write(FloodLeaf.region);
    for (let face = begin; face < end; face++)
      if (neighbour[face] >= 0 && isFluid[owner[face]] && isFluid[neighbour[face]])
        unite(forest, owner[face], neighbour[face]);
  },
};

/** A region is a set of leaves that the flood fill connects. */
export interface FilledRegion {
  readonly root: int;
  cells: int;
  volume: number;
  /** This leaf is furthest from the geometry. */
  deepest: int;
  /** It is true if the region reaches beyond the geometry's bounds. */
  isOpen: boolean;
  /** It meets these sides of the domain, as bits. */
  sides: int;
}

/** Sums up each region's leaves in the chunk. */
export const measureRegions: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'measureRegions',
  over: FloodLeaf,
  chunkSize: 32768,
  reads: [...LEAVES, FloodLeaf.isFluid, FloodLeaf.clearance],
  writes: [FloodLeaf.region],
  appends: columnsOf(RegionPart),
  run(access, begin, end, { grid, bounds }) {
    const forest = access.write(FloodLeaf.region);
    const isFluid = access.read(FloodLeaf.isFluid);
    const clearance = access.read(FloodLeaf.clearance);
    const leaves = new Leaves(access, grid);
    const roots = new IdSet();
    const parts: FilledRegion[] = [];
    for (let leaf = begin; leaf < end; leaf++) {
      if (!isFluid[leaf]) continue;
      const root = findRoot(forest, leaf);
      if (roots.add(root)) parts.push({ root, cells: 0, volume: 0, deepest: leaf, isOpen: false, sides: 0 });
      const part = parts[roots.placeOf(root)];
      part.cells++;
      part.volume += leaves.volumeOf(leaf);
      part.sides |= leaves.sidesOf(leaf);
      if (clearance[leaf] > clearance[part.deepest]) part.deepest = leaf;
      if (!part.isOpen) part.isOpen = !leaves.hasCentreIn(leaf, bounds);
    }
    for (const { root, cells, volume, deepest, isOpen, sides } of parts) {
      access.append(RegionPart.root).push(root);
      access.append(RegionPart.cells).push(cells);
      access.append(RegionPart.volume).push(volume);
      access.append(RegionPart.deepest).push(deepest);
      access.append(RegionPart.isOpen).push(isOpen ? 1 : 0);
      access.append(RegionPart.sides).push(sides);
    }
  },
};

/** Flood-fills the fluid leaves, and returns their regions. The largest comes first. */
export async function fillRegions(world: World, scene: Scene): Promise<FilledRegion[]> {
  world.release(FloodLeaf.region);
  await world.run(joinFluidLeaves);
  await world.run(measureRegions, scene);
  const clearance = world.read(FloodLeaf.clearance);
  const cells = world.read(RegionPart.cells);
  const volumes = world.read(RegionPart.volume);
  const deepest = world.read(RegionPart.deepest);
  const isOpen = world.read(RegionPart.isOpen);
  const sides = world.read(RegionPart.sides);
  const regions = new Map<number, FilledRegion>();
  world.read(RegionPart.root).forEach((root, part) => {
    const region = regions.get(root) ?? { root, cells: 0, volume: 0, deepest: deepest[part], isOpen: false, sides: 0 };
    regions.set(root, region);
    region.cells += cells[part];
    region.volume += volumes[part];
    region.sides |= sides[part];
    region.isOpen ||= isOpen[part] === 1;
    if (clearance[deepest[part]] > clearance[region.deepest]) region.deepest = deepest[part];
  });
  discard(world, RegionPart);
  return [...regions.values()].toSorted((a, b) => b.volume - a.volume);
}

export const takeWideLeaves = compiled('takeWideLeaves', (world: World): void => {
  const passages = world.read(FloodLeaf.passage);
  const isFluid = world.write(FloodLeaf.isFluid);
  for (let leaf = 0; leaf < passages.length; leaf++) isFluid[leaf] = passages[leaf] === Passage.wide ? 1 : 0;
});

/**
 * Makes the fluid of one region of wide leaves, and the narrow ones that lead to it. A narrow leaf that leads nowhere
 * is in a slot: solid in the open, but in a duct a narrow branch.
 */
export const takeRegion: CompiledSystem<{ readonly root: int; readonly withSlots: boolean }> = {
  module: import.meta.url,
  name: 'takeRegion',
  over: FloodLeaf,
  chunkSize: 65536,
  reads: [FloodLeaf.passage, FloodLeaf.wideLeaf],
  writes: [FloodLeaf.region, FloodLeaf.isFluid],
  run(access, begin, end, { root, withSlots }) {
    const passages = access.read(FloodLeaf.passage);
    const wideLeaves = access.read(FloodLeaf.wideLeaf);
    const forest = access.write(FloodLeaf.region);
    const isFluid = access.write(FloodLeaf.isFluid);
    for (let leaf = begin; leaf < end; leaf++) {
      const wide = wideLeaves[leaf];
      isFluid[leaf] = (wide < 0 ? withSlots && passages[leaf] !== Passage.cut : findRoot(forest, wide) === root)
        ? 1
        : 0;
    }
  },
};

export const dropOtherRegions: CompiledSystem<{ readonly root: int }> = {
  module: import.meta.url,
  name: 'dropOtherRegions',
  over: FloodLeaf,
  chunkSize: 65536,
  reads: [],
  writes: [FloodLeaf.region, FloodLeaf.isFluid],
  run(access, begin, end, { root }) {
    const forest = access.write(FloodLeaf.region);
    const isFluid = access.write(FloodLeaf.isFluid);
    for (let leaf = begin; leaf < end; leaf++) if (findRoot(forest, leaf) !== root) isFluid[leaf] = 0;
  },
};
