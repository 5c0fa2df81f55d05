// This file marks leaves for the options that refine by levels: regions, bends, limits and the bands between levels.
import { BvhNode, Triangle, Vertex } from '../../../components/surface.js';
import { Node, Place } from '../../../components/tree.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxHolds } from '../../../kernels/geometry/box.js';
import { boxExtent, childCount, placeBox, type Grid } from '../../../kernels/geometry/grid.js';
import { BoxSearch } from '../../../kernels/geometry/triangle-queries.js';
import { cosineBetween } from '../../../kernels/surface/triangles.js';
import type { Access, CompiledSystem, World } from '../../system.js';
import { surfaceQueries, TREE } from '../../views.js';
import { axesOver, axesOverSize, SIZE_SLACK, type SizedBox } from './sizing.js';

const SEARCHED = [Vertex.position, Triangle.vertices, Triangle.treeOrder, BvhNode.bounds, BvhNode.range];

const isOpenLeaf = (split: Uint8Array, place: Uint8Array, node: int): boolean =>
  split[node] === 0 && place[node] !== Place.solid && place[node] !== Place.outsideDomain;

function measure(grid: Grid, boxes: Int32Array, node: int, extent: Float64Array): void {
  for (let axis = 0; axis < 3; axis++) extent[axis] = boxExtent(grid, boxes, 6 * node, axis);
}

/** This is what a region asks. The world holds its triangles, and an edge is a triangle with a repeated corner. */
export interface RegionDemand {
  readonly grid: Grid;
  /** It is 1 for the inside, -1 for the outside, and 0 for what is within `distance` of the triangles. */
  readonly side: int;
  readonly distance: number;
  /** These are the sides of the cells that are wanted, or with `halvings` those of a base cell. */
  readonly size: readonly number[];
  /** If there are any, cells whose longest side was from `least` to `most` are halved so often along each axis. */
  readonly halvings: readonly number[];
  readonly least: number;
  readonly most: number;
}

/** An axis that is not halved tells what size the cell had before. */
function axesToFlatten({ size, halvings, least, most }: RegionDemand, extent: Float64Array): int {
  const plain = halvings.indexOf(0);
  const share = extent[plain] / size[plain];
  const longest = share * Math.max(size[0], size[1], size[2]);
  if (longest * SIZE_SLACK < least || longest > most * SIZE_SLACK) return 0;
  let axes = 0;
  for (let axis = 0; axis < 3; axis++)
    if (extent[axis] * 2 ** halvings[axis] > share * size[axis] * SIZE_SLACK) axes |= 1 << axis;
  return axes;
}

/** A leaf is in a region if its centre is. One that is over twice too large need only meet it, so no small region is missed. */
export const markRegion: CompiledSystem<RegionDemand> = {
  module: import.meta.url,
  name: 'markRegion',
  over: Node,
  chunkSize: 1024,
  reads: [...SEARCHED, Node.box, Node.split, Node.place],
  writes: [Node.marks],
  run(access, begin, end, demand) {
    const { grid, side, distance, size, halvings } = demand;
    const boxes = access.read(Node.box);
    const split = access.read(Node.split);
    const place = access.read(Node.place);
    const marks = access.write(Node.marks);
    const surface = surfaceQueries(access);
    const search = new BoxSearch(surface);
    const box = new Float64Array(6);
    const extent = new Float64Array(3);
    const sizes = new Float64Array(6);
    for (let axis = 0; axis < 3; axis++) {
      sizes[axis] = size[axis];
      sizes[axis + 3] = 2 * size[axis];
    }
    for (let node = begin; node < end; node++) {
      if (!isOpenLeaf(split, place, node)) continue;
      measure(grid, boxes, node, extent);
      const axes = halvings.length > 0 ? axesToFlatten(demand, extent) : axesOver(extent, sizes, 0);
      if (axes === 0) continue;
      const scratch = openScratch();
      const centre = boxCentre(placeBox(grid, boxes, 6 * node, box));
      const mayTouch = side === 0 || (halvings.length === 0 && axesOver(extent, sizes, 3) !== 0);
      let isIn = mayTouch && search.any(box);
      if (!isIn && distance > 0 && surface.nearest(centre, distance, undefined, distance)) isIn = true;
      if (!isIn && side !== 0) isIn = surface.winding(centre[0], centre[1], centre[2]) > 0 === side > 0;
      if (isIn) marks[node] = axes;
      closeScratch(scratch);
    }
  },
};

export interface BendDemand {
  readonly grid: Grid;
  /** This is each side of a cell over its longest. */
  readonly shape: Vector;
  /** Each solid has the size that it wants at a bend. */
  readonly sizes: readonly number[];
  readonly cosine: number;
}

