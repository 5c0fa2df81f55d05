import { Cell, Face } from '../../../components/mesh.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { INVALID, Penalties, worstPenalty, type RepairPlan } from './penalties.js';

/** An edge of the surface gives a cell one pair of wall faces that face away from each other, and a corner three. This many take a slit or several parts. */
const CROWDED_PAIRS = 8;
/** A cut may have this many crowded cells, and one more for every so many cells, before it counts as costly. */
const MOST_CROWDED = 20;
const CELLS_PER_CROWDED = 6000;

/** Cells that are hard to mend, and where the first is. */
export interface HardCells {
  readonly count: number;
  readonly position: Vector;
}

/** Looks at a fresh cut for geometry far finer than its cells, which the repair would take long over and then give up. */
export function forecastRepair(world: World, plan: RepairPlan): HardCells | undefined {
  const penalties = new Penalties(world, plan);
  const shaped = world.read(Cell.shaped);
  const cellPenalty = world.read(Cell.penalty);
  const facePenalty = world.read(Face.penalty);
  let count = 0;
  let first = -1;
  for (let cell = 0; cell < shaped.length; cell++) {
    if (!shaped[cell] || worstPenalty(penalties.mesh, cellPenalty, facePenalty, cell) < INVALID) continue;
    if (penalties.concavePairs(cell) < CROWDED_PAIRS) continue;
    if (count++ === 0) first = cell;
  }
  if (count <= MOST_CROWDED + shaped.length / CELLS_PER_CROWDED) return undefined;
  return { count, position: vectorAt(world.read(Cell.shape).subarray(4 * first), 0) };
}
