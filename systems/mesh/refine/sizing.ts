// This file says what asks for a cell size: the wall, gaps, boxes, sources and the last flow's size field.
import { SizeFieldNode } from '../../../components/adapt.js';
import { BvhNode, Triangle } from '../../../components/surface.js';
import { identity } from '../../../kernels/basic/lists.js';
import { add, distance, dot, length, scale, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxesMeet, boxSize, grownBox } from '../../../kernels/geometry/box.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { BoxSearch, TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { makeEntity, type EntitySpec } from '../../scene.js';
import type { Reader } from '../../system.js';

/**
 * The tree is refined to these sizes, in metres about the domain's centre. Sizes at the wall are in
 * `Triangle.cellSize`.
 */
export interface Sizing {
  readonly grid: Grid;
  /**
   * This is the winding number far from the surface: 1 if the fluid is enclosed, and otherwise 0. It is undefined if
   * the surface has no sides.
   */
  readonly farWinding?: number;
  /** Each size reaches this many of its own cells out from the wall. */
  readonly bufferCells: number;
  /**
   * Coarser cells cost little in 2D. The buffer widens by half with each doubling of the size from `wallSize`, up to
   * `cells`.
   */
  readonly farBuffer?: { readonly cells: number; readonly wallSize: number };
  /** Each box is trimmed to the half-spaces `within`: a, b, c, d stands for ax + by + cz < d. */
  readonly boxes: readonly {
    readonly bounds: readonly number[];
    readonly within: readonly (readonly number[])[];
    readonly size: Vector;
  }[];
  readonly distances: readonly { readonly within: number; readonly size: number }[];
  readonly sources: readonly { readonly entity: EntitySpec; readonly within: number; readonly size: number }[];
  readonly featureSize: number;
  /** This many cells are wanted across a gap, down to `gapSize`. With 0 there is no search. */
  readonly gapCells: number;
  readonly gapSize: number;
  /** Gaps narrower than this will be closed. */
  readonly leastGap: number;
  /** It is true if a leaf is always halved along all its axes. */
  readonly isOctree?: boolean;
  /** It is true if the size field of the last flow asks for sizes too. */
  readonly hasSizeField?: boolean;
}

/** A cell that exceeds a size only by round-off meets it. */
export const SIZE_SLACK = 1 + 1e-9;

/** Returns the axes (as bits) along which `extent` exceeds the sizes at `sizes[at]`. */
export function axesOver(extent: Float64Array, sizes: ArrayLike<number>, at: number): number {
  return (
    (extent[0] > sizes[at] * SIZE_SLACK ? 1 : 0) |
    (extent[1] > sizes[at + 1] * SIZE_SLACK ? 2 : 0) |
    (extent[2] > sizes[at + 2] * SIZE_SLACK ? 4 : 0)
  );
}

/** Returns a function that gives the axes along which some triangle in `reach` wants a cell smaller than `extent`. */
export function wallDemand(world: Reader, search: BoxSearch): (reach: Float64Array, extent: Float64Array) => number {
  const { surface, stack } = search;
  const { bounds, range, order } = surface.bvh;
  const triangleSize = world.read(Triangle.cellSize);
  const leastSize = world.read(BvhNode.cellSize);
  return (reach, extent) => {
    let axes = 0;
    for (let depth = search.start(); depth > 0;) {
      const node = stack[--depth];
      if ((axesOver(extent, leastSize, 3 * node) & ~axes) === 0 || !boxesMeet(bounds, 6 * node, reach)) continue;
      const first = range[2 * node];
      const end = range[2 * node + 1];
      for (let at = first; at < end; at++) {
        const wanted = axesOver(extent, triangleSize, 3 * order[at]);
        if (wanted & ~axes && surface.meets(order[at], reach)) axes |= wanted;
      }
      if (end === 0) {
        stack[depth++] = first;
        stack[depth++] = first + 1;
      }
    }
    return axes;
  };
}

/** Walls face each other across a gap when their normals are more than 135° apart. A right-angled corner is no gap. */
const FACING = -Math.SQRT1_2;

/** Returns a function that says whether the fluid over the wall in `box` is less than `gapCells` such boxes deep. */
export function gapFinder(
  world: Reader,
  surface: TriangleQueries,
  { gapCells, leastGap, farWinding }: Sizing,
): (box: Float64Array) => boolean {
  const normals = world.read(Triangle.normal);
  const isCap = world.read(Triangle.isCap);
  const sides = farWinding === undefined ? [1, -1] : [1];
  return (box) => {
    const size = boxSize(box);
    const hit = surface.nearest(boxCentre(box), length(size) / 2);
    if (!hit || isCap[hit.triangle]) return false;
    const foot = vectorAt(surface.foot, 0);
    const normal = vectorAt(normals, hit.triangle);
    const depth = gapCells * length([size[0] * normal[0], size[1] * normal[1], size[2] * normal[2]]);
    const faces = (other: number): boolean =>
      !isCap[other] && sides.some((side) => side * dot(vectorAt(normals, other), normal) < FACING);
    const at = (height: number): Vector => add(foot, scale(normal, height));
    const least = Math.max(1e-6 * depth, leastGap);
    return (
      least < depth && sides.some((side) => surface.segmentHits(at(side * least), at(side * depth), { accepts: faces }))
    );
  };
}

