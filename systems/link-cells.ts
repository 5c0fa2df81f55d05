// This file lists each cell's faces, in parallel.
import { Cell, CellBlock, CellFace, Face, FaceRun } from '../components/mesh.js';
import { prefixSum } from '../kernels/basic/lists.js';
import type { int } from '../kernels/basic/subset.js';
import type { CompiledSystem, Reader, World } from './system.js';
import { discard } from './tables.js';

// Atomic counters would cost more than they save. So each block of cells has one thread, which reads the faces near it.

const FACES_IN_RUN = 64;
/** There is at most one block for each bit of an integer. */
const MAX_BLOCKS = 32;
const MIN_SHIFT = 14;
const ENDS = [Face.size, Face.owner, Face.neighbour];

interface Blocks {
  /** A cell's block is its id shifted by this. */
  readonly shift: int;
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

export const surveyRuns: CompiledSystem<Blocks> = {
  module: import.meta.url,
  name: 'surveyRuns',
  over: FaceRun,
  reads: ENDS,
  writes: [FaceRun.blocks],
  run(access, begin, end, { shift }) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const blocks = access.write(FaceRun.blocks);
    for (let run = begin; run < end; run++) blocks[run] = blocksOf(owner, neighbour, run, shift);
  },
};

/** A boundary face counts for the last block too, which does no harm. */
function blocksOf(owner: Int32Array, neighbour: Int32Array, run: int, shift: int): int {
  let bits = 0;
  for (let face = FACES_IN_RUN * run, end = Math.min(owner.length, face + FACES_IN_RUN); face < end; face++)
    bits |= (1 << (owner[face] >> shift)) | (1 << (neighbour[face] >> shift));
  return bits;
}

export const countLinks: CompiledSystem<Blocks> = {
  module: import.meta.url,
  name: 'countLinks',
  over: CellBlock,
  chunkSize: 1,
  reads: [...ENDS, FaceRun.blocks],
  writes: [Cell.size, CellBlock.firstLink],
  run(access, block, _end, { shift, hasSpare }) {
    const sizes = access.write(Cell.size);
    const first = block << shift;
    const end = Math.min(sizes.length, first + (1 << shift));
    if (!hasSpare) sizes.fill(0, first, end);
    visitFaces(access, block, shift, sizes);
    let total = 0;
    for (let cell = first; cell < end; cell++) total += sizes[cell];
    access.write(CellBlock.firstLink)[block] = total;
  },
};

export const fillLinks: CompiledSystem<Blocks> = {
  module: import.meta.url,
  name: 'fillLinks',
  over: CellBlock,
  chunkSize: 1,
  reads: [...ENDS, FaceRun.blocks, CellBlock.firstLink],
  writes: [Cell.start, Cell.size, CellFace.face],
  fills: [Cell.start, CellFace.face],
  run(access, block, _end, { shift, hasSpare }) {
    const starts = access.write(Cell.start);
    const sizes = access.write(Cell.size);
    const faces = access.write(CellFace.face);
    const first = block << shift;
    const end = Math.min(sizes.length, first + (1 << shift));
    let next = access.read(CellBlock.firstLink)[block];
    // Until the faces are in, a cell's size is the slot for its next.
    for (let cell = first; cell < end; cell++) {
      const size = sizes[cell];
      starts[cell] = sizes[cell] = next;
      next += size;
    }
    if (hasSpare) faces.fill(0, starts[first], next);
    visitFaces(access, block, shift, sizes, faces);
    for (let cell = first; cell < end; cell++) sizes[cell] -= starts[cell];
  },
};

/**
 * Moves on the cursor of each of the block's cells once for each of its faces, which it puts there if `into` is given.
 */
function visitFaces(world: Reader, block: int, shift: int, cursors: Int32Array, into?: Int32Array): void {
  const size = world.read(Face.size);
  const owner = world.read(Face.owner);
  const neighbour = world.read(Face.neighbour);
  const blocks = world.read(FaceRun.blocks);
  for (let run = 0; run < blocks.length; run++) {
    if (!(blocks[run] & (1 << block))) continue;
    for (let face = FACES_IN_RUN * run, end = Math.min(size.length, face + FACES_IN_RUN); face < end; face++) {
      if (size[face] === 0) continue;
      const a = owner[face];
      const b = neighbour[face];
      if (a >> shift === block) {
        if (into) into[cursors[a]] = face;
        cursors[a]++;
      }
      if (b >> shift === block) {
        if (into) into[cursors[b]] = face;
        cursors[b]++;
      }
    }
  }
}
