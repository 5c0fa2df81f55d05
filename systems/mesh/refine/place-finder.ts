import { BvhNode, Triangle, Vertex } from '../../../components/surface.js';
import { Node, Place } from '../../../components/tree.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { grownBox } from '../../../kernels/geometry/box.js';
import { placeBox } from '../../../kernels/geometry/grid.js';
import { BoxSearch, TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';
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

/** Places the leaves that are clear of the wall. The sizes place only those that they would halve. */
export const placeLeaves: CompiledSystem<Sizing> = {
  module: import.meta.url,
  name: 'placeLeaves',
  over: Node,
  chunkSize: 1024,
  reads: [
    Vertex.position,
    Triangle.vertices,
    Triangle.treeOrder,
    BvhNode.bounds,
    BvhNode.range,
    Node.box,
    Node.split,
    Node.beside,
  ],
  writes: [Node.place],
  run(access, begin, end, sizing) {
    const boxes = access.read(Node.box);
    const split = access.read(Node.split);
    const places = access.write(Node.place);
    const surface = surfaceQueries(access);
    const search = new BoxSearch(surface);
    const finder = new PlaceFinder(access, surface, sizing);
    const box = new Float64Array(6);
    for (let node = begin; node < end; node++) {
      if (split[node] !== 0 || places[node] !== Place.unknown) continue;
      const scratch = openScratch();
      placeBox(sizing.grid, boxes, 6 * node, box);
      if (!search.any(grownBox(box, 1e-6 * (box[3] - box[0])))) places[node] = finder.placeOf(node, box);
      closeScratch(scratch);
    }
  },
};
