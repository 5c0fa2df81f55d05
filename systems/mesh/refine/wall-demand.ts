import { BvhNode, Triangle } from '../../../components/surface.js';
import { add, dot, length, scale, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { BoxSearch } from '../../../kernels/geometry/box-search.js';
import { boxCentre, boxesMeet, boxSize } from '../../../kernels/geometry/box.js';
import type { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Reader } from '../../system.js';
import { SIZE_SLACK, type Sizing } from './sizing.js';

/** The axes (as bits) along which `extent` exceeds the sizes at `sizes[at]`. */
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
  const isLid = world.read(Triangle.isLid);
  const sides = farWinding === undefined ? [1, -1] : [1];
  return (box) => {
    const size = boxSize(box);
    const hit = surface.nearest(boxCentre(box), length(size) / 2);
    if (!hit || isLid[hit.triangle]) return false;
    const foot = vectorAt(surface.foot, 0);
    const normal = vectorAt(normals, hit.triangle);
    const depth = gapCells * length([size[0] * normal[0], size[1] * normal[1], size[2] * normal[2]]);
    const faces = (other: number): boolean =>
      !isLid[other] && sides.some((side) => side * dot(vectorAt(normals, other), normal) < FACING);
    const at = (height: number): Vector => add(foot, scale(normal, height));
    const least = Math.max(1e-6 * depth, leastGap);
    return least < depth && sides.some((side) => surface.segmentHits(at(side * least), at(side * depth), faces));
  };
}
