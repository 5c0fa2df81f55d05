// This orders DG's elements for elimination, in parts, and lays out the preconditioner's factors.
import {
  BlockNorm,
  CoarseBlock,
  CoarseRow,
  Element,
  ElementPart,
  ElementRank,
  FineBlock,
  FineRow,
  Jacobian,
  RankedBlock,
} from '../../components/dg.js';
import { BlockRow } from '../../components/newton.js';
import { toInt } from '../../kernels/basic/subset.js';
import { eliminationOf } from '../../kernels/linear/elimination-order.js';
import { addApplied } from '../../kernels/linear/simd.js';
import { factorPatternOf, rankedPatternOf } from '../../kernels/linear/sparsity.js';
import type { CompiledSystem, World } from '../system.js';
import { discard } from '../tables.js';
import { ELEMENT_CHUNK } from './problem.js';
import { patternOf } from './residual.js';

/** The coarse level's ILU has this many levels of fill. With half as many, a flow at a low Mach number takes far more vectors. */
const COARSE_FILL = 12;
/** The mesh is halved again only if each part would keep this many elements, since each separator costs iterations. */
const MIN_PART = 1000;
const MAX_PARTS = 16;

export const measureBlocks: CompiledSystem = {
  module: import.meta.url,
  name: 'measureBlocks',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [BlockRow.start, Jacobian.value],
  writes: [BlockNorm.square],
  run(access, begin, end) {
    const starts = access.read(BlockRow.start);
    const values = access.read(Jacobian.value);
    const squares = access.write(BlockNorm.square);
    const area = toInt(values.length / squares.length);
    for (let link = starts[begin]; link < starts[end]; link++)
      addApplied(1, area, 1, values, link * area, area, values, link * area, squares, link);
  },
};

/** Orders the elements by the Jacobian that is in the world. The order serves for any other on the same mesh. */
export async function orderElements(world: World): Promise<void> {
  const count = world.rows(Element);
  const pattern = patternOf(world);
  discard(world, BlockNorm);
  world.resize(BlockNorm, pattern.columns.length);
  await world.run(measureBlocks);
  const frames = world.read(Element.frame);
  const centres = new Float64Array(2 * count).map((_, at) => frames[6 * (at >> 1) + (at & 1)]);
  let parts = 2;
  while (parts < MAX_PARTS && count >= 2 * parts * MIN_PART) parts *= 2;
  const { order, ends } = eliminationOf(pattern, world.read(BlockNorm.square), centres, parts);
  world.load(ElementRank.element, order);
  world.load(ElementPart.end, ends);
  const ranked = rankedPatternOf(pattern, order);
  world.load(RankedBlock.block, ranked.blocks);
  world.load(RankedBlock.mirror, ranked.mirrors);
  for (const [rows, blocks, fill] of [
    [FineRow, FineBlock, 0],
    [CoarseRow, CoarseBlock, COARSE_FILL],
  ] as const) {
    const { starts, diagonals, columns, slots, sources } = factorPatternOf(ranked, fill);
    world.load(rows.start, starts);
    world.load(rows.diagonal, diagonals);
    world.load(blocks.column, columns);
    world.load(blocks.slot, slots);
    world.load(blocks.source, sources);
  }
}
