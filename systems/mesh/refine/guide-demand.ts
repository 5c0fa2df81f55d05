import { SizeFieldNode } from '../../../components/adapt.js';
import { boxesMeet } from '../../../kernels/geometry/box.js';
import type { Reader } from '../../system.js';
import { axesOver } from './wall-demand.js';

/**
 * Returns a function that gives the axes along which the last flow wants the cell in `box` smaller than `extent`.
 * Those that all of the box wants come first: halving for one corner's sake would split the rest of it for good.
 */
export function guideDemand(world: Reader): (box: Float64Array, extent: Float64Array) => number {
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
