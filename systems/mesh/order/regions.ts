// This file finds the mesh's connected regions, and keeps one of them.
import { Cell, Face } from '../../../components/mesh.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { distance, type Vector } from '../../../kernels/basic/vector.js';
import type { Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import type { System, World } from '../../system.js';
import { facesOf, meshView, surfaceQueries } from '../../views.js';

/** Joins the cells that share a face. */
export const joinCells: System = {
  module: import.meta.url,
  name: 'paintCells',
  over: Face,
  chunkSize: 32768,
  reads: [Face.size, Face.owner, Face.neighbour],
  writes: [Cell.region],
  prepare(access) {
    const size = access.read(Face.size);
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const region = access.write(Cell.region);
    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (size[face] > 0 && neighbour[face] >= 0) unite(region, owner[face], neighbour[face]);
    };
  },
};

/** A region is a set of cells that are connected to each other and to no others. */
export interface Region {
  readonly root: number;
  cells: number;
  volume: number;
  /** This is the centre of one of its cells: the nearest to the point asked about, if there was one. */
  position: Vector;
}

/** Labels the cells by region, and returns the number of regions. A cyclic patch joins the cells on its two sides. */
export async function countRegions(world: World, cyclics: readonly Cyclic[] = []): Promise<number> {
  world.release(Cell.region);
  await world.run(joinCells);
  const forest = world.write(Cell.region);
  const size = world.read(Cell.size);
  const owner = world.read(Face.owner);
  for (const { startFace, neighbourStart, faces } of cyclics)
    for (let face = 0; face < faces; face++) unite(forest, owner[startFace + face], owner[neighbourStart + face]);
  let roots = 0;
  for (let cell = forest.indexOf(0); cell >= 0; cell = forest.indexOf(0, cell + 1)) if (size[cell] > 0) roots++;
  return roots;
}

/** Describes the regions, the largest first. */
function describeRegions(world: World, near?: Vector): Region[] {
  const forest = world.write(Cell.region);
  const size = world.read(Cell.size);
  const shape = world.read(Cell.shape);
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

/** Keeps the region of the nearest cell that can be seen from `keep`, or with no such point the largest. Returns the others. */
export async function keepOneRegion(world: World, keep?: Vector): Promise<Region[]> {
  const regions = (await countRegions(world)) > 1 ? describeRegions(world, keep) : [];
  if (regions.length > 1) {
    const inSight = regions.filter(({ position }) => keep && !surfaceQueries(world).segmentHits(keep, position));
    const kept = keep
      ? leastBy(inSight.length > 0 ? inSight : regions, ({ position }) => distance(position, keep))!
      : regions[0];
    regions.splice(regions.indexOf(kept), 1);
    const mesh = meshView(world);
    const forest = world.write(Cell.region);
    const cellSize = world.write(Cell.size);
    const faceSize = world.write(Face.size);
    for (let cell = 0; cell < cellSize.length; cell++) {
      if (cellSize[cell] === 0 || findRoot(forest, cell) === kept.root) continue;
      for (const face of facesOf(mesh, cell)) faceSize[face] = 0;
      cellSize[cell] = 0;
    }
  }
  world.release(Cell.region);
  return regions;
}
