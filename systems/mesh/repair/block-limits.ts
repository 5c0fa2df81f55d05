import { Block } from '../../../components/repair.js';
import type { Access } from '../../system.js';
import type { Journal } from './journal.js';
import type { Penalties } from './penalties.js';

/** Thrown when an edit reaches another block, or its block runs out of ids. The cell then waits for the next round. */
export const OUT_OF_BLOCK = new Error('the edit does not fit in its block');

/** Offsets into `Block.free`. */
export const POINTS = 0;
export const FACES = 1;
export const FACE_POINTS = 2;
export const CELLS = 3;
export const CELL_FACES = 4;

/** Whether the low corner of a cell's leaf is in the block's box. The boundary, which is no cell, is in every block. */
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

/** The cells that one thread may edit, and the ids that it may add. A cell may change only if it and all its neighbours are in the block. */
export class BlockLimits {
  private readonly boxes: Int32Array;
  private readonly free: Int32Array;
  private readonly limit: Int32Array;
  /** Cells already found free to edit, by their low bits. */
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
