import { Node, Place } from '../../../components/tree.js';
import type { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Reader } from '../../system.js';

/**
 * Returns a function that says whether a node that is clear of the surface is in the fluid or the solid.
 * A placed neighbour and an exact ray give the same answer, so it does not matter which chunk runs first.
 */
export function placeFinder(
  world: Reader,
  surface: TriangleQueries,
  farWinding?: number,
): (node: number, box: Float64Array) => number {
  if (farWinding === undefined) return () => Place.fluid;
  const beside = world.read(Node.beside);
  const places = world.read(Node.place);
  return (node, box) => {
    for (let at = 6 * node; at < 6 * node + 6; at++) {
      const place = beside[at] < 0 ? Place.unknown : places[beside[at]];
      if (place === Place.fluid || place === Place.solid) return place;
    }
    return surface.winding(box[0], box[1], box[2]) + farWinding > 0 ? Place.solid : Place.fluid;
  };
}
