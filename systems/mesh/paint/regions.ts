// This file flood-fills the fluid leaves into regions, and makes their boundary a manifold.
import { Face } from '../../../components/mesh.js';
import { FloodLeaf } from '../../../components/projection.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { boxHolds } from '../../../kernels/geometry/box.js';
import type { Scene } from '../../scene.js';
import type { System, World } from '../../system.js';
import { meshView } from '../../views.js';
import type { Leaves } from './leaves.js';

/** Joins the neighbours that are both fluid (Wang & Srinivasan 2002, step 4). */
export const joinFluidLeaves: System = {
  module: import.meta.url,
  name: 'paintLeaves',
  over: Face,
  chunkSize: 32768,
  reads: [Face.owner, Face.neighbour, FloodLeaf.isFluid],
  writes: [FloodLeaf.region],
  prepare(access) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const isFluid = access.read(FloodLeaf.isFluid);
    const forest = access.write(FloodLeaf.region);
    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (neighbour[face] >= 0 && isFluid[owner[face]] && isFluid[neighbour[face]])
          unite(forest, owner[face], neighbour[face]);
    };
  },
};

/** A region is a set of leaves that the flood fill connects. */
export interface FilledRegion {
  readonly root: number;
  cells: number;
  volume: number;
  /** This leaf is furthest from the geometry. */
  deepest: number;
  /** It is true if the region reaches beyond the geometry's bounds. */
  isOpen: boolean;
  /** It meets these sides of the domain, as bits. */
  sides: number;
}

/** Flood-fills the fluid leaves, and gives each the root of its region. The largest region comes first. */
export async function fillRegions(
  world: World,
  scene: Scene,
  leaves: Leaves,
): Promise<{ regions: FilledRegion[]; roots: Int32Array }> {
  world.release(FloodLeaf.region);
  await world.run(joinFluidLeaves);
  const forest = world.write(FloodLeaf.region);
  const isFluid = world.read(FloodLeaf.isFluid);
  const clearance = world.read(FloodLeaf.clearance);
  const regions = new Map<number, FilledRegion>();
  const roots = new Int32Array(forest.length).fill(-1);
  let region: FilledRegion | undefined;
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

/** Removes fluid leaves until none touch along only an edge or a point, and the same holds for the others. */
export function makeManifold(world: World): void {
  const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = meshView(world);
  const isFluid = world.write(FloodLeaf.isFluid);
  const clearance = world.read(FloodLeaf.clearance);
  const isQueued = new Uint8Array(position.length / 3);
  /** It holds points, each followed by a cell that has it. */
  const queue: number[] = [];
  /** These are the cells round a point. The first stands for all that is beyond the domain. */
  const cells = new Int32Array(64);
  /** This is a union-find forest of those cells. */
  const parents = new Int32Array(64);

  function enqueue(face: number): void {
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      if (!isQueued[facePoint[at]]) isQueued[facePoint[at]] = Math.sign(queue.push(facePoint[at], owner[face]));
  }

  function has(face: number, point: number): boolean {
    for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
      if (facePoint[at] === point) return true;
    return false;
  }

  const rootOf = (index: number): number => (parents[index] === index ? index : rootOf(parents[index]));

  /**
   * Round a point of a manifold there is one group of fluid cells and one of others. Returns a cell to remove, or -1.
   */
  function cellToRemove(point: number, first: number): number {
    let count = 2;
    let groups = 1;
    let doomed = -1;
    let isOnSide = false;
    cells[1] = first;
    parents[0] = 0;
    parents[1] = 1;
    for (let index = 1; index < count; index++) {
      const cell = cells[index];
      if (isFluid[cell] && (doomed < 0 || clearance[cell] < clearance[doomed])) doomed = cell;
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
        if (!has(cellFace[at], point)) continue;
        const other = owner[cellFace[at]] + neighbour[cellFace[at]] - cell;
        let found = other < 0 ? 0 : 1;
        while (other >= 0 && found < count && cells[found] !== other) found++;
        if (found === count) {
          cells[found] = other;
          parents[found] = count++;
          groups++;
        }
        if (other < 0 && !isOnSide) [isOnSide, groups] = [true, groups + 1];
        if (isFluid[cell] !== (other < 0 ? 0 : isFluid[other]) || rootOf(index) === rootOf(found)) continue;
        parents[rootOf(index)] = rootOf(found);
        groups--;
      }
    }
    return groups > 2 ? doomed : -1;
  }

  for (let face = 0; face < owner.length; face++)
    if (neighbour[face] >= 0 && isFluid[owner[face]] !== isFluid[neighbour[face]]) enqueue(face);
  for (let index = 0; index < queue.length; index += 2) {
    isQueued[queue[index]] = 0;
    const doomed = cellToRemove(queue[index], queue[index + 1]);
    if (doomed < 0) continue;
    isFluid[doomed] = 0;
    for (let at = cellStart[doomed]; at < cellStart[doomed] + cellSize[doomed]; at++) enqueue(cellFace[at]);
  }
}
