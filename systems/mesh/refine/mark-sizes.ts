// This file marks the leaves that are larger than some setting asks.
import { SizeFieldNode } from '../../../components/adapt.js';
import { BvhNode, SURFACE, Triangle, Vertex } from '../../../components/surface.js';
import { columnsOf } from '../../../components/table.js';
import { EdgeBvhNode, Node, Place, RefinedEdge } from '../../../components/tree.js';
import { lesser, type int } from '../../../kernels/basic/subset.js';
import { length, vectorAt } from '../../../kernels/basic/vector.js';
import { boxCentre } from '../../../kernels/geometry/box.js';
import type { Bvh } from '../../../kernels/geometry/bvh.js';
import { boxExtent, freeAxes, placeBox } from '../../../kernels/geometry/grid.js';
import { BoxSearch, TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Access, CompiledSystem, Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { PlaceFinder } from './place-finder.js';
import { SizeFieldDemand } from './size-field.js';
import { axesOver, axesOverSize, BoxDemand, GapFinder, SourceDemand, WallDemand, type Sizing } from './sizing.js';

/** Oblique cuts through longer cells than these cannot be kept under 70° of non-orthogonality. */
const MAX_CUT_ASPECT = 4.5;
/** This is half of what checkMesh allows. */
const MAX_ASPECT = 500;
/** Nodes that are numbered together lie together, so this many share one search for what is near. */
const RUN = 16;

export function refinedEdges(world: Reader): BoxSearch {
  const bvh: Bvh = {
    bounds: world.read(EdgeBvhNode.bounds),
    range: world.read(EdgeBvhNode.range),
    order: world.read(RefinedEdge.treeOrder),
  };
  return new BoxSearch(new TriangleQueries(world.read(Vertex.position), world.read(RefinedEdge.vertices), bvh));
}

export function leastSizesAsked(world: Reader, sizing: Sizing): Float64Array {
  const atWall = world.read(BvhNode.cellSize);
  const sizes = new Float64Array(3);
  for (let axis = 0; axis < 3; axis++) {
    let least = Math.min(axis < atWall.length ? atWall[axis] : Infinity, sizing.featureSize, sizing.gapSize);
    if (sizing.hasSizeField) least = Math.min(least, world.read(SizeFieldNode.finest)[axis]);
    for (const { size } of sizing.distances) least = Math.min(least, size);
    for (const { size } of sizing.sources) least = Math.min(least, size);
    for (const { size } of sizing.boxes) least = Math.min(least, size[axis]);
    sizes[axis] = least;
  }
  return sizes;
}

/** Marks the axes along which each new leaf is larger than something asks (Jeong & Seo 2020, III.2). */
export const markSizes: CompiledSystem<Sizing> = {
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
    Node.split,
  ],
  writes: [Node.marks, Node.place],
  run(access, begin, end, sizing) {
    new SizeMarker(access, sizing).markNodes(begin, end);
  },
};

/** Does the work of `markSizes`, and also meets the size field that the last flow asks for. */
export const markFieldSizes: CompiledSystem<Sizing> = {
  ...markSizes,
  name: 'markGuidedSizes',
  over: Node,
  reads: [...markSizes.reads, ...columnsOf(SizeFieldNode)],
  run(access, begin, end, sizing) {
    new SizeMarker(access, sizing).markNodes(begin, end);
  },
};

class SizeMarker {
  private readonly boxes: Int32Array;
  private readonly splits: Uint8Array;
  private readonly marks: Uint8Array;
  private readonly places: Uint8Array;
  private readonly near: BoxSearch;
  private readonly edges: BoxSearch;
  private readonly placeFinder: PlaceFinder;
  private readonly gapFinder: GapFinder;
  private readonly byWall: WallDemand;
  private readonly byBoxes: BoxDemand;
  private readonly bySources: SourceDemand;
  private readonly byFlow?: SizeFieldDemand;
  private readonly leastSizes: Float64Array;
  private readonly hasRegions: boolean;
  private readonly featureReach: number;
  private readonly box = new Float64Array(6);
  private readonly reach = new Float64Array(6);
  /** A planar grid's extent along z counts as nil, so that nothing asks to halve it. */
  private readonly extent = new Float64Array(3);
  private readonly hull = new Int32Array(6);
  private readonly widest = new Int32Array(6);
  /** This is the last shape seen, in units, that nothing could want halved. Most leaves have it. */
  private readonly smallEnough = new Int32Array(3);
  private focusEnd = -1;
  private wallAsks = false;
  private edgeAsks = false;
  private boxAsks = false;

