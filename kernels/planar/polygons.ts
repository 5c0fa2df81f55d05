// This file stores a 2D mesh in a form that can be edited.
import type { PlanePoint } from '../geometry/outline.js';

/**
 * This code stands for the neighbour across an edge that has no cell and is on no side of the domain. Side s is `-2 -
 * s`.
 */
export const NO_CELL = -1;

const LISTS = ['xy', 'leaves', 'starts', 'sizes', 'corners', 'cellOfCorner', 'earlierCorner', 'lastCorner'] as const;

/**
 * This class holds counter-clockwise polygons that share their points, in a box about the origin. Edits can be taken
 * back.
 */
export class Polygons {
  /** These hold the x and y of each point, and whether it is a corner of the wall. */
  xy: number[] = [];
  isCorner: boolean[] = [];
  /** Each cell has the Cartesian cell that it came from, and its run of `corners`, which is empty once it has gone. */
  leaves: number[] = [];
  starts: number[] = [];
  sizes: number[] = [];
  /** An edit adds a new run. Each point has a chain through all its corners, of old runs too. */
  corners: number[] = [];
  private cellOfCorner: number[] = [];
  private earlierCorner: number[] = [];
  private lastCorner: number[] = [];
  /** For each edit of a trial, it holds a cell and the run that it had. */
  private journal?: number[];

  /** `leafSizes` are the roots of the leaves' areas. */
  constructor(
    private readonly halfSize: PlanePoint,
    private readonly leafSizes: Float64Array,
  ) {}

  get count(): number {
    return this.leaves.length;
  }

  leafSize(cell: number): number {
    return this.leafSizes[this.leaves[cell]];
  }

  at(point: number): PlanePoint {
    return [this.xy[2 * point], this.xy[2 * point + 1]];
  }

  move(point: number, [x, y]: PlanePoint): void {
    this.xy[2 * point] = x;
    this.xy[2 * point + 1] = y;
  }

  /** The copy's points and cells have the same ids. */
  copy(): Polygons {
    const copy = new Polygons(this.halfSize, this.leafSizes);
    for (const key of LISTS) copy[key] = this[key].slice();
    copy.isCorner = this.isCorner.slice();
    return copy;
  }

  addPoint([x, y]: PlanePoint, isCorner = false): number {
    this.xy.push(x, y);
    this.lastCorner.push(-1);
    return this.isCorner.push(isCorner) - 1;
  }

  addCell(loop: readonly number[], leaf: number): number {
    this.starts.push(0);
    this.sizes.push(0);
    this.setLoop(this.leaves.push(leaf) - 1, loop);
    return this.count - 1;
  }

  loopOf(cell: number): number[] {
    return this.corners.slice(this.starts[cell], this.starts[cell] + this.sizes[cell]);
  }

  setLoop(cell: number, loop: readonly number[]): void {
    this.journal?.push(cell, this.starts[cell], this.sizes[cell]);
    this.starts[cell] = this.corners.length;
    this.sizes[cell] = loop.length;
    for (const point of loop) {
      this.earlierCorner.push(this.lastCorner[point]);
      this.lastCorner[point] = this.corners.push(point) - 1;
      this.cellOfCorner.push(cell);
    }
  }

  cellsAt(point: number): number[] {
    const cells: number[] = [];
    for (let corner = this.lastCorner[point]; corner >= 0; corner = this.earlierCorner[corner])
      if (this.nextAfter(corner) >= 0) cells.push(this.cellOfCorner[corner]);
    return cells;
  }

  /** Returns what lies to the right of the edge: a cell, `NO_CELL` or a side. */
  across(from: number, to: number): number {
    for (let corner = this.lastCorner[to]; corner >= 0; corner = this.earlierCorner[corner])
      if (this.nextAfter(corner) === from) return this.cellOfCorner[corner];
    const shared = this.sidesAt(from) & this.sidesAt(to);
    return shared === 0 ? NO_CELL : -2 - Math.floor(Math.log2(shared));
  }

  /** Returns the sides of the domain that the point is on, as bits: xMin, xMax, yMin, yMax. */
  sidesAt(point: number): number {
    let sides = 0;
    for (let axis = 0; axis < 2; axis++) {
      const value = this.xy[2 * point + axis];
      if (Math.abs(value) >= this.halfSize[axis]) sides |= (value < 0 ? 1 : 2) << (2 * axis);
    }
    return sides;
  }

  /** Makes the edit, lets `look` see the cells that it changed, and takes it back. */
  trial<Edited, Seen>(edit: () => Edited, look: (cells: number[], edited: Edited) => Seen): Seen {
    const journal = (this.journal = [] as number[]);
    const cells = this.count;
    const corners = this.corners.length;
    const edited = edit();
    this.journal = undefined;
    const seen = look([...new Set(journal.filter((_, at) => at % 3 === 0))], edited);
    for (let at = journal.length - 3; at >= 0; at -= 3)
      [this.starts[journal[at]], this.sizes[journal[at]]] = [journal[at + 1], journal[at + 2]];
    while (this.corners.length > corners) this.lastCorner[this.corners.pop()!] = this.earlierCorner.pop()!;
    this.cellOfCorner.length = corners;
    this.leaves.length = this.starts.length = this.sizes.length = cells;
    return seen;
  }

  /** Returns the next point of the corner's cell, or -1 if the corner is of an old run. */
  private nextAfter(corner: number): number {
    const cell = this.cellOfCorner[corner];
    const index = corner - this.starts[cell];
    return index < 0 || index >= this.sizes[cell]
      ? -1
      : this.corners[index + 1 < this.sizes[cell] ? corner + 1 : this.starts[cell]];
  }
}

/** Returns each point of a loop, paired with the next. */
export const edgesOf = (loop: readonly number[]): [number, number][] =>
  loop.map((point, index) => [point, loop[(index + 1) % loop.length]]);
