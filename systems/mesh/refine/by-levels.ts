// This file refines the tree in regions and at bends, and widens the bands between its levels.
import { SizeFieldNode } from '../../../components/adapt.js';
import { BvhNode, Triangle, Vertex } from '../../../components/surface.js';
import { columnsOf } from '../../../components/table.js';
import { Node } from '../../../components/tree.js';
import { compiled, toInt, type int } from '../../../kernels/basic/subset.js';
import { buildBvh } from '../../../kernels/geometry/bvh.js';
import type { Triangles } from '../../../kernels/surface/triangles.js';
import type { World } from '../../system.js';
import { discard } from '../../tables.js';
import { loadTriangles } from '../surface/load-triangles.js';
import { growTree, halveMarked } from './index.js';
import {
  findWidestLeaves,
  markBands,
  markBends,
  markBuffers,
  markRegion,
  unmarkClearOfWall,
  unmarkLimited,
  type BendDemand,
  type RegionDemand,
} from './mark-regions.js';
import { placeLeaves } from './place-finder.js';
import type { Sizing } from './sizing.js';

/** These are the cells of another mesh, whose sizes are to be followed. */
export interface BackgroundCells {
  /** Each has its low and its high corner. */
  readonly boxes: Float64Array;
  /** Each has the sides that a cell in it may have. */
  readonly sizes: Float64Array;
}

export interface LevelPlan {
  readonly regions: readonly { readonly surface: Triangles; readonly demand: RegionDemand }[];
  readonly bends: readonly BendDemand[];
  readonly cellsBetweenLevels: number;
  /** The cells that bends and edges ask for reach so many further along the wall. */
  readonly edgeBuffer: number;
  readonly background?: BackgroundCells;
}

/** The buffer round bends and edges lies along the wall, in the leaves that are within this share of their size of it. */
const BUFFER_DEPTH = 0.5;

const TABLES = [Vertex, Triangle, BvhNode];

/** Other triangles take the wall's place while `work` runs. */
async function besideWall(world: World, work: () => Promise<void>): Promise<void> {
  const wall = columnsOf(...TABLES)
    .filter((column) => world.has(column))
    .map((column) => ({ column, values: world.read(column).slice() }));
  await work();
  discard(world, ...TABLES);
  for (const { column, values } of wall) world.load(column, values);
}

/** Leaves the tree for `refineFurther` to balance. `interfaces` are the triangles of the zones, which may bend too. */
export async function refineByLevels(
  world: World,
  sizing: Sizing,
  { regions, bends, cellsBetweenLevels, edgeBuffer }: LevelPlan,
  interfaces: Triangles | undefined,
  allow: (leaves: number) => void,
): Promise<void> {
  const { grid, limits } = sizing;
  /** `mark` is given the first node that it has not yet seen. */
  async function grow(mark: (first: number) => Promise<void>, isLimited = true): Promise<void> {
    for (let first = 0; first < world.rows(Node);) {
      const nodes = world.rows(Node);
      await mark(first);
      if (limits && isLimited) await world.run(unmarkLimited, { grid, boxes: limits }, first);
      // An eighth of the nodes, at least, are no leaves.
      await halveMarked(world, grid, 0, (added) => allow((7 * nodes) / 8 + added));
      first = nodes;
    }
  }
  const atBends = async (): Promise<void> => {
    for (const demand of bends) await grow((first) => world.run(markBends, demand, first));
  };
  const load = (surface: Triangles): Promise<void> => (discard(world, ...TABLES), loadTriangles(world, surface));
  async function inRegions(chosen: LevelPlan['regions']): Promise<void> {
    for (const { surface, demand } of chosen) {
      await load(surface);
      await grow((first) => world.run(markRegion, demand, first));
    }
  }
  async function withBuffer(refine: () => Promise<void>): Promise<void> {
    const first = world.rows(Node);
    await refine();
    const buffers = { first, end: world.rows(Node), cells: edgeBuffer };
    if (edgeBuffer === 0 || buffers.end === first) return;
    await grow(async () => {
      findWidestLeaves(world);
      await world.run(markBuffers, buffers);
      await world.run(unmarkClearOfWall, { grid, share: BUFFER_DEPTH });
    });
    world.release(Node.widest);
  }
  const flattened = regions.filter(({ demand }) => demand.halvings.length > 0);
  const onEdges = regions.filter(
    ({ demand }) => demand.side === 0 && demand.distance === 0 && demand.halvings.length === 0,
  );
  await growTree(world, sizing, allow);
  await withBuffer(async () => {
    if (world.rows(Triangle) > 0) await atBends();
    if (onEdges.length > 0) await besideWall(world, () => inRegions(onEdges));
  });
  // Regions and bands would otherwise refine the solid too, which may be far larger than the fluid.
  if (sizing.farWinding !== undefined && world.rows(Triangle) > 0) await world.run(placeLeaves, sizing);
  const widenBands = async (): Promise<void> => {
    if (cellsBetweenLevels === 1) return;
    await grow(() => (findWidestLeaves(world), world.run(markBands, { grid, cells: cellsBetweenLevels })), false);
    world.release(Node.widest);
  };
  if (regions.length === onEdges.length && !(interfaces && bends.length > 0)) return widenBands();
  await besideWall(world, async () => {
    if (interfaces && bends.length > 0) await load(interfaces).then(atBends);
    await inRegions(regions.filter((region) => !flattened.includes(region) && !onEdges.includes(region)));
    await widenBands();
    await inRegions(flattened);
  });
}