  constructor(
    access: Access,
    private readonly sizing: Sizing,
  ) {
    const surface = surfaceQueries(access);
    const near = new BoxSearch(surface);
    this.boxes = access.read(Node.box);
    this.splits = access.read(Node.split);
    this.marks = access.write(Node.marks);
    this.places = access.write(Node.place);
    this.near = near;
    this.edges = refinedEdges(access);
    this.placeFinder = new PlaceFinder(access, surface, sizing);
    this.gapFinder = new GapFinder(access, surface, sizing);
    this.byWall = new WallDemand(access, near);
    this.byBoxes = new BoxDemand(sizing.boxes);
    this.bySources = new SourceDemand(access, sizing.sources);
    this.byFlow = sizing.hasSizeField ? new SizeFieldDemand(access) : undefined;
    this.leastSizes = leastSizesAsked(access, sizing);
    this.hasRegions = sizing.hasSizeField || sizing.samplesGaps || sizing.distances.length + sizing.sources.length > 0;
    // A projection removes the cells that are cut, so it is those round them that must be fine.
    this.featureReach = sizing.farWinding === undefined ? sizing.bufferCells / 2 : 0.5;
    const { farBuffer } = sizing;
    if (farBuffer && farBuffer.taperSize !== undefined) this.featureReach = farBuffer.cells / 2;
  }

  markNodes(begin: int, end: int): void {
    for (let node = begin; node < end; node++)
      this.marks[node] = this.splits[node] !== 0 ? 0 : this.axesToHalve(node, Math.min(end, (node | (RUN - 1)) + 1));
  }

