import { Knot, LayerPoint } from '../../../components/layers.js';
import { Point, SMOOTH } from '../../../components/mesh.js';
import type { System } from '../../system.js';
import { LEVEL_READS, StackLevels } from './stack-levels.js';

/** Moves every knot, and notes where it was. A stack leaves a new point on the wall, and one at each level between. */
export const raiseStacks: System = {
  module: import.meta.url,
  name: 'raiseStacks',
  over: Knot,
  reads: [...LEVEL_READS, Knot.point, Knot.move],
  writes: [Point.position, Point.sharpness, Knot.origin, LayerPoint.knot],
  prepare(access) {
    const points = access.read(Knot.point);
    const moves = access.read(Knot.move);
    const origins = access.write(Knot.origin);
    const position = access.write(Point.position);
    const sharpness = access.write(Point.sharpness);
    const knotOf = access.write(LayerPoint.knot);
    const levels = new StackLevels(access);
    const { layers, feet } = levels;
    return (begin, end) => {
      for (let knot = begin; knot < end; knot++) {
        const point = points[knot];
        for (let axis = 0; axis < 3; axis++) {
          origins[3 * knot + axis] = position[3 * point + axis];
          position[3 * point + axis] += moves[3 * knot + axis];
        }
        if (knot >= layers.length || layers[knot] === 0) continue;
        for (let axis = 0; axis < 3; axis++) position[3 * feet[knot] + axis] = origins[3 * knot + axis];
        for (let level = 0; level < layers[knot]; level++) knotOf[feet[knot] + level] = knot + 1;
        sharpness[feet[knot]] = sharpness[point];
        sharpness[point] = SMOOTH;
        levels.straighten(knot);
      }
    };
  },
};