/** Returns the listed triangle whose normal is furthest from that of `from`. One with no area has no normal. */
function furthestTurned(search: BoxSearch, count: int, normals: Float64Array, from: int): int {
  let furthest = from;
  let least = 2.0;
  for (let at = 0; at < count; at++) {
    const triangle = search.found[at];
    const cosine = cosineBetween(normals, from, triangle);
    if (cosine >= least || cosineBetween(normals, triangle, triangle) < 0.5) continue;
    least = cosine;
    furthest = triangle;
  }
  return furthest;
}

/** Marks the leaves in which the surface turns by more than an angle. It needs no triangles to be joined. */
export const markBends: CompiledSystem<BendDemand> = {
  module: import.meta.url,
  name: 'markBends',
  over: Node,
  chunkSize: 1024,
  reads: [...SEARCHED, Triangle.normal, Triangle.solid, Node.box, Node.split, Node.place],
  writes: [Node.marks],
  run(access, begin, end, { grid, shape, sizes, cosine }) {
    const boxes = access.read(Node.box);
    const split = access.read(Node.split);
    const place = access.read(Node.place);
    const normals = access.read(Triangle.normal);
    const solids = access.read(Triangle.solid);
    const marks = access.write(Node.marks);
    const search = new BoxSearch(surfaceQueries(access));
    const box = new Float64Array(6);
    const extent = new Float64Array(3);
    let finest = Infinity;
    for (const size of sizes) finest = Math.min(finest, size);
    for (let node = begin; node < end; node++) {
      if (!isOpenLeaf(split, place, node)) continue;
      measure(grid, boxes, node, extent);
      for (let axis = 0; axis < 3; axis++) extent[axis] /= shape[axis];
      if (axesOverSize(extent, finest) === 0) continue;
      const count = search.list(placeBox(grid, boxes, 6 * node, box));
      let axes = 0;
      for (let at = 0; at < count; at++) axes |= axesOverSize(extent, sizes[solids[search.found[at]]]);
      if (axes === 0) continue;
      const first = furthestTurned(search, count, normals, search.found[0]);
      if (cosineBetween(normals, first, furthestTurned(search, count, normals, first)) < cosine) marks[node] = axes;
    }
  },
};

export interface Limits {
  readonly grid: Grid;
  readonly boxes: readonly SizedBox[];
}

/** Takes the marks off the leaves that are as small as a box that holds their centres allows. */
export const unmarkLimited: CompiledSystem<Limits> = {
  module: import.meta.url,
  name: 'unmarkLimited',
  over: Node,
  reads: [Node.box],
  writes: [Node.marks],
  run(access, begin, end, limits) {
    const boxes = access.read(Node.box);
    const marks = access.write(Node.marks);
    const box = new Float64Array(6);
    const limit = new Float64Array(6);
    const extent = new Float64Array(3);
    for (const { bounds, size } of limits.boxes) {
      for (let side = 0; side < 6; side++) limit[side] = bounds[side];
      for (let node = begin; node < end; node++) {
        if (marks[node] === 0) continue;
        const scratch = openScratch();
        measure(limits.grid, boxes, node, extent);
        const isLimited = boxHolds(limit, boxCentre(placeBox(limits.grid, boxes, 6 * node, box)));
        if (isLimited && axesOverSize(extent, size[0]) === 0) marks[node] = 0;
        closeScratch(scratch);
      }
    }
  },
};

export interface Bands {
  readonly grid: Grid;
  readonly cells: int;
}

/** Sets `Node.widest`, which lets `markBands` pass over the bands that are already wide enough. */
export const findWidestLeaves = compiled('findWidestLeaves', (world: World): void => {
  const box = world.read(Node.box);
  const split = world.read(Node.split);
  const place = world.read(Node.place);
  const parent = world.read(Node.parent);
  const widest = world.write(Node.widest).fill(0);
  for (let node = split.length - 1; node >= 0; node--) {
    if (isOpenLeaf(split, place, node)) widest[node] = box[6 * node + 3] - box[6 * node];
    if (node > 0 && widest[node] > widest[parent[node]]) widest[parent[node]] = widest[node];
  }
});

/** This class marks the leaves near a node that are no smaller than it. */
class NearLeaves {
  readonly box: Int32Array;
  readonly split: Uint8Array;
  readonly firstChild: Int32Array;
  private readonly place: Uint8Array;
  private readonly marks: Uint8Array;
  private readonly widest: Int32Array;
  private readonly reach = new Float64Array(6);
  private readonly stack = new Int32Array(1024);

