import { BvhNode, SURFACE, Triangle } from '../../components/surface.js';
import { EdgeBvhNode, Node, Place, RefinedEdge } from '../../components/tree.js';
import { boxCentre } from '../../kernels/geometry/box.js';
import { boxExtent, placeBox } from '../../kernels/geometry/grid.js';
import { TriangleQueries } from '../../kernels/geometry/triangle-queries.js';
import type { Reader, System } from '../system.js';
import { surfaceQueries } from '../views.js';
import { SIZE_SLACK, type Sizing } from './sizing.js';
import { axesOver, gapFinder, wallDemand } from './wall-demand.js';

/** Oblique cuts through longer cells than these cannot be kept under 70° of non-orthogonality. */
const MAX_CUT_ASPECT = 4.5;
/** Half of what checkMesh allows. */
const MAX_ASPECT = 500;

function refinedEdges(world: Reader): TriangleQueries {
  const bvh = {
    bounds: world.read(EdgeBvhNode.bounds),
    range: world.read(EdgeBvhNode.range),
    order: world.read(RefinedEdge.treeOrder),
  };
  return new TriangleQueries(surfaceQueries(world).xyz, world.read(RefinedEdge.vertices), bvh);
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
    Triangle.isLid,
    BvhNode.cellSize,
    RefinedEdge.vertices,
    RefinedEdge.treeOrder,
    EdgeBvhNode.bounds,
    EdgeBvhNode.range,
    Node.box,
  ],
  writes: [Node.marks, Node.place],
  prepare(access, sizing) {
    const { grid, bufferCells, featureSize, gapCells, gapSize } = sizing;
    const [boxes, marks, places] = [access.read(Node.box), access.write(Node.marks), access.write(Node.place)];
    const [surface, edges] = [surfaceQueries(access), refinedEdges(access)];
    const [demandedByWall, isInGap] = [wallDemand(access, surface), gapFinder(access, surface, gapCells)];
    const [box, reach, extent] = [new Float64Array(6), new Float64Array(6), new Float64Array(3)];

    const axesOverSize = (size: number): number =>
      (extent[0] > size * SIZE_SLACK ? 1 : 0) |
      (extent[1] > size * SIZE_SLACK ? 2 : 0) |
      (extent[2] > size * SIZE_SLACK ? 4 : 0);
    const grown = (share: number): Float64Array => {
      for (let index = 0; index < 6; index++)
        reach[index] = box[index] + (index < 3 ? -share : share) * extent[index % 3];
      return reach;
    };

    function demandedByRegions(): number {
      let axes = 0;
      for (const { bounds, size } of sizing.boxes) {
        const inner = grown(-1e-6);
        if (bounds.every((bound, index) => (index < 3 ? bound < inner[index + 3] : bound > inner[index - 3])))
          axes |= axesOver(extent, size, 0);
      }
      for (const { within, size } of sizing.distances) {
        if (axesOverSize(size) & ~axes && surface.nearest(boxCentre(box), within + Math.hypot(...extent) / 2))
          axes |= axesOverSize(size);
      }
      return axes;
    }

    function demanded(node: number): number {
      const least = Math.min(extent[0], extent[1], extent[2]);
      let axes =
        demandedByRegions() | axesOverSize(MAX_ASPECT * least) | demandedByWall(grown(bufferCells / 2 + 1e-6), extent);
      if (axesOverSize(featureSize) & ~axes && edges.anyInBox(grown(0.5))) axes |= axesOverSize(featureSize);
      if (places[node] === Place.fluid) return axes;
      const [tooLong, overGap] = [axesOverSize(MAX_CUT_ASPECT * least), gapCells > 0 ? axesOverSize(gapSize) : 0];
      if ((axes | tooLong | overGap) === 0) return 0;
      if (surface.anyInBox(grown(1e-6))) return axes | tooLong | (overGap & ~axes && isInGap(box) ? overGap : 0);
      places[node] = surface.winding(box[0], box[1], box[2]) + sizing.farWinding > 0 ? Place.solid : Place.fluid;
      return places[node] === Place.fluid ? axes : 0;
    }

    function mark(node: number): number {
      const at = 6 * node;
      if (boxes[at] >= grid.units[0] || boxes[at + 1] >= grid.units[1] || boxes[at + 2] >= grid.units[2]) {
        places[node] = Place.outsideDomain;
        return 0;
      }
      const widest = Math.max(boxes[at + 3] - boxes[at], boxes[at + 4] - boxes[at + 1], boxes[at + 5] - boxes[at + 2]);
      let [widestAxes, divisibleAxes] = [0, 0];
      for (let axis = 0; axis < 3; axis++) {
        const units = boxes[at + axis + 3] - boxes[at + axis];
        if (units === widest) widestAxes |= 1 << axis;
        if (units > 1) divisibleAxes |= 1 << axis;
        extent[axis] = boxExtent(grid, boxes, at, axis);
      }
      if (widest > grid.baseUnits) return widestAxes;
      if (places[node] === Place.solid) return 0;
      placeBox(grid, boxes, at, box);
      return demanded(node) & divisibleAxes;
    }

    return (begin, end) => {
      for (let node = begin; node < end; node++) marks[node] = mark(node);
    };
  },
};