  private axesToHalve(node: int, runEnd: int): int {
    const { boxes, places, smallEnough, extent } = this;
    const { grid, isOctree } = this.sizing;
    const { units } = grid;
    const at = 6 * node;
    if (units[0] <= boxes[at] || units[1] <= boxes[at + 1] || units[2] <= boxes[at + 2]) {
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
    if (this.focusEnd !== runEnd) this.focusOn(node, (this.focusEnd = runEnd));
    const least = this.measure(boxes, at);
    if ((axesOver(extent, this.leastSizes, 0) | axesOverSize(extent, MAX_CUT_ASPECT * least)) === 0)
      for (let axis = 0; axis < 3; axis++) smallEnough[axis] = boxes[at + axis + 3] - boxes[at + axis];
    const axes = this.demanded(node, least);
    return (isOctree && axes !== 0 ? freeAxes(grid) : axes) & ((x > 1 ? 1 : 0) | (y > 1 ? 2 : 0) | (z > 1 ? 4 : 0));
  }

  /** Sets `extent` to that of an integer box, and returns its least side. */
  private measure(boxes: Int32Array, at: int): number {
    const { grid } = this.sizing;
    let least = Infinity;
    for (let axis = 0; axis < (grid.isPlanar ? 2 : 3); axis++)
      least = lesser(least, (this.extent[axis] = boxExtent(grid, boxes, at, axis)));
    return least;
  }

  /** Finds what could ask anything of these nodes: of one as wide as their widest, anywhere in their hull. */
  private focusOn(begin: int, end: int): void {
    const { boxes, hull, widest, reach, extent } = this;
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
    this.measure(widest, 0);
    this.boxAsks = this.byBoxes.focusOn(this.aroundHull(0), extent);
    const { bufferCells, farBuffer } = this.sizing;
    this.near.focusOn(this.aroundHull(Math.max(bufferCells, farBuffer ? farBuffer.cells : 0) / 2));
    this.wallAsks = this.byWall.axes(reach, extent) !== 0;
    this.edgeAsks = axesOverSize(extent, this.sizing.featureSize) !== 0;
    if (!this.edgeAsks) return;
    this.edges.focusOn(this.aroundHull(this.featureReach));
    this.edgeAsks = this.edges.any(reach);
  }

  private demanded(node: int, least: number): int {
    const { sizing, places, box, extent } = this;
    let axes = axesOverSize(extent, MAX_ASPECT * least);
    if (places[node] === Place.fluid && !(this.hasRegions || this.boxAsks || this.wallAsks || this.edgeAsks))
      return axes;
    placeBox(sizing.grid, this.boxes, 6 * node, box);
    if (this.boxAsks) axes |= this.byBoxes.axes(this.grown(-1e-6), extent);
    if (this.hasRegions) axes |= this.demandedByRegions();
    if (this.wallAsks) axes |= this.byWall.axes(this.grown(this.buffer() / 2 + 1e-6), extent);
    const overFeature = this.edgeAsks ? axesOverSize(extent, sizing.featureSize) : 0;
    if (overFeature & ~axes && this.edges.any(this.grown(this.featureReach))) axes |= overFeature;
    if (places[node] === Place.fluid) return axes;
    const tooLong = axesOverSize(extent, MAX_CUT_ASPECT * least);
    const overGap = sizing.gapCells > 0 ? axesOverSize(extent, sizing.gapSize) : 0;
    if ((axes | tooLong | overGap) === 0) return 0;
    if (this.near.any(this.grown(1e-6)))
      return axes | tooLong | (overGap & ~axes && this.gapFinder.isInGap(box) ? overGap : 0);
    places[node] = this.placeFinder.placeOf(node, box);
    return places[node] === Place.fluid ? axes : 0;
  }

  private demandedByRegions(): int {
    const { sizing, byFlow, box, extent } = this;
    let axes = byFlow ? byFlow.axes(this.grown(-1e-6), extent) : 0;
    if (sizing.sources.length > 0) axes |= this.bySources.axes(box, this.grown(sizing.bufferCells / 2 + 1e-6), extent);
    const overGap = sizing.samplesGaps && sizing.gapCells > 0 ? axesOverSize(extent, sizing.gapSize) : 0;
    if (overGap & ~axes && this.gapFinder.isBetweenWalls(box)) axes |= overGap;
    for (const { within, size } of sizing.distances) {
      const wanted = axesOverSize(extent, size);
      if (wanted & ~axes && this.near.surface.nearest(boxCentre(box), within + length(vectorAt(extent, 0)) / 2))
        axes |= wanted;
    }
    return axes;
  }

  /** Returns the buffer's width in cells. It is the buffer for the size of the cell's halves. */
  private buffer(): number {
    const { bufferCells, farBuffer } = this.sizing;
    if (!farBuffer) return bufferCells;
    const { cells, wallSize, taperSize } = farBuffer;
    const size = this.extent[0] / 2;
    const doublings = Math.max(Math.log2(size / wallSize), 0);
    const widened = Math.min(cells, bufferCells * (1 + doublings / 2));
    if (taperSize === undefined) return Math.max(bufferCells, widened);
    // A ring of cells adds a false drag that goes as 1/(r n³), for n² cells. So its n may fall about as the fourth root of r.
    const tapered = cells * Math.sqrt(Math.sqrt(Math.min(1, taperSize / size)));
    return Math.max(bufferCells, size <= wallSize / 2 ? cells : Math.min(widened, tapered));
  }

  private grown(share: number): Float64Array {
    const { box, reach } = this;
    for (let axis = 0; axis < 3; axis++) {
      reach[axis] = box[axis] - share * (box[axis + 3] - box[axis]);
      reach[axis + 3] = box[axis + 3] + share * (box[axis + 3] - box[axis]);
    }
    return reach;
  }

  private aroundHull(share: number): Float64Array {
    const { reach } = this;
    const { grid } = this.sizing;
    placeBox(grid, this.hull, 0, reach);
    for (let axis = 0; axis < 3; axis++) {
      const margin = (share + 0.001) * boxExtent(grid, this.widest, 0, axis);
      reach[axis] -= margin;
      reach[axis + 3] += margin;
    }
    return reach;
  }
}