  constructor(access: Access) {
    this.box = access.read(Node.box);
    this.split = access.read(Node.split);
    this.firstChild = access.read(Node.firstChild);
    this.place = access.read(Node.place);
    this.marks = access.write(Node.marks);
    this.widest = access.read(Node.widest);
    this.reach.fill(Infinity, 0, 3).fill(-Infinity, 3, 6);
  }

  /** Adds to the reach a node's box, with a margin of so many times its size. */
  reachRound(node: int, sizes: number): void {
    const { box, reach } = this;
    for (let axis = 0; axis < 3; axis++) {
      const margin = sizes * (box[6 * node + axis + 3] - box[6 * node + axis]);
      reach[axis] = Math.min(reach[axis], box[6 * node + axis] - margin);
      reach[axis + 3] = Math.max(reach[axis + 3], box[6 * node + axis + 3] + margin);
    }
  }

  /** Marks those that are within the reach, which is then empty again. */
  mark(node: int): void {
    const { box, split, firstChild, widest, reach, stack } = this;
    const width = box[6 * node + 3] - box[6 * node];
    stack[0] = 0;
    for (let depth = reach[0] < reach[3] ? 1 : 0; depth > 0;) {
      const other = stack[--depth];
      if (widest[other] < width) continue;
      let tooLong = 0;
      let meets = true;
      for (let axis = 0; axis < 3; axis++) {
        const low = box[6 * other + axis];
        const high = box[6 * other + axis + 3];
        if (low >= reach[axis + 3] || high <= reach[axis]) meets = false;
        if (high - low >= box[6 * node + axis + 3] - box[6 * node + axis]) tooLong |= 1 << axis;
      }
      if (!meets || tooLong !== 7) continue;
      if (isOpenLeaf(split, this.place, other)) this.marks[other] = 7;
      for (let child = split[other] === 0 ? 0 : childCount(split[other]); child > 0; child--)
        stack[depth++] = toInt(firstChild[other] + child - 1);
    }
    reach.fill(Infinity, 0, 3).fill(-Infinity, 3, 6);
  }
}

const NEAR_LEAVES = [...TREE, Node.place, Node.widest];

/** Marks the leaves that leave too thin a band of one size round the cells of half that size. Each node acts for its children. */
export const markBands: CompiledSystem<Bands> = {
  module: import.meta.url,
  name: 'markBands',
  over: Node,
  reads: NEAR_LEAVES,
  writes: [Node.marks],
  run(access, begin, end, { grid, cells }) {
    const near = new NearLeaves(access);
    const { box, split, firstChild } = near;
    for (let node = begin; node < end; node++) {
      if (split[node] !== 7 || box[6 * node + 3] - box[6 * node] > grid.baseUnits) continue;
      for (let child = firstChild[node]; child < firstChild[node] + 8; child++)
        if (split[child] === 7) near.reachRound(child, cells - 0.5);
      near.mark(node);
    }
  },
};

/** The nodes from `first` up to `end` are to have so many `cells` of their own size round them. */
export interface Buffers {
  readonly first: int;
  readonly end: int;
  readonly cells: int;
}

export const markBuffers: CompiledSystem<Buffers> = {
  module: import.meta.url,
  name: 'markBuffers',
  over: Node,
  reads: NEAR_LEAVES,
  writes: [Node.marks],
  run(access, begin, end, buffers) {
    const near = new NearLeaves(access);
    const { split, firstChild } = near;
    for (let node = begin; node < end; node++) {
      if (split[node] !== 7 || firstChild[node] < buffers.first || firstChild[node] >= buffers.end) continue;
      near.reachRound(node, buffers.cells / 2);
      near.mark(node);
    }
  },
};

/** Takes the marks off the leaves that are over this share of their size from the wall. */
export const unmarkClearOfWall: CompiledSystem<{ readonly grid: Grid; readonly share: number }> = {
  module: import.meta.url,
  name: 'unmarkClearOfWall',
  over: Node,
  reads: [...SEARCHED, Node.box],
  writes: [Node.marks],
  run(access, begin, end, { grid, share }) {
    const boxes = access.read(Node.box);
    const marks = access.write(Node.marks);
    const search = new BoxSearch(surfaceQueries(access));
    const box = new Float64Array(6);
    for (let node = begin; node < end; node++) {
      if (marks[node] === 0) continue;
      placeBox(grid, boxes, 6 * node, box);
      for (let axis = 0; axis < 3; axis++) {
        const margin = share * boxExtent(grid, boxes, 6 * node, axis);
        box[axis] -= margin;
        box[axis + 3] += margin;
      }
      if (!search.any(box)) marks[node] = 0;
    }
  },
};
