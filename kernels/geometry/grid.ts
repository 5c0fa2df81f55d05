// This file places the tree's integer boxes in space, and searches the tree by box.
import { enlarged, toInt, type int } from '../basic/subset.js';
import { byAxis, type Vector } from '../basic/vector.js';

/** A grid maps the tree's integer coordinates to space. The domain's centre is the origin. */
export interface Grid {
  /** These are the domain's size in metres, and in integer units. */
  readonly size: Vector;
  readonly units: Vector;
  /** A base cell is this many units long, which is a power of two. */
  readonly baseUnits: int;
  /** It is true if the grid is one cell thick along z, and never halved that way. */
  readonly isPlanar?: boolean;
  /** It is true if a size is that of a cell's longest side, and the cell is to have the shape of a base cell. */
  readonly keepsShape?: boolean;
  /** It has a bit for each axis whose two sides are periodic. */
  readonly periodicAxes?: number;
}

/** A base cell may be halved at most this many times. */
const MAX_DEPTH = 20;
/** A 2D grid may go deeper, since its far field is hundreds of chords away. */
const PLANAR_DEPTH = 26;

export function makeGrid(size: Vector, baseCells: Vector, depth = MAX_DEPTH): Grid {
  const baseUnits = 2 ** Math.min(depth, 29 - Math.ceil(Math.log2(Math.max(...baseCells))));
  return { size, units: byAxis((axis) => baseCells[axis] * baseUnits), baseUnits };
}

export const makePlanarGrid = (size: Vector, baseCells: Vector): Grid => ({
  ...makeGrid(size, baseCells, PLANAR_DEPTH),
  isPlanar: true,
});

/** Returns the axes, as bits, along which its cells may be halved. */
export const freeAxes = ({ isPlanar }: Grid): int => (isPlanar ? 3 : 7);

export function periodicAxesOf({ periodicAxes = 0 }: Grid): int {
  return toInt(periodicAxes);
}

/** Every user of a grid plane must get the same double, so this is the only conversion. */
export function planeAt({ size, units }: Grid, axis: int, coordinate: number): number {
  return ((coordinate - units[axis] / 2) / units[axis]) * size[axis];
}

/** Fills `box` with the place in space of the integer box at `boxes[at]`. */
export function placeBox(grid: Grid, boxes: Int32Array, at: int, box: Float64Array): Float64Array {
  for (let axis = 0; axis < 3; axis++) {
    box[axis] = planeAt(grid, axis, boxes[at + axis]);
    box[axis + 3] = planeAt(grid, axis, boxes[at + axis + 3]);
  }
  return box;
}

export function boxExtent({ size, units }: Grid, boxes: Int32Array, at: int, axis: int): number {
  return ((boxes[at + axis + 3] - boxes[at + axis]) * size[axis]) / units[axis];
}

export function childCount(axes: int): int {
  return 1 << ((axes & 1) + ((axes >> 1) & 1) + (axes >> 2));
}

/**
 * Returns, for each way of splitting and each axis, the children (as bits) in the low or the high half. Along an
 * unsplit axis all are low.
 */
function childrenIn(isHigh: boolean): Int32Array {
  const children = new Int32Array(24);
  for (let axes = 0; axes < 8; axes++)
    for (let axis = 0; axis < 3; axis++) {
      const stride = axes & (1 << axis) ? childCount(axes & ((1 << axis) - 1)) : 0;
      for (let child = 0; child < childCount(axes); child++)
        if (((child & stride) !== 0) === isHigh) children[3 * axes + axis] |= 1 << child;
    }
  return children;
}

const LOW = childrenIn(false);
const HIGH = childrenIn(true);

/** This class finds leaves of a 2^N tree by integer box. A node's children are numbered with x varying fastest. */
export class TreeSearch {
  /** It holds the leaves that the last search found. */
  found = new Int32Array(256);
  /** It is the half-open box to search for: low x, y, z, then high x, y, z. */
  readonly region = new Int32Array(6);
  private readonly stack = new Int32Array(8 * 96);

  constructor(
    private readonly box: Int32Array,
    private readonly parent: Int32Array,
    private readonly firstChild: Int32Array,
    private readonly split: Uint8Array,
    private readonly units: Vector,
  ) {}

  /** Searches the node's own box, grown by `below` units on its low sides and `above` on its high ones. */
  around(node: int, below: int, above: int): int {
    for (let axis = 0; axis < 3; axis++) {
      this.region[axis] = Math.max(0, this.box[6 * node + axis] - below);
      this.region[axis + 3] = Math.min(toInt(this.units[axis]), this.box[6 * node + axis + 3] + above);
    }
    return this.search(node);
  }

  /** Finds the leaves across an inner side of a node; side 2a is the low side along axis a, and 2a + 1 the high. */
  across(node: int, side: int, near: int): int {
    const { region, box } = this;
    const axis = side >> 1;
    for (let index = 0; index < 6; index++) region[index] = box[6 * node + index];
    region[axis] = side & 1 ? region[axis + 3] : region[axis] - 1;
    region[axis + 3] = region[axis] + 1;
    return this.search(near);
  }

  /** Goes up from a nearby node until it holds `region`, then descends. Returns the number of leaves found. */
  search(near: int): int {
    const { box, split, firstChild, region, stack } = this;
    const x0 = region[0];
    const y0 = region[1];
    const z0 = region[2];
    const x1 = region[3];
    const y1 = region[4];
    const z1 = region[5];
    for (let at = 6 * near; near > 0; near = this.parent[near], at = 6 * near) {
      if (
        box[at] <= x0 &&
        box[at + 1] <= y0 &&
        box[at + 2] <= z0 &&
        box[at + 3] >= x1 &&
        box[at + 4] >= y1 &&
        box[at + 5] >= z1
      )
        break;
    }
    if (split[near] === 0) {
      this.found[0] = near;
      return 1;
    }
    let count = 0;
    stack[0] = near;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      const axes = split[node];
      const first = firstChild[node];
      if (count + 8 > this.found.length) this.found = enlarged(this.found, 2 * this.found.length);
      // The first child's high corner is the node's middle. Each axis keeps the children on the sides that the region
      // reaches.
      const x = box[6 * first + 3];
      const y = box[6 * first + 4];
      const z = box[6 * first + 5];
      let children = (x0 < x ? LOW[3 * axes] : 0) | (x1 > x ? HIGH[3 * axes] : 0);
      children &= (y0 < y ? LOW[3 * axes + 1] : 0) | (y1 > y ? HIGH[3 * axes + 1] : 0);
      children &= (z0 < z ? LOW[3 * axes + 2] : 0) | (z1 > z ? HIGH[3 * axes + 2] : 0);
      for (; children !== 0; children &= children - 1) {
        const child = first + 31 - Math.clz32(children & -children);
        if (split[child] === 0) this.found[count++] = child;
        else stack[depth++] = child;
      }
    }
    return count;
  }
}
