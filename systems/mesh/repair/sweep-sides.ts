// This file takes a task of the repair through the cells at the periodic sides, on one thread.
import { Cell } from '../../../components/mesh.js';
import { Block, Pending, Seed } from '../../../components/repair.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { vectorAt } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { GEOMETRY } from '../../scene.js';
import type { CompiledSystem, Reader, World } from '../../system.js';
import { facesOf, loopOf, meshView } from '../../views.js';
import { reservePools, trimPools, WHOLE_DOMAIN } from './blocks.js';
import { editBlock, editBlocks, type Editing } from './edit-blocks.js';
import { FREE_DEVIATION } from './edit-points.js';
import { MirroringEditor } from './mirroring-editor.js';
import { CoupledPenalties, sidesAt } from './side-editor.js';
import { DEVIATION_STEPS } from './tasks.js';

export const editAtSides: CompiledSystem<{ readonly editing: Editing; readonly mostDeviation: number }> = {
  module: import.meta.url,
  name: 'editAtSides',
  over: Block,
  chunkSize: 1,
  reads: [...editBlocks.reads, ...GEOMETRY],
  writes: editBlocks.writes,
  appends: editBlocks.appends,
  run(access, block, _end, { editing, mostDeviation }) {
    const editor = new MirroringEditor(access, editing.plan.grid, new CoupledPenalties(access, editing.plan));
    editor.mostDeviation = mostDeviation;
    editBlock(access, block, editor, editing);
  },
};

const pendingAtSides = compiled('pendingAtSides', (world: Reader, grid: Grid): int[] => {
  const mesh = meshView(world);
  const pending = world.read(Pending.cell);
  const cells: int[] = [];
  for (let row = 0; row < pending.length; row++) {
    let axes = 0;
    for (const face of facesOf(mesh, pending[row]))
      for (const point of loopOf(mesh, face)) axes |= sidesAt(vectorAt(mesh.position, point), grid);
    if (axes !== 0) cells.push(pending[row]);
  }
  return cells;
});

/** Does the task for the pending cells that touch a periodic side, and leaves the others pending. */
export async function sweepAtSides(world: World, editing: Editing): Promise<void> {
  const pending = [...world.read(Pending.cell)];
  // Removing a cell may take its neighbour, so the last resort is all done here.
  const isLast = editing.task === 'removeInvalidCells';
  const own = new Set(isLast ? pending : pendingAtSides(world, editing.plan.grid));
  const deviation = DEVIATION_STEPS.find(([task]) => task === editing.task)?.[1] ?? FREE_DEVIATION;
  world.load(Pending.cell, [...own]);
  for (let round = 0; world.rows(Pending) > 0; round++) {
    world.load(Seed.cell, world.read(Pending.cell).slice());
    world.resize(Pending, 0);
    world.load(Block.box, WHOLE_DOMAIN);
    world.load(Block.seeds, [0, world.rows(Seed)]);
    reservePools(world, 4 << round);
    await world.run(editAtSides, { editing, mostDeviation: isLast ? Infinity : deviation });
    trimPools(world);
  }
  const sizes = world.read(Cell.size);
  world.load(
    Pending.cell,
    pending.filter((cell) => !own.has(cell) && sizes[cell] > 0),
  );
}