/** A triangle of a box's low and high corners has that box as its bounds, so a BVH of triangles can hold boxes. */
function cornersOfBoxes(count: number): Int32Array {
  const corners = new Int32Array(3 * count);
  for (let box = 0; box < count; box++) {
    corners[3 * box] = 2 * box;
    corners[3 * box + 1] = corners[3 * box + 2] = 2 * box + 1;
  }
  return corners;
}

/** Makes the size field, as a tree of boxes whose leaves are the background's cells. */
export function loadBackground(world: World, { boxes, sizes }: BackgroundCells): void {
  const cells = sizes.length / 3;
  const { bounds, range, order } = buildBvh(boxes, cornersOfBoxes(cells));
  world.resize(SizeFieldNode, range.length / 2 + cells);
  world.write(SizeFieldNode.box).set(bounds);
  for (const column of columnsOf(SizeFieldNode)) world.write(column);
  fillSizeField(world, range, order, boxes, sizes);
}

const fillSizeField = compiled(
  'fillSizeField',
  (world: World, range: Int32Array, order: Int32Array, boxes: Float64Array, sizes: Float64Array): void => {
    const box = world.write(SizeFieldNode.box);
    const children = world.write(SizeFieldNode.children);
    const finest = world.write(SizeFieldNode.finest);
    const coarsest = world.write(SizeFieldNode.coarsest);
    const branches: int = toInt(range.length / 2);
    for (let at = 0; at < order.length; at++) {
      const node = branches + at;
      for (let side = 0; side < 6; side++) box[6 * node + side] = boxes[6 * order[at] + side];
      for (let axis = 0; axis < 3; axis++) {
        finest[3 * node + axis] = sizes[3 * order[at] + axis];
        coarsest[3 * node + axis] = sizes[3 * order[at] + axis];
      }
    }
    for (let node = branches - 1; node >= 0; node--) {
      const isBranch = range[2 * node + 1] === 0;
      const first = isBranch ? range[2 * node] : branches + range[2 * node];
      const count = isBranch ? 2 : range[2 * node + 1] - range[2 * node];
      children[2 * node] = first;
      children[2 * node + 1] = count;
      for (let axis = 0; axis < 3; axis++) {
        let least = Infinity;
        let most = 0.0;
        for (let child = first; child < first + count; child++) {
          least = Math.min(least, finest[3 * child + axis]);
          most = Math.max(most, coarsest[3 * child + axis]);
        }
        finest[3 * node + axis] = least;
        coarsest[3 * node + axis] = most;
      }
    }
  },
);
