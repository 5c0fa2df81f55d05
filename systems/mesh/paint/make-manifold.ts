import { Paint } from '../../../components/projection.js';
import type { World } from '../../system.js';
import { meshView } from '../../views.js';

/** Removes fluid leaves until none touch along only an edge or a point, and the same holds for the others. */
export function makeManifold(world: World): void {
  const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = meshView(world);
  const isFluid = world.write(Paint.isFluid);
  const clearance = world.read(Paint.clearance);
  const isQueued = new Uint8Array(position.length / 3);
  /** Points, each followed by a cell that has it. */
  const queue: number[] = [];
  /** The cells round a point, and a union-find forest of them. The first stands for all that is beyond the domain. */
  const cells = new Int32Array(64);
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

  /** Round a point of a manifold there is one group of fluid cells and one of others. Returns a cell to remove, or -1. */
  function victimAt(point: number, first: number): number {
    let count = 2;
    let groups = 1;
    let victim = -1;
    let isOnSide = false;
    cells[1] = first;
    parents[0] = 0;
    parents[1] = 1;
    for (let index = 1; index < count; index++) {
      const cell = cells[index];
      if (isFluid[cell] && (victim < 0 || clearance[cell] < clearance[victim])) victim = cell;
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
    return groups > 2 ? victim : -1;
  }

  for (let face = 0; face < owner.length; face++)
    if (neighbour[face] >= 0 && isFluid[owner[face]] !== isFluid[neighbour[face]]) enqueue(face);
  for (let index = 0; index < queue.length; index += 2) {
    isQueued[queue[index]] = 0;
    const victim = victimAt(queue[index], queue[index + 1]);
    if (victim < 0) continue;
    isFluid[victim] = 0;
    for (let at = cellStart[victim]; at < cellStart[victim] + cellSize[victim]; at++) enqueue(cellFace[at]);
  }
}
