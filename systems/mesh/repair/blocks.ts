// This file divides the repair among threads by blocks of space, and keeps each edit inside its block.
import { Cell, CellFace, Face, FacePoint, Point } from '../../../components/mesh.js';
import { Block, Pending, Seed } from '../../../components/repair.js';
import type { NumberArray } from '../../../components/table.js';
import { Leaf, Node } from '../../../components/tree.js';
import { identity, selectRank } from '../../../kernels/basic/lists.js';
import type { Access, World } from '../../system.js';
import type { Penalties } from './penalties.js';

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
const BLOCKS_WANTED = 24;
const MAX_SEEDS_IN_BLOCK = 8192;

/**
 * Groups the pending cells into boxes of similar counts, `widening` times the usual. None of it depends on the number
 * of threads.
 */
export function planBlocks(world: World, round: number, leastSeeds: number, widening: number): void {
  const pending = world.read(Pending.cell);
  const cellLeaf = world.read(Cell.leaf);
  const leafNode = world.read(Leaf.node);
  const nodeBox = world.read(Node.box);
  const anchors = new Int32Array(3 * pending.length);
  for (let at = 0; at < anchors.length; at++)
    anchors[at] = nodeBox[6 * leafNode[cellLeaf[pending[(at / 3) | 0]]] + (at % 3)];
  const order = identity(pending.length);
  const mostSeeds = Math.max(leastSeeds, Math.min(MAX_SEEDS_IN_BLOCK, pending.length / BLOCKS_WANTED)) * widening;
  const blocks: { box: number[]; begin: number; end: number }[] = [];

  function divide(box: number[], begin: number, end: number): void {
    const cut =
      end - begin > mostSeeds
        ? divideAnchors(anchors, order, begin, end, SPLIT_SHARES[round % SPLIT_SHARES.length])
        : undefined;
    if (!cut) return void blocks.push({ box, begin, end });
    divide(box.with(cut.axis + 3, cut.plane), begin, cut.middle);
    divide(box.with(cut.axis, cut.plane), cut.middle, end);
  }
  divide([0, 0, 0, 2 ** 30, 2 ** 30, 2 ** 30], 0, pending.length);

  const seeds = order.map((index) => pending[index]);
  for (const { begin, end } of blocks) seeds.subarray(begin, end).sort();
  world.load(Seed.cell, seeds);
  world.resize(Pending, 0);
  world.load(
    Block.box,
    blocks.flatMap(({ box }) => box),
  );
  world.load(
    Block.seeds,
    blocks.flatMap(({ begin, end }) => [begin, end]),
  );
}

