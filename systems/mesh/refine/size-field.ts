// This file says what the last flow's size field asks of a cell.
import { SizeFieldNode } from '../../../components/adapt.js';
import { boxesMeet, type int } from '../../../kernels/basic/subset.js';
import type { Reader } from '../../system.js';
import { axesOver } from './sizing.js';

export class SizeFieldDemand {
  private readonly boxes: Float64Array;
  private readonly children: Int32Array;
  private readonly finest: Float64Array;
  private readonly coarsest: Float64Array;
  private readonly stack = new Int32Array(1024);

  constructor(world: Reader) {
    this.boxes = world.read(SizeFieldNode.box);
    this.children = world.read(SizeFieldNode.children);
    this.finest = world.read(SizeFieldNode.finest);
    this.coarsest = world.read(SizeFieldNode.coarsest);
  }

  /**
   * Returns the axes along which the last flow wants the cell in `box` smaller than `extent`. Those that all of the box
   * wants come first: halving for one corner's sake would split the rest of it for good.
   */
  axes(box: Float64Array, extent: Float64Array): int {
    const { boxes, children, stack } = this;
    const slack = 1e-5 * Math.max(extent[0], extent[1], extent[2]);
    let bySome = 0;
    let byAll = 7;
    stack[0] = 0;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      if (children[2 * node + 1] === 0 || this.isWithin(node, box, slack)) {
        bySome |= axesOver(extent, this.finest, 3 * node);
        byAll &= axesOver(extent, this.coarsest, 3 * node);
      } else {
        for (let child = children[2 * node], end = child + children[2 * node + 1]; child < end; child++)
          if (boxesMeet(boxes, 6 * child, box)) stack[depth++] = child;
      }
    }
    return bySome & byAll || bySome;
  }

  private isWithin(node: int, box: Float64Array, slack: number): boolean {
    const { boxes } = this;
    for (let axis = 0; axis < 3; axis++)
      if (boxes[6 * node + axis] < box[axis] - slack || boxes[6 * node + axis + 3] > box[axis + 3] + slack)
        return false;
    return true;
  }
}
