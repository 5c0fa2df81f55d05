import { distance, length } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize, grownBox } from '../../../kernels/geometry/box.js';
import { makeEntity } from '../../entities.js';
import type { Reader } from '../../system.js';
import type { Sizing } from './sizing.js';
import { axesOver } from './wall-demand.js';

/** Returns a function that gives the axes along which some entity near `box`, or in `buffer`, wants a cell smaller than `extent`. */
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
