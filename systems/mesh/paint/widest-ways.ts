import FlatQueue from 'flatqueue';
import { FloodLeaf } from '../../../components/projection.js';
import type { Box } from '../../../kernels/geometry/box.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';
import { Leaves } from './leaves.js';

/**
 * This class finds the widest way from a fluid leaf out of the geometry's bounds, by Prim's method. A search ends at
 * any leaf that an earlier one passed, so no leaf is passed twice.
 */
export class WidestWays {
  private readonly isPassed: Uint8Array;
  /** A leaf that has been passed has the next on its way: itself once it is out, and -1 if it has none. */
  private readonly next: Int32Array;
  /** These hold the last search to reach each leaf, counting from 1, and the leaf from which it came. */
  private readonly reachedBy: Int32Array;
  private readonly cameFrom: Int32Array;
  private searches = 0;

  constructor(
    private readonly world: Reader,
    private readonly leaves: Leaves,
    private readonly bounds: Box,
  ) {
    const count = world.rows(FloodLeaf);
    this.isPassed = new Uint8Array(count);
    this.next = new Int32Array(count);
    this.reachedBy = new Int32Array(count);
    this.cameFrom = new Int32Array(count);
  }

  /** Returns the leaves on the way, or undefined if there is no way out. */
  from(start: number): number[] | undefined {
    const { next } = this;
    if (!this.isPassed[start]) this.search(start);
    const way = [start];
    for (let leaf = start; next[leaf] !== leaf; way.push(leaf)) if ((leaf = next[leaf]) < 0) return undefined;
    return way;
  }

  private search(start: number): void {
    const { world, isPassed, next, reachedBy, cameFrom } = this;
    const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(world);
    const isFluid = world.read(FloodLeaf.isFluid);
    const clearance = world.read(FloodLeaf.clearance);
    const queue = new FlatQueue();
    const search = (reachedBy[start] = ++this.searches);
    cameFrom[start] = -1;
    let leaf = start;
    for (; leaf >= 0 && !isPassed[leaf]; leaf = queue.pop() ?? -1) {
      isPassed[leaf] = 1;
      next[leaf] = this.leaves.hasCentreIn(leaf, this.bounds) ? cameFrom[leaf] : leaf;
      if (next[leaf] === leaf) break;
      for (let at = cellStart[leaf], end = at + cellSize[leaf]; at < end; at++) {
        const other = owner[cellFace[at]] + neighbour[cellFace[at]] - leaf;
        if (other < 0 || !isFluid[other] || reachedBy[other] === search) continue;
        reachedBy[other] = search;
        cameFrom[other] = leaf;
        queue.push(other, -clearance[other]);
      }
    }
    // So far every leaf leads back to the start. Those between it and the end are turned round.
    for (; leaf >= 0 && leaf !== start; leaf = cameFrom[leaf]) next[cameFrom[leaf]] = leaf;
  }
}