/** Returns whether some of the box is in each of the half-spaces, which are four numbers each. */
function reachesInto(planes: Float64Array, box: Float64Array): boolean {
  for (let at = 0; at < planes.length; at += 4) {
    let least = 0;
    for (let axis = 0; axis < 3; axis++) least += planes[at + axis] * box[planes[at + axis] > 0 ? axis : axis + 3];
    if (least >= planes[at + 3]) return false;
  }
  return true;
}

/**
 * This says what the refinement boxes ask. Each answer is the axes along which one that meets `box` wants a cell
 * smaller than `extent`.
 */
export interface BoxDemand {
  /** Until the next call, only the boxes that ask something here are looked at. */
  readonly focusOn: (box: Float64Array, extent: Float64Array) => boolean;
  readonly axes: (box: Float64Array, extent: Float64Array) => number;
}

export function boxDemand(boxes: Sizing['boxes']): BoxDemand {
  const bounds = Float64Array.from(boxes.flatMap((box) => box.bounds));
  const sizes = Float64Array.from(boxes.flatMap((box) => box.size));
  const planes = boxes.map(({ within }) => Float64Array.from(within.flat()));
  const asking = identity(boxes.length);
  let count = boxes.length;
  const meets = (index: number, box: Float64Array): boolean =>
    boxesMeet(bounds, 6 * index, box) && reachesInto(planes[index], box);
  return {
    focusOn(box, extent) {
      count = 0;
      for (let index = 0; index < planes.length; index++)
        if (axesOver(extent, sizes, 3 * index) !== 0 && meets(index, box)) asking[count++] = index;
      return count > 0;
    },
    axes(box, extent) {
      let axes = 0;
      for (let at = 0; at < count; at++) {
        const wanted = axesOver(extent, sizes, 3 * asking[at]);
        if (wanted & ~axes && meets(asking[at], box)) axes |= wanted;
      }
      return axes;
    },
  };
}

/**
 * Returns a function that gives the axes along which some entity near `box`, or in `buffer`, wants a cell smaller than
 * `extent`.
 */
export function sourceDemand(
  world: Reader,
  specs: Sizing['sources'],
): (box: Float64Array, buffer: Float64Array, extent: Float64Array) => number {
  const sources = specs.map(({ entity, size, within }) => ({
    entity: makeEntity(world, entity),
    sizes: [size, size, size],
    within,
  }));
  return (box, buffer, extent) => {
    let axes = 0;
    for (const { entity, sizes, within } of sources) {
      const wanted = axesOver(extent, sizes, 0);
      if ((wanted & ~axes) === 0) continue;
      const centre = boxCentre(box);
      const isNear =
        within > 0 &&
        distance(entity.nearest(centre), centre) <= within + length(boxSize(box)) / 2 &&
        entity.meets(grownBox(box, within));
      if (isNear || entity.meets(buffer)) axes |= wanted;
    }
    return axes;
  };
}

/**
 * Returns a function that gives the axes along which the last flow wants the cell in `box` smaller than `extent`.
 * Those that all of the box wants come first: halving for one corner's sake would split the rest of it for good.
 */
export function sizeFieldDemand(world: Reader): (box: Float64Array, extent: Float64Array) => number {
  const boxes = world.read(SizeFieldNode.box);
  const children = world.read(SizeFieldNode.children);
  const finest = world.read(SizeFieldNode.finest);
  const coarsest = world.read(SizeFieldNode.coarsest);
  const stack = new Int32Array(1024);
  const isWithin = (node: number, box: Float64Array, slack: number): boolean => {
    for (let axis = 0; axis < 3; axis++)
      if (boxes[6 * node + axis] < box[axis] - slack || boxes[6 * node + axis + 3] > box[axis + 3] + slack)
        return false;
    return true;
  };
  return (box, extent) => {
    const slack = 1e-5 * Math.max(extent[0], extent[1], extent[2]);
    let bySome = 0;
    let byAll = 7;
    stack[0] = 0;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      if (children[2 * node + 1] === 0 || isWithin(node, box, slack)) {
        bySome |= axesOver(extent, finest, 3 * node);
        byAll &= axesOver(extent, coarsest, 3 * node);
      } else {
        for (let child = children[2 * node], end = child + children[2 * node + 1]; child < end; child++)
          if (boxesMeet(boxes, 6 * child, box)) stack[depth++] = child;
      }
    }
    return bySome & byAll || bySome;
  };
}
