import { Knot, LayerPoint, Stack } from '../../components/layers.js';
import { Point, SMOOTH } from '../../components/mesh.js';
import type { System } from '../system.js';
import { levelShares } from './plan.js';

/** Moves every knot. A stack leaves a new point on the wall, and one at each level between. */
export const raiseStacks: System = {
  module: import.meta.url,
  name: 'raiseStacks',
  over: Knot,
  reads: [
    Knot.point,
    Knot.move,
    Stack.layers,
    Stack.first,
    Stack.wanted,
    Stack.thickness,
    Stack.shortfall,
    Stack.firstPoint,
  ],
  writes: [Point.position, Point.sharpness, Point.below, LayerPoint.shortfall],
  prepare(access) {
    const [points, layers, firstPoint] = [Knot.point, Stack.layers, Stack.firstPoint].map((column) =>
      access.read(column),
    );
    const [first, wanted, thickness] = [Stack.first, Stack.wanted, Stack.thickness].map((column) =>
      access.read(column),
    );
    const [moves, reasons, shortfall] = [
      access.read(Knot.move),
      access.read(Stack.shortfall),
      access.write(LayerPoint.shortfall),
    ];
    const [position, sharpness, below] = [
      access.write(Point.position),
      access.write(Point.sharpness),
      access.write(Point.below),
    ];
    const shares = new Float64Array(256);

    function raise(stack: number): void {
      const top = points[stack],
        foot = firstPoint[stack];
      shortfall[layers[stack] > 0 ? foot : top] = reasons[stack];
      if (layers[stack] === 0) return;
      levelShares(shares, layers[stack], first[stack], wanted[stack], thickness[stack]);
      for (let level = 0; level < layers[stack]; level++) {
        for (let axis = 0; axis < 3; axis++)
          position[3 * (foot + level) + axis] = position[3 * top + axis] + shares[level] * moves[3 * stack + axis];
        below[level + 1 < layers[stack] ? foot + level + 1 : top] = 1 + foot + level;
      }
      sharpness[foot] = sharpness[top];
      sharpness[top] = SMOOTH;
    }

    return (begin, end) => {
      for (let knot = begin; knot < end; knot++) {
        if (knot < layers.length) raise(knot);
        for (let axis = 0; axis < 3; axis++) position[3 * points[knot] + axis] += moves[3 * knot + axis];
      }
    };
  },
};
