import { byAxis, type Vector } from '../basic/vector.js';

/** Maps the tree's integer coordinates to space. The domain's centre is the origin. */
export interface Grid {
  /** The domain's size in metres, and in integer units. */
  readonly size: Vector;
  readonly units: Vector;
  /** Units along a base cell: a power of two. */
  readonly baseUnits: number;
  /** Whether it is one cell thick along z, and never halved that way. */
  readonly isPlanar?: boolean;
}

/** The most times that a base cell may be halved. */
const MAX_DEPTH = 20;
/** In 2D the far field is hundreds of chords away. */
const PLANAR_DEPTH = 26;

export function makeGrid(size: Vector, baseCells: Vector, depth = MAX_DEPTH): Grid {
  const baseUnits = 2 ** Math.min(depth, 29 - Math.ceil(Math.log2(Math.max(...baseCells))));
  return { size, units: byAxis((axis) => baseCells[axis] * baseUnits), baseUnits };
}

export const makePlanarGrid = (size: Vector, baseCells: Vector): Grid => ({
  ...makeGrid(size, baseCells, PLANAR_DEPTH),
  isPlanar: true,
});

/** The axes, as bits, along which its cells may be halved. */
export const freeAxes = ({ isPlanar }: Grid): number => (isPlanar ? 3 : 7);

/** Every user of a grid plane must get the same double, so this is the only conversion. */
export function planeAt({ size, units }: Grid, axis: number, coordinate: number): number {
  return ((coordinate - units[axis] / 2) / units[axis]) * size[axis];
}

/** Fills `box` with the place in space of the integer box at `boxes[at]`. */
export function placeBox(grid: Grid, boxes: Int32Array, at: number, box: Float64Array): Float64Array {
  for (let axis = 0; axis < 3; axis++) {
    box[axis] = planeAt(grid, axis, boxes[at + axis]);
    box[axis + 3] = planeAt(grid, axis, boxes[at + axis + 3]);
  }
  return box;
}

export function boxExtent({ size, units }: Grid, boxes: Int32Array, at: number, axis: number): number {
  return ((boxes[at + axis + 3] - boxes[at + axis]) * size[axis]) / units[axis];
}
