// This file lists each cell's faces, in parallel.
import { Cell, CellBlock, CellFace, Face, FaceRun } from '../components/mesh.js';
import { prefixSum } from '../kernels/basic/lists.js';
import type { Reader, System, World } from './system.js';
import { discard } from './tables.js';

// Atomic counters would cost more than they save. So each block of cells has one thread, which reads the faces near it.

const FACES_IN_RUN = 64;
/** There is at most one block for each bit of an integer. */
const MAX_BLOCKS = 32;
const MIN_SHIFT = 15;
const ENDS = [Face.size, Face.owner, Face.neighbour];

interface Blocks {
  /** A cell's block is its id shifted by this. */
  readonly shift: number;
  /** It is true if `Cell.size` starts as each cell's spare slots. */
  readonly hasSpare: boolean;
}

/** Lists each cell's faces, in order, from the faces' owners and neighbours, and leaves `spare` slots after them. */
export async function linkCells(world: World, spare?: Uint8Array): Promise<void> {
  const shift = Math.max(MIN_SHIFT, Math.ceil(Math.log2(world.rows(Cell) / MAX_BLOCKS)));
  const blocks = { shift, hasSpare: spare !== undefined };
  if (spare) world.write(Cell.size).set(spare);
  world.resize(FaceRun, Math.ceil(world.rows(Face) / FACES_IN_RUN));
  world.resize(CellBlock, Math.ceil(world.rows(Cell) / 2 ** shift));
  await world.run(surveyRuns, blocks);
  await world.run(countLinks, blocks);
  world.resize(CellFace, prefixSum(world.write(CellBlock.firstLink)));
  await world.run(fillLinks, blocks);
  discard(world, FaceRun, CellBlock);
}

export const surveyRuns: System<Blocks> = {
  module: import.meta.url,
  name: 'surveyRuns',
  over: FaceRun,
  reads: ENDS,
  writes: [FaceRun.blocks],
  prepare(access, { shift }) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const blocks = access.write(FaceRun.blocks);
    return (begin, end) => {
      for (let run = begin; run < end; run++) blocks[run] = blocksOf(owner, neighbour, run, shift);
    };
  },
};

/** A boundary face counts for the last block too, which does no harm. */
function blocksOf(owner: Int32Array, neighbour: Int32Array, run: number, shift: number): number {
  let bits = 0;
  for (let face = FACES_IN_RUN * run, end = Math.min(owner.length, face + FACES_IN_RUN); face < end; face++)
    bits |= (1 << (owner[face] >> shift)) | (1 << (neighbour[face] >> shift));
  return bits;
}

export const countLinks: System<Blocks> = {
  module: import.meta.url,
  name: 'countLinks',
  over: CellBlock,
  chunkSize: 1,
  reads: [...ENDS, FaceRun.blocks],
  writes: [Cell.size, CellBlock.firstLink],
  prepare(access, { shift, hasSpare }) {
    const sizes = access.write(Cell.size);
    const totals = access.write(CellBlock.firstLink);
    return (block) => {
      const own = sizes.subarray(block << shift, (block + 1) << shift);
      const counts = hasSpare ? own.slice() : new Int32Array(own.length);
      visitFaces(access, block, shift, counts);
      own.set(counts);
      totals[block] = prefixSum(counts);
    };
  },
};

export const fillLinks: System<Blocks> = {
  module: import.meta.url,
  name: 'fillLinks',
  over: CellBlock,
  chunkSize: 1,
  reads: [...ENDS, FaceRun.blocks, CellBlock.firstLink],
  writes: [Cell.start, Cell.size, CellFace.face],
  fills: [Cell.start, CellFace.face],
  prepare(access, { shift, hasSpare }) {
    const starts = access.write(Cell.start);
    const sizes = access.write(Cell.size);
    const faces = access.write(CellFace.face);
    const firstLinks = access.read(CellBlock.firstLink);
    return (block) => {
      const [own, ownStarts] = [sizes, starts].map((values) => values.subarray(block << shift, (block + 1) << shift));
      const end = prefixSum(own, ownStarts, firstLinks[block]);
      if (hasSpare) faces.fill(0, firstLinks[block], end);
      const cursors = ownStarts.slice();
      visitFaces(access, block, shift, cursors, faces);
      for (let cell = 0; cell < own.length; cell++) own[cell] = cursors[cell] - ownStarts[cell];
    };
  },
};

/**
 * Moves on the cursor of each of the block's cells once for each of its faces, which it puts there if `into` is given.
 */
function visitFaces(world: Reader, block: number, shift: number, cursors: Int32Array, into?: Int32Array): void {
  const [size, owner, neighbour, blocks] = [...ENDS, FaceRun.blocks].map((column) => world.read(column));
  const first = block << shift;
  for (let run = 0; run < blocks.length; run++) {
    if (!(blocks[run] & (1 << block))) continue;
    for (let face = FACES_IN_RUN * run, end = Math.min(size.length, face + FACES_IN_RUN); face < end; face++) {
      if (size[face] === 0) continue;
      const a = owner[face] - first;
      const b = neighbour[face] - first;
      if (a >= 0 && a < cursors.length) {
        if (into) into[cursors[a]] = face;
        cursors[a]++;
      }
      if (b >= 0 && b < cursors.length) {
        if (into) into[cursors[b]] = face;
        cursors[b]++;
      }
    }
  }
}
