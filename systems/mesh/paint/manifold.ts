// This file makes the boundary of the fluid leaves a manifold.
import { Face, MESH, Point } from '../../../components/mesh.js';
import { FloodLeaf, FrontPoint, Manifoldness, Pinch } from '../../../components/projection.js';
import { columnsOf } from '../../../components/table.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { CompiledSystem, Reader, World } from '../../system.js';
import { discard } from '../../tables.js';
import { hasPoint, meshView } from '../../views.js';

/** Removes fluid leaves until none touch along only an edge or a point, and the same holds for the others. */
export async function makeManifold(world: World): Promise<void> {
  await world.run(listPinches);
  world.release(FrontPoint.manifoldness);
  removePinches(world);
  discard(world, Pinch);
}

/** Lists each pinch once for each face of the front that has it. Threads that test one point write the same verdict. */
export const listPinches: CompiledSystem = {
  module: import.meta.url,
  name: 'listPinches',
  over: Face,
  chunkSize: 32768,
  reads: [...MESH, FloodLeaf.isFluid, FloodLeaf.clearance],
  writes: [FrontPoint.manifoldness],
  appends: columnsOf(Pinch),
  run(access, begin, end) {
    const { faceStart, faceSize, facePoint, owner, neighbour } = meshView(access);
    const isFluid = access.read(FloodLeaf.isFluid);
    const verdicts = access.write(FrontPoint.manifoldness);
    const around = new CellsAroundPoint(access, isFluid);
    for (let face = begin; face < end; face++) {
      if (neighbour[face] < 0 || isFluid[owner[face]] === isFluid[neighbour[face]]) continue;
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
        const point = facePoint[at];
        if (verdicts[point] === Manifoldness.unknown)
          verdicts[point] = around.cellToRemove(point, owner[face]) < 0 ? Manifoldness.manifold : Manifoldness.pinched;
        if (verdicts[point] === Manifoldness.manifold) continue;
        access.append(Pinch.point).push(point);
        access.append(Pinch.cell).push(owner[face]);
      }
    }
  },
};

const removePinches = compiled('removePinches', (world: World): void => {
  const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner } = meshView(world);
  const points = world.read(Pinch.point);
  const cells = world.read(Pinch.cell);
  const column = world.write(FloodLeaf.isFluid);
  // The column is written last, since the queue may outgrow the compiled kernels' memory.
  const isFluid = column.slice();
  const isQueued = new Uint8Array(world.rows(Point));
  const around = new CellsAroundPoint(world, isFluid);
  /** It holds points, each followed by a cell that has it. */
  const queue: int[] = [];
  for (let row = 0; row < points.length; row++) enqueue(queue, isQueued, points[row], cells[row]);
  for (let index = 0; index < queue.length; index += 2) {
    isQueued[queue[index]] = 0;
    const doomed = around.cellToRemove(queue[index], queue[index + 1]);
    if (doomed < 0) continue;
    isFluid[doomed] = 0;
    for (let slot = cellStart[doomed]; slot < cellStart[doomed] + cellSize[doomed]; slot++) {
      const face = cellFace[slot];
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++)
        enqueue(queue, isQueued, facePoint[at], owner[face]);
    }
  }
  column.set(isFluid);
});

function enqueue(queue: int[], isQueued: Uint8Array, point: int, cell: int): void {
  if (isQueued[point]) return;
  isQueued[point] = 1;
  queue.push(point);
  queue.push(cell);
}

class CellsAroundPoint {
  private readonly mesh: PolyhedralMesh;
  private readonly clearance: Float64Array;
  /** These are the cells round a point. The first stands for all that is beyond the domain. */
  private readonly cells = new Int32Array(64);
  /** This is a union-find forest of those cells. */
  private readonly parents = new Int32Array(64);

  constructor(
    world: Reader,
    private readonly isFluid: Uint8Array,
  ) {
    this.mesh = meshView(world);
    this.clearance = world.read(FloodLeaf.clearance);
  }

  /** Round a point of a manifold there is one group of fluid cells and one of others. Returns a cell to remove, or -1. */
  cellToRemove(point: int, first: int): int {
    const { isFluid, clearance, cells, parents } = this;
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.mesh;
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
        if (!hasPoint(this.mesh, cellFace[at], point)) continue;
        const other = owner[cellFace[at]] + neighbour[cellFace[at]] - cell;
        let found = other < 0 ? 0 : 1;
        while (other >= 0 && found < count && cells[found] !== other) found++;
        if (found === count) {
          cells[found] = other;
          parents[found] = count++;
          groups++;
        }
        if (other < 0 && !isOnSide) {
          isOnSide = true;
          groups++;
        }
        if (isFluid[cell] === (other < 0 ? 0 : isFluid[other]) && this.join(index, found)) groups--;
      }
    }
    return groups > 2 ? doomed : -1;
  }

  /** Returns false if the two were in one group already. */
  private join(a: int, b: int): boolean {
    const { parents } = this;
    while (parents[a] !== a) a = parents[a];
    while (parents[b] !== b) b = parents[b];
    parents[a] = b;
    return a !== b;
  }
}
