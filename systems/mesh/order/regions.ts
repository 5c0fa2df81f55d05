// This file finds the mesh's connected regions, and keeps one of them.
import { Cell, CellFace, Face } from '../../../components/mesh.js';
import { IdSet } from '../../../kernels/basic/id-set.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { distance, type Vector } from '../../../kernels/basic/vector.js';
import type { Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { CompiledSystem, World } from '../../system.js';
import { centreOf, surfaceQueries } from '../../views.js';
import { joinAcrossSides } from '../../pair-faces.js';

/** Joins the cells that share a face. */
export const joinCells: CompiledSystem = {
  module: import.meta.url,
  name: 'paintCells',
  over: Face,
  chunkSize: 32768,
  reads: [Face.size, Face.owner, Face.neighbour],
  writes: [Cell.region],
  run(access, begin, end) {
    const size = access.read(Face.size);
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const region = access.write(Cell.region);
    for (let face = begin; face < end; face++)
      if (size[face] > 0 && neighbour[face] >= 0) unite(region, owner[face], neighbour[face]);
  },
};

/** A region is a set of cells that are connected to each other and to no others. */
export interface Region {
  readonly root: int;
  cells: int;
  volume: number;
  /** This is the centre of one of its cells: the nearest to the point asked about, if there was one. */
  position: Vector;
  /** It is true of the space round all that was to be meshed. */
  readonly isOutside?: boolean;
}

/** Labels the cells by region, and returns the number of regions. A cyclic patch joins the cells on its two sides. */
export async function countRegions(world: World, cyclics: readonly Cyclic[] = [], grid?: Grid): Promise<number> {
  world.release(Cell.region);
  await world.run(joinCells);
  if (grid) joinAcrossSides(world, grid);
  const forest = world.write(Cell.region);
  const owner = world.read(Face.owner);
  for (const { startFace, neighbourStart, faces } of cyclics)
    for (let face = 0; face < faces; face++) unite(forest, owner[startFace + face], owner[neighbourStart + face]);
  return countRoots(world);
}

const countRoots = compiled('countRoots', (world: World): int => {
  const forest = world.read(Cell.region);
  const size = world.read(Cell.size);
  let roots = 0;
  for (let cell = 0; cell < forest.length; cell++) if (forest[cell] === 0 && size[cell] > 0) roots++;
  return roots;
});

const describeRegions = compiled('describeRegions', (world: World, near: Vector | undefined): Region[] => {
  const forest = world.write(Cell.region);
  const size = world.read(Cell.size);
  const shape = world.read(Cell.shape);
  const roots = new IdSet();
  const regions: Region[] = [];
  const distances: number[] = [];
  for (let cell = 0; cell < size.length; cell++) {
    if (size[cell] === 0) continue;
    const root = findRoot(forest, cell);
    if (root === cell) {
      roots.add(root);
      regions.push({ root, cells: 0, volume: 0, position: centreOf(shape, cell) });
      distances.push(Infinity);
    }
    const place = roots.placeOf(root);
    const region = regions[place];
    region.cells++;
    region.volume += shape[4 * cell + 3];
    if (!near) continue;
    const away = Math.sqrt(
      (shape[4 * cell] - near[0]) ** 2 + (shape[4 * cell + 1] - near[1]) ** 2 + (shape[4 * cell + 2] - near[2]) ** 2,
    );
    if (!(away < distances[place])) continue;
    distances[place] = away;
    region.position = centreOf(shape, cell);
  }
  return regions;
});

const removeOtherRegions = compiled('removeOtherRegions', (world: World, roots: int[]): void => {
  const cellStart = world.read(Cell.start);
  const cellFace = world.read(CellFace.face);
  const forest = world.write(Cell.region);
  const cellSize = world.write(Cell.size);
  const faceSize = world.write(Face.size);
  for (let cell = 0; cell < cellSize.length; cell++) {
    if (cellSize[cell] === 0 || roots.includes(findRoot(forest, cell))) continue;
    for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) faceSize[cellFace[at]] = 0;
    cellSize[cell] = 0;
  }
});

/** Keeps the region of the nearest cell that can be seen from `keep`, or with no such point the largest. Returns the others. */
export async function keepOneRegion(world: World, grid: Grid, keep?: Vector): Promise<Region[]> {
  const regions =
    (await countRegions(world, [], grid)) > 1
      ? describeRegions(world, keep).toSorted((a, b) => b.volume - a.volume)
      : [];
  if (regions.length > 1) {
    const inSight = regions.filter(({ position }) => keep && !surfaceQueries(world).segmentHits(keep, position));
    const kept = keep
      ? leastBy(inSight.length > 0 ? inSight : regions, ({ position }) => distance(position, keep))!
      : regions[0];
    regions.splice(regions.indexOf(kept), 1);
    removeOtherRegions(world, [kept.root]);
  }
  world.release(Cell.region);
  return regions;
}

/** A region of fewer cells than this is what a repair has cut off. A solver divides by zero in a cell with no neighbour. */
const ISLAND = 8;

const rootsWithCodes = compiled('rootsWithCodes', (world: World, codes: int[]): int[] => {
  const forest = world.write(Cell.region);
  const size = world.read(Face.size);
  const owner = world.read(Face.owner);
  const neighbour = world.read(Face.neighbour);
  const roots = new IdSet();
  for (let face = 0; face < size.length; face++)
    if (neighbour[face] < 0 && size[face] > 0 && codes.includes(neighbour[face]))
      roots.add(findRoot(forest, owner[face]));
  return roots.ids;
});

/** Returns those of the small regions that hold a zone which is in no other region. */
const rootsWithOwnZones = compiled('rootsWithOwnZones', (world: World, small: int[]): int[] => {
  const forest = world.write(Cell.region);
  const size = world.read(Cell.size);
  const zones = world.read(Cell.zone);
  const isSmall = new Uint8Array(size.length);
  for (const root of small) isSmall[root] = 1;
  const isElsewhere = new Uint8Array(256);
  for (let cell = 0; cell < size.length; cell++)
    if (size[cell] > 0 && !isSmall[findRoot(forest, cell)]) isElsewhere[zones[cell]] = 1;
  const roots = new IdSet();
  for (let cell = 0; cell < size.length; cell++)
    if (size[cell] > 0 && !isElsewhere[zones[cell]]) roots.add(findRoot(forest, cell));
  return roots.ids;
});

/**
 * A mesh with zones may be in several regions. This removes and returns only the islands, but for those that a zone
 * needs, and those that have a face with one of the `coupled` codes.
 */
export async function removeIslands(world: World, grid: Grid, coupled: number[]): Promise<Region[]> {
  const regions = (await countRegions(world, [], grid)) > 1 ? describeRegions(world, undefined) : [];
  const small = regions.filter(({ cells }) => cells < ISLAND).map(({ root }) => root);
  const needed = small.length > 0 ? [...rootsWithCodes(world, coupled), ...rootsWithOwnZones(world, small)] : [];
  const isKept = ({ cells, root }: Region): boolean => cells >= ISLAND || needed.includes(root);
  const kept = regions.filter(isKept).map(({ root }) => root);
  const islands = kept.length > 0 ? regions.filter((region) => !isKept(region)) : [];
  if (islands.length > 0) removeOtherRegions(world, kept);
  world.release(Cell.region);
  return islands;
}
