import { Node, Place } from '../../../components/tree.js';
import type { int } from '../../../kernels/basic/subset.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Reader } from '../../system.js';
import type { Sizing } from './sizing.js';

/**
 * This class says whether a node that is clear of the surface is in the fluid or the solid. A placed neighbour and an
 * exact ray give the same answer, so it does not matter which chunk runs first.
 */
export class PlaceFinder {
  private readonly beside: Int32Array;
  private readonly places: Uint8Array;

  constructor(
    world: Reader,
    private readonly surface: TriangleQueries,
    private readonly sizing: Sizing,
  ) {
    this.beside = world.read(Node.beside);
    this.places = world.read(Node.place);
  }

  placeOf(node: int, box: Float64Array): int {
    const { beside, places } = this;
    const { farWinding } = this.sizing;
    if (farWinding === undefined) return Place.fluid;
    for (let at = 6 * node; at < 6 * node + 6; at++) {
      const place = beside[at] < 0 ? Place.unknown : places[beside[at]];
      if (place === Place.fluid || place === Place.solid) return place;
    }
    return farWinding + this.surface.winding(box[0], box[1], box[2]) > 0 ? Place.solid : Place.fluid;
  }
}
