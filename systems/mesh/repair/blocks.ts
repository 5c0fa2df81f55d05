// This file divides the repair among threads by blocks of space.
import { Cell, CellFace, Face, FacePoint, Point } from '../../../components/mesh.js';
import { Block, CellWork, Pending, Seed } from '../../../components/repair.js';
import { Leaf, Node } from '../../../components/tree.js';
import { identity, selectRank } from '../../../kernels/basic/lists.js';
import { compiled, toInt, type int } from '../../../kernels/basic/subset.js';
import type { World } from '../../system.js';

/**
 * Edits add to these tables. They are in the order of `Block.free`, with the ids set aside for each seed and for each
 * block.
 */
const POOLS = [
  { table: Point, perSeed: 0.25, perBlock: 256 },
  { table: Face, perSeed: 0.5, perBlock: 512 },
  { table: FacePoint, perSeed: 4, perBlock: 8192 },
  { table: Cell, perSeed: 0.125, perBlock: 128 },
  { table: CellFace, perSeed: 6, perBlock: 16384 },
];

/** Each round divides space at other places, so that a cell on a border in one round is inside a block in the next. */
const SPLIT_SHARES = [0.5, 0.38, 0.62];
export const WHOLE_DOMAIN = [0, 0, 0, 2 ** 30, 2 ** 30, 2 ** 30];
const BLOCKS_WANTED = 24;
const MAX_SEEDS_IN_BLOCK = 8192;

/**
 * Groups the pending cells into boxes of similar counts, `widening` times the usual. None of it depends on the number
 * of threads.
 */
export function planBlocks(world: World, round: int, leastSeeds: number, widening: number): void {
  const mostSeeds = Math.max(leastSeeds, Math.min(MAX_SEEDS_IN_BLOCK, world.rows(Pending) / BLOCKS_WANTED)) * widening;
  const { seeds, boxes, runs } = groupSeeds(world, mostSeeds, SPLIT_SHARES[round % SPLIT_SHARES.length]);
  world.load(Seed.cell, seeds);
  world.resize(Pending, 0);
  world.load(Block.box, boxes);
  world.load(Block.seeds, runs);
}

/** These are the columns of `Seed` and `Block`. */
interface SeedGroups {
  readonly seeds: Int32Array;
  readonly boxes: int[];
  readonly runs: int[];
}

const groupSeeds = compiled('groupSeeds', (world: World, mostSeeds: number, share: number): SeedGroups => {
  const pending = world.read(Pending.cell);
  const cellLeaf = world.read(Cell.leaf);
  const leafNode = world.read(Leaf.node);
  const nodeBox = world.read(Node.box);
  const anchors = new Int32Array(3 * pending.length);
  for (let row = 0; row < pending.length; row++)
    for (let axis = 0, at = 6 * leafNode[cellLeaf[pending[row]]]; axis < 3; axis++)
      anchors[3 * row + axis] = nodeBox[at + axis];
  const division = new SpaceDivision(anchors, mostSeeds, share);
  division.divide([0, 0, 0, 1 << 30, 1 << 30, 1 << 30], 0, pending.length);
  const { order, boxes, runs } = division;
  const seeds = new Int32Array(pending.length);
  for (let at = 0; at < runs.length; at += 2) {
    const own = order.slice(runs[at], runs[at + 1]);
    for (let index = 0; index < own.length; index++) own[index] = pending[own[index]];
    seeds.set(own.sort(), runs[at]);
  }
  return { seeds, boxes, runs };
});

/** This class divides boxes until each has few enough anchors, which are points in the tree's integer coordinates. */
class SpaceDivision {
  readonly order: Int32Array;
  readonly boxes: int[] = [];
  /** Each box has its begin and end in `order` here. */
  readonly runs: int[] = [];

  constructor(
    private readonly anchors: Int32Array,
    private readonly most: number,
    private readonly share: number,
  ) {
    this.order = identity(toInt(anchors.length / 3));
  }

  divide(box: int[], begin: int, end: int): void {
    const { anchors, order } = this;
    if (end - begin > this.most) {
      const axis = this.widestAxis(begin, end);
      const rank = begin + toInt(this.share * (end - begin));
      selectRank(order, begin, end, rank, anchors, 3, axis);
      const above = anchors[3 * order[rank] + axis];
      const middle = this.gatherTies(begin, rank, axis, above);
      if (middle > begin) {
        let below = 0;
        for (let at = begin; at < middle; at++) below = Math.max(below, anchors[3 * order[at] + axis]);
        // Where the seeds are far apart, a plane midway between two leaves both room for their edits.
        const plane = above - ((above - below) >> 1);
        this.divide(box.with(axis + 3, plane), begin, middle);
        this.divide(box.with(axis, plane), middle, end);
        return;
      }
    }
    for (const bound of box) this.boxes.push(bound);
    this.runs.push(begin);
    this.runs.push(end);
  }

  private widestAxis(begin: int, end: int): int {
    const { anchors, order } = this;
    let widest = 0;
    let spread = -1;
    for (let axis = 0; axis < 3; axis++) {
      let low = 1 << 30;
      let high = 0;
      for (let at = begin; at < end; at += 1 + ((end - begin) >> 6)) {
        low = Math.min(low, anchors[3 * order[at] + axis]);
        high = Math.max(high, anchors[3 * order[at] + axis]);
      }
      if (high - low <= spread) continue;
      spread = high - low;
      widest = axis;
    }
    return widest;
  }

  /** Moves the anchors before `rank` that lie in the plane up to it, and returns where they begin. */
  private gatherTies(begin: int, rank: int, axis: int, plane: int): int {
    const { anchors, order } = this;
    let middle = rank;
    for (let at = rank - 1; at >= begin; at--) {
      const tied = order[at];
      if (anchors[3 * tied + axis] !== plane) continue;
      order[at] = order[--middle];
      order[middle] = tied;
    }
    return middle;
  }
}

/** Sets ids aside for the edits of each block. */
export function reservePools(world: World, round: int): void {
  const runs = world.read(Block.seeds);
  const free = world.write(Block.free);
  const limit = world.write(Block.limit);
  POOLS.forEach(({ table, perSeed, perBlock }, pool) => {
    let next = world.rows(table);
    for (let block = 0; block < world.rows(Block); block++) {
      const seeds = runs[2 * block + 1] - runs[2 * block];
      free[5 * block + pool] = next;
      limit[5 * block + pool] = next += Math.ceil(perSeed * seeds + perBlock * (1 + round));
    }
    world.resize(table, next);
  });
}

/** Gives back the ids that the last block did not use. */
export function trimPools(world: World): void {
  const free = world.read(Block.free);
  POOLS.forEach(({ table }, pool) => world.resize(table, free[free.length - 5 + pool]));
}

/** Lets some edits on this thread have the whole mesh as their block, with the ids of this many seeds. */
export function withOneBlock<Result>(world: World, seeds: number, edit: () => Result): Result {
  world.load(Block.box, WHOLE_DOMAIN);
  world.load(Block.seeds, [0, seeds]);
  reservePools(world, 0);
  const result = edit();
  trimPools(world);
  world.release(CellWork.visits);
  return result;
}
