// This file marks the leaves that are larger than some setting asks.
import { SizeFieldNode } from '../../../components/adapt.js';
import { BvhNode, SURFACE, Triangle } from '../../../components/surface.js';
import { columnsOf } from '../../../components/table.js';
import { EdgeBvhNode, Node, Place, RefinedEdge } from '../../../components/tree.js';
import { boxCentre } from '../../../kernels/geometry/box.js';
import { boxExtent, freeAxes, placeBox } from '../../../kernels/geometry/grid.js';
import { BoxSearch, TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Reader, System } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import {
  axesOver,
  boxDemand,
  gapFinder,
  SIZE_SLACK,
  sizeFieldDemand,
  sourceDemand,
  wallDemand,
  type Sizing,
} from './sizing.js';

/** Oblique cuts through longer cells than these cannot be kept under 70° of non-orthogonality. */
const MAX_CUT_ASPECT = 4.5;
/** This is half of what checkMesh allows. */
const MAX_ASPECT = 500;
/** Nodes that are numbered together lie together, so this many share one search for what is near. */
const RUN = 16;

export function refinedEdges(world: Reader): BoxSearch {
  const bvh = {
    bounds: world.read(EdgeBvhNode.bounds),
    range: world.read(EdgeBvhNode.range),
    order: world.read(RefinedEdge.treeOrder),
  };
  return new BoxSearch(new TriangleQueries(surfaceQueries(world).xyz, world.read(RefinedEdge.vertices), bvh));
}

function leastSizesAsked(
  world: Reader,
  { boxes, distances, sources, featureSize, gapSize, hasSizeField }: Sizing,
): Float64Array {
  const everyAxis = [featureSize, gapSize, ...[...distances, ...sources].map(({ size }) => size)];
  return Float64Array.from(world.read(BvhNode.cellSize).subarray(0, 3), (atWall, axis) =>
    Math.min(
      atWall,
      hasSizeField ? world.read(SizeFieldNode.finest)[axis] : Infinity,
      ...everyAxis,
      ...boxes.map(({ size }) => size[axis]),
    ),
  );
}

