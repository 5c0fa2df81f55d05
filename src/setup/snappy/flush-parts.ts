// snappyHexMesh gives a side of the background to any surface that lies in it. This file finds such surfaces.
import { sum } from '../../../kernels/basic/lists.js';
import { AXES, length } from '../../../kernels/basic/vector.js';
import { boxSize } from '../../../kernels/geometry/box.js';
import { areasOf } from '../../../kernels/surface/triangles.js';
import { inFrame, type Background } from './background.js';
import { asTriangles } from './surfaces.js';
import type { Part, Wall } from './walls.js';

/** These triangles of a part lie in one side of the background's box. */
export interface FlushPart {
  readonly part: Part;
  readonly side: number;
  /** They are not turned. */
  readonly xyz: Float64Array;
  /** This is their area over the side's. */
  readonly share: number;
}

/** A point is in a side if it is within this share of the box's size, which allows for single precision. */
const IN_SIDE = 1e-6;

export function flushPartsOf({ bounds, rotate }: Background, walls: readonly Wall[]): FlushPart[] {
  const size = boxSize(bounds);
  const reach = IN_SIDE * length(size);
  return walls
    .flatMap(({ parts, faceType }) => (faceType ? [] : parts))
    .flatMap((part) => {
      const turned = rotate.length > 0 ? inFrame(part.xyz.slice(), rotate) : part.xyz;
      return AXES.flatMap((axis) =>
        [0, 1].flatMap((end) => {
          const isInSide = (at: number): boolean => Math.abs(turned[at + axis] - bounds[axis + 3 * end]) < reach;
          const starts: number[] = [];
          for (let at = 0; at < turned.length; at += 9)
            if (isInSide(at) && isInSide(at + 3) && isInSide(at + 6)) starts.push(at);
          if (starts.length === 0) return [];
          const xyz = Float64Array.from(starts.flatMap((at) => [...part.xyz.subarray(at, at + 9)]));
          const areas = areasOf(asTriangles(xyz));
          return { part, side: 2 * axis + end, xyz, share: (sum(areas) * size[axis]) / (size[0] * size[1] * size[2]) };
        }),
      );
    });
}