/** Sets ids aside for the edits of each block. */
export function reservePools(world: World, round: number): void {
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

function divideAnchors(
  anchors: Int32Array,
  order: Int32Array,
  begin: number,
  end: number,
  share: number,
): { axis: number; plane: number; middle: number } | undefined {
  const spreads = [0, 1, 2].map((axis) => {
    let low = Infinity;
    let high = -Infinity;
    for (let at = begin; at < end; at += 1 + ((end - begin) >> 6)) {
      low = Math.min(low, anchors[3 * order[at] + axis]);
      high = Math.max(high, anchors[3 * order[at] + axis]);
    }
    return high - low;
  });
  const axis = spreads.indexOf(Math.max(...spreads));
  const rank = begin + Math.floor(share * (end - begin));
  selectRank(order, begin, end, rank, anchors, 3, axis);
  const plane = anchors[3 * order[rank] + axis];
  let middle = rank;
  for (let at = rank - 1; at >= begin; at--) {
    if (anchors[3 * order[at] + axis] !== plane) continue;
    middle--;
    [order[at], order[middle]] = [order[middle], order[at]];
  }
  return middle > begin ? { axis, plane, middle } : undefined;
}

/**
 * This is thrown when an edit reaches another block, or its block runs out of ids. The cell then waits for the next
 * round.
 */
export const OUT_OF_BLOCK = new Error('the edit does not fit in its block');

/** This is the offset of the points' pool in `Block.free`. */
export const POINTS = 0;
/** This is the offset of the faces' pool. */
export const FACES = 1;
/** This is the offset of the pool for faces' lists of points. */
export const FACE_POINTS = 2;
/** This is the offset of the cells' pool. */
export const CELLS = 3;
/** This is the offset of the pool for cells' lists of faces. */
export const CELL_FACES = 4;

/**
 * Returns whether the low corner of a cell's leaf is in the block's box. The boundary, which is no cell, is in every
 * block.
 */
export function isInBlock(
  { nodeBox, leafNode, cellLeaf }: Penalties,
  boxes: Int32Array,
  block: number,
  cell: number,
): boolean {
  if (cell < 0) return true;
  for (let axis = 0, at = 6 * leafNode[cellLeaf[cell]]; axis < 3; axis++)
    if (nodeBox[at + axis] < boxes[6 * block + axis] || nodeBox[at + axis] >= boxes[6 * block + axis + 3]) return false;
  return true;
}

/**
 * This class keeps the cells that one thread may edit, and the ids that it may add. A cell may change only if it and
 * all its neighbours are in the block.
 */
export class BlockLimits {
  private readonly boxes: Int32Array;
  private readonly free: Int32Array;
  private readonly limit: Int32Array;
  /** These cells, kept by their low bits, have already been found free to edit. */
  private readonly claimed = new Int32Array(1024);
  private block = 0;

  constructor(
    access: Access,
    private readonly penalties: Penalties,
    private readonly journal: Journal,
  ) {
    this.boxes = access.read(Block.box);
    this.free = access.write(Block.free);
    this.limit = access.read(Block.limit);
  }

  enter(block: number): void {
    this.block = block;
    this.claimed.fill(-1);
  }

  /** Throws unless the cell may be edited. It may then be read with its neighbours, too. */
  claim(cell: number): void {
    if (this.claimed[cell & 1023] === cell) return;
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.penalties.mesh;
    this.requireInBlock(cell);
    for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++)
      this.requireInBlock(owner[cellFace[at]] === cell ? neighbour[cellFace[at]] : owner[cellFace[at]]);
    this.claimed[cell & 1023] = cell;
  }

  nextId(pool: number): number {
    return this.free[5 * this.block + pool];
  }

  allocate(pool: number, count: number): number {
    const at = 5 * this.block + pool;
    if (this.free[at] + count > this.limit[at]) throw OUT_OF_BLOCK;
    this.journal.setInteger(this.free, at, this.free[at] + count);
    return this.free[at] - count;
  }

  private requireInBlock(cell: number): void {
    if (!isInBlock(this.penalties, this.boxes, this.block, cell)) throw OUT_OF_BLOCK;
  }
}

/** A journal makes writes that can be taken back. */
export class Journal {
  length = 0;
  private readonly columns: NumberArray[] = [];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];

  /** `onUndo` hears of each index of `watched` that is restored. */
  constructor(
    private readonly watched: NumberArray,
    private readonly onUndo: (index: number) => void,
  ) {}

  // The two busy types have their own writers, so that those stay monomorphic.
  setInteger(column: Int32Array, index: number, value: number): void {
    this.remember(column, index, column[index]);
    column[index] = value;
  }

  setReal(column: Float64Array, index: number, value: number): void {
    this.remember(column, index, column[index]);
    column[index] = value;
  }

  set(column: Uint8Array | Float32Array, index: number, value: number): void {
    this.remember(column, index, column[index]);
    column[index] = value;
  }

  undoTo(length: number): void {
    while (this.length > length) {
      const column = this.columns[--this.length];
      column[this.indices[this.length]] = this.values[this.length];
      if (column === this.watched) this.onUndo(this.indices[this.length]);
    }
  }

  private remember(column: NumberArray, index: number, value: number): void {
    this.columns[this.length] = column;
    this.indices[this.length] = index;
    this.values[this.length++] = value;
  }
}
