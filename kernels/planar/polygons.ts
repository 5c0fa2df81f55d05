// This file stores a 2D mesh in a form that can be edited.
import { addOnce } from '../basic/lists.js';
import type { int } from '../basic/subset.js';
import type { PlanePoint } from '../geometry/outline.js';

/**
 * This code stands for the neighbour across an edge that has no cell and is on no side of the domain. Side s is `-2 -
 * s`.
 */
export const NO_CELL = -1;

/**
 * This class holds counter-clockwise polygons that share their points, in a box about the origin. Edits can be taken
 * back.
 */
export class Polygons {
  /** These hold the x and y of each point, and whether it is a corner of the wall. */
  readonly xy: number[] = [];
  readonly isCorner: boolean[] = [];
  /** Each cell has the Cartesian cell that it came from, and its run of `corners`, which is empty once it has gone. */
  readonly leaves: int[] = [];
  readonly starts: int[] = [];
  readonly sizes: int[] = [];
  /** An edit adds a new run. Each point has a chain through all its corners, of old runs too. */
  readonly corners: int[] = [];
  private readonly cellOfCorner: int[] = [];
  private readonly earlierCorner: int[] = [];
  private readonly lastCorner: int[] = [];
  /** For each loop that a trial has set, it holds the cell and the run that it had. */
  private readonly journal: int[] = [];
  private isInTrial = false;
  private pointsBeforeTrial = 0;
  private cellsBeforeTrial = 0;
  private cornersBeforeTrial = 0;

  /** `leafSizes` are the roots of the leaves' areas. */
  constructor(
    private readonly halfSize: PlanePoint,
    private readonly leafSizes: Float64Array,
  ) {}

  get count(): int {
    return this.leaves.length;
  }

  get pointCount(): int {
    return this.isCorner.length;
  }

  leafSize(cell: int): number {
    return this.leafSizes[this.leaves[cell]];
  }

  at(point: int): PlanePoint {
    return [this.xy[2 * point], this.xy[2 * point + 1]];
  }

  distance(from: int, to: int): number {
    const { xy } = this;
    return Math.sqrt((xy[2 * from] - xy[2 * to]) ** 2 + (xy[2 * from + 1] - xy[2 * to + 1]) ** 2);
  }

  move(point: int, [x, y]: PlanePoint): void {
    this.xy[2 * point] = x;
    this.xy[2 * point + 1] = y;
  }

  addPoint(x: number, y: number, isCorner = false): int {
    this.xy.push(x);
    this.xy.push(y);
    this.lastCorner.push(-1);
    return this.isCorner.push(isCorner) - 1;
  }

  addCell(loop: readonly int[], leaf: int): int {
    this.starts.push(0);
    this.sizes.push(0);
    this.setLoop(this.leaves.push(leaf) - 1, loop);
    return this.count - 1;
  }

  /** Returns a point of the cell's loop. The index may be up to one turn past its end. */
  pointOf(cell: int, index: int): int {
    const size = this.sizes[cell];
    return this.corners[this.starts[cell] + (index < size ? index : index - size)];
  }

  loopOf(cell: int): int[] {
    return this.corners.slice(this.starts[cell], this.starts[cell] + this.sizes[cell]);
  }

  setLoop(cell: int, loop: readonly int[]): void {
    if (this.isInTrial) {
      this.journal.push(cell);
      this.journal.push(this.starts[cell]);
      this.journal.push(this.sizes[cell]);
    }
    this.starts[cell] = this.corners.length;
    this.sizes[cell] = loop.length;
    for (const point of loop) {
      this.earlierCorner.push(this.lastCorner[point]);
      this.lastCorner[point] = this.corners.push(point) - 1;
      this.cellOfCorner.push(cell);
    }
  }

  /** Returns the cells that have the point. A long loop passes a list to use again. */
  cellsAt(point: int, cells: int[] = []): int[] {
    cells.length = 0;
    for (let corner = this.lastCorner[point]; corner >= 0; corner = this.earlierCorner[corner])
      if (this.nextAfter(corner) >= 0) cells.push(this.cellOfCorner[corner]);
    return cells;
  }

  /** Returns what lies to the right of the edge: a cell, `NO_CELL` or a side. */
  across(from: int, to: int): int {
    for (let corner = this.lastCorner[to]; corner >= 0; corner = this.earlierCorner[corner])
      if (this.nextAfter(corner) === from) return this.cellOfCorner[corner];
    const shared = this.sidesAt(from) & this.sidesAt(to);
    return shared === 0 ? NO_CELL : -2 - (31 - Math.clz32(shared));
  }

  /** Returns what lies across the edge that starts at this index of the cell's loop. */
  beyond(cell: int, index: int): int {
    return this.across(this.pointOf(cell, index), this.pointOf(cell, index + 1));
  }

  /** Returns the sides of the domain that the point is on, as bits: xMin, xMax, yMin, yMax. */
  sidesAt(point: int): int {
    let sides = 0;
    for (let axis = 0; axis < 2; axis++) {
      const value = this.xy[2 * point + axis];
      if (Math.abs(value) >= this.halfSize[axis]) sides |= (value < 0 ? 1 : 2) << (2 * axis);
    }
    return sides;
  }

  /** The loops, cells and points that are made from now on can be taken back. A point's move cannot. */
  beginTrial(): void {
    this.isInTrial = true;
    this.journal.length = 0;
    this.pointsBeforeTrial = this.pointCount;
    this.cellsBeforeTrial = this.count;
    this.cornersBeforeTrial = this.corners.length;
  }

  /** Returns the cells that the trial has changed or added. */
  changedCells(): int[] {
    const cells: int[] = [];
    for (let at = 0; at < this.journal.length; at += 3) addOnce(cells, this.journal[at]);
    return cells;
  }

  keepTrial(): void {
    this.isInTrial = false;
  }

  undoTrial(): void {
    const { journal, corners } = this;
    this.isInTrial = false;
    for (let at = journal.length - 3; at >= 0; at -= 3) {
      this.starts[journal[at]] = journal[at + 1];
      this.sizes[journal[at]] = journal[at + 2];
    }
    for (let corner = corners.length - 1; corner >= this.cornersBeforeTrial; corner--)
      this.lastCorner[corners[corner]] = this.earlierCorner[corner];
    corners.length = this.cornersBeforeTrial;
    this.earlierCorner.length = this.cornersBeforeTrial;
    this.cellOfCorner.length = this.cornersBeforeTrial;
    this.leaves.length = this.cellsBeforeTrial;
    this.starts.length = this.cellsBeforeTrial;
    this.sizes.length = this.cellsBeforeTrial;
    this.isCorner.length = this.pointsBeforeTrial;
    this.lastCorner.length = this.pointsBeforeTrial;
    this.xy.length = 2 * this.pointsBeforeTrial;
  }

  /** Returns the next point of the corner's cell, or -1 if the corner is of an old run. */
  private nextAfter(corner: int): int {
    const cell = this.cellOfCorner[corner];
    const index = corner - this.starts[cell];
    return index < 0 || index >= this.sizes[cell]
      ? -1
      : this.corners[index + 1 < this.sizes[cell] ? corner + 1 : this.starts[cell]];
  }
}