/** Marks the axes along which each new leaf is larger than something asks (Jeong & Seo 2020, III.2). */
export const markSizes: System<Sizing> = {
  module: import.meta.url,
  name: 'markSizes',
  over: Node,
  chunkSize: 1024,
  reads: [
    ...SURFACE,
    Triangle.cellSize,
    Triangle.isCap,
    BvhNode.cellSize,
    RefinedEdge.vertices,
    RefinedEdge.treeOrder,
    EdgeBvhNode.bounds,
    EdgeBvhNode.range,
    Node.box,
    Node.parent,
    Node.beside,
  ],
  writes: [Node.marks, Node.place],
  prepare(access, sizing) {
    const { grid, bufferCells, farBuffer, featureSize, gapCells, gapSize } = sizing;
    const boxes = access.read(Node.box);
    const marks = access.write(Node.marks);
    const places = access.write(Node.place);
    const surface = surfaceQueries(access);
    const edges = refinedEdges(access);
    const near = new BoxSearch(surface);
    const placeOf = placeFinder(access, surface, sizing.farWinding);
    const demandedByWall = wallDemand(access, near);
    const isInGap = gapFinder(access, surface, sizing);
    const box = new Float64Array(6);
    const reach = new Float64Array(6);
    const extent = new Float64Array(3);
    const units = Int32Array.from(grid.units);
    const leastSizes = leastSizesAsked(access, sizing);
    /** This is the last shape seen, in units, that nothing could want halved. Most leaves have it. */
    const smallEnough = new Int32Array(3);

    const byBoxes = boxDemand(sizing.boxes);
    const demandedBySources = sourceDemand(access, sizing.sources);
    const demandedByFlow = sizing.hasSizeField ? sizeFieldDemand(access) : undefined;
    const hasRegions = sizing.hasSizeField || sizing.distances.length + sizing.sources.length > 0;
    // A projection removes the cells that are cut, so it is those round them that must be fine.
    const featureReach = sizing.farWinding === undefined ? bufferCells / 2 : 0.5;
    const hull = new Int32Array(6);
    const widest = new Int32Array(6);
    let focusEnd = -1;
    let wallAsks = false;
    let edgeAsks = false;
    let boxAsks = false;
    // A planar grid's extent along z counts as nil, so that nothing asks to halve it.
    const free = freeAxes(grid);
    const dimensions = grid.isPlanar ? 2 : 3;
    const lastAxis = grid.isPlanar ? 1 : 2;

    /** Returns the buffer's width in cells. It is the buffer for the size of the cell's halves. */
    function buffer(): number {
      if (!farBuffer) return bufferCells;
      const doublings = Math.max(0, Math.log2(extent[0] / (2 * farBuffer.wallSize)));
      return Math.max(bufferCells, Math.min(farBuffer.cells, bufferCells * (1 + doublings / 2)));
    }

    const axesOverSize = (size: number): number =>
      (extent[0] > size * SIZE_SLACK ? 1 : 0) |
      (extent[1] > size * SIZE_SLACK ? 2 : 0) |
      (extent[2] > size * SIZE_SLACK ? 4 : 0);

    function grown(share: number): Float64Array {
      for (let axis = 0; axis < 3; axis++) {
        reach[axis] = box[axis] - share * (box[axis + 3] - box[axis]);
        reach[axis + 3] = box[axis + 3] + share * (box[axis + 3] - box[axis]);
      }
      return reach;
    }

    function demandedByRegions(): number {
      let axes = demandedByFlow ? demandedByFlow(grown(-1e-6), extent) : 0;
      if (sizing.sources.length > 0) axes |= demandedBySources(box, grown(bufferCells / 2 + 1e-6), extent);
      for (const { within, size } of sizing.distances) {
        if (axesOverSize(size) & ~axes && surface.nearest(boxCentre(box), within + Math.hypot(...extent) / 2))
          axes |= axesOverSize(size);
      }
      return axes;
    }

    function aroundHull(share: number): Float64Array {
      placeBox(grid, hull, 0, reach);
      for (let axis = 0; axis < 3; axis++) {
        const margin = (share + 0.001) * boxExtent(grid, widest, 0, axis);
        reach[axis] -= margin;
        reach[axis + 3] += margin;
      }
      return reach;
    }

    /** Finds what could ask anything of these nodes: of one as wide as their widest, anywhere in their hull. */
    function focusOn(begin: number, end: number): void {
      for (let axis = 0; axis < 3; axis++) {
        let low = boxes[6 * begin + axis];
        let high = 0;
        let width = 0;
        for (let at = 6 * begin + axis; at < 6 * end; at += 6) {
          low = Math.min(low, boxes[at]);
          high = Math.max(high, boxes[at + 3]);
          width = Math.max(width, boxes[at + 3] - boxes[at]);
        }
        hull[axis] = low;
        hull[axis + 3] = high;
        widest[axis + 3] = width;
      }
      for (let axis = 0; axis < dimensions; axis++) extent[axis] = boxExtent(grid, widest, 0, axis);
      boxAsks = byBoxes.focusOn(aroundHull(0), extent);
      near.focusOn(aroundHull(buffer() / 2));
      wallAsks = demandedByWall(reach, extent) !== 0;
      edges.focusOn(aroundHull(featureReach));
      edgeAsks = axesOverSize(featureSize) !== 0 && edges.any(reach);
    }

    function demanded(node: number): number {
      const least = Math.min(extent[0], extent[1], extent[lastAxis]);
      let axes = axesOverSize(MAX_ASPECT * least);
      if (places[node] === Place.fluid && !(hasRegions || boxAsks || wallAsks || edgeAsks)) return axes;
      placeBox(grid, boxes, 6 * node, box);
      if (boxAsks) axes |= byBoxes.axes(grown(-1e-6), extent);
      if (hasRegions) axes |= demandedByRegions();
      if (wallAsks) axes |= demandedByWall(grown(buffer() / 2 + 1e-6), extent);
      if (edgeAsks && axesOverSize(featureSize) & ~axes && edges.any(grown(featureReach)))
        axes |= axesOverSize(featureSize);
      if (places[node] === Place.fluid) return axes;
      const tooLong = axesOverSize(MAX_CUT_ASPECT * least);
      const overGap = gapCells > 0 ? axesOverSize(gapSize) : 0;
      if ((axes | tooLong | overGap) === 0) return 0;
      if (near.any(grown(1e-6))) return axes | tooLong | (overGap & ~axes && isInGap(box) ? overGap : 0);
      places[node] = placeOf(node, box);
      return places[node] === Place.fluid ? axes : 0;
    }

    /** Returns whether any setting, anywhere, could want a cell of this extent halved. */
    function mayBeHalved(): boolean {
      const least = Math.min(extent[0], extent[1], extent[lastAxis]);
      return (axesOver(extent, leastSizes, 0) | axesOverSize(MAX_CUT_ASPECT * least)) !== 0;
    }

    function mark(node: number, runEnd: number): number {
      const at = 6 * node;
      if (boxes[at] >= units[0] || boxes[at + 1] >= units[1] || boxes[at + 2] >= units[2]) {
        places[node] = Place.outsideDomain;
        return 0;
      }
      const x = boxes[at + 3] - boxes[at];
      const y = boxes[at + 4] - boxes[at + 1];
      const z = boxes[at + 5] - boxes[at + 2];
      if (x === smallEnough[0] && y === smallEnough[1] && z === smallEnough[2]) return 0;
      const most = Math.max(x, y, z);
      if (most > grid.baseUnits) return (x === most ? 1 : 0) | (y === most ? 2 : 0) | (z === most ? 4 : 0);
      if (places[node] === Place.solid) return 0;
      if (focusEnd !== runEnd) focusOn(node, (focusEnd = runEnd));
      for (let axis = 0; axis < dimensions; axis++) extent[axis] = boxExtent(grid, boxes, at, axis);
      if (!mayBeHalved()) smallEnough.set([x, y, z]);
      const axes = demanded(node);
      return (sizing.isOctree && axes !== 0 ? free : axes) & ((x > 1 ? 1 : 0) | (y > 1 ? 2 : 0) | (z > 1 ? 4 : 0));
    }

    return (begin, end) => {
      for (let node = begin; node < end; node++) marks[node] = mark(node, Math.min(end, (node | (RUN - 1)) + 1));
    };
  },
};

/** Does the work of `markSizes`, and also meets the size field that the last flow asks for. */
export const markFieldSizes: System<Sizing> = {
  ...markSizes,
  name: 'markGuidedSizes',
  reads: [...markSizes.reads, ...columnsOf(SizeFieldNode)],
};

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
