import { boxesMeet } from '../../kernels/geometry/box.js';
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

/** Returns a function that gives the axes along which some refinement box that meets `box` wants a cell smaller than `extent`. */
export function boxDemand(boxes: Sizing['boxes']): (box: Float64Array, extent: Float64Array) => number {
  const bounds = Float64Array.from(boxes.flatMap((box) => box.bounds));
  const sizes = Float64Array.from(boxes.flatMap((box) => box.size));
  const planes = boxes.map(({ within }) => Float64Array.from(within.flat()));
  return (box, extent) => {
    let axes = 0;
    for (let index = 0; index < planes.length; index++)
      if (boxesMeet(bounds, 6 * index, box) && reachesInto(planes[index], box))
        axes |= axesOver(extent, sizes, 3 * index);
    return axes;
  };
}
