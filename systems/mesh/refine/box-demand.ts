import { identity } from '../../../kernels/basic/lists.js';
import { boxesMeet } from '../../../kernels/geometry/box.js';
import type { Sizing } from './sizing.js';
import { axesOver } from './wall-demand.js';

/** Whether some of the box is in each of the half-spaces, which are four numbers each. */
function reachesInto(planes: Float64Array, box: Float64Array): boolean {
  for (let at = 0; at < planes.length; at += 4) {
    let least = 0;
    for (let axis = 0; axis < 3; axis++) least += planes[at + axis] * box[planes[at + axis] > 0 ? axis : axis + 3];
    if (least >= planes[at + 3]) return false;
  }
  return true;
}

/** What the refinement boxes ask. Each answer is the axes along which one that meets `box` wants a cell smaller than `extent`. */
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
