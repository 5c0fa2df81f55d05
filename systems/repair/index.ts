import { Cell, Face } from '../../components/mesh.js';
import { Concession, Pending, StepCount } from '../../components/repair.js';
import { columnsOf } from '../../components/table.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { byAxis, type Vector } from '../../kernels/linear/vector.js';
import type { World } from '../system.js';
import { assessCells, assessFaces } from './assess.js';
import { planBlocks, trimPools } from './blocks.js';
import { editBlocks } from './edit-blocks.js';
import { findSeeds } from './find-seeds.js';
import { TASKS, type TaskName } from './tasks.js';

/** Runs one task in rounds of parallel blocks until no cell is left waiting. */
async function sweep(world: World, grid: Grid, task: TaskName): Promise<void> {
  const { threshold } = TASKS[task];
  await world.run(findSeeds, { grid, task });
  for (let round = 0; world.rows(Pending) > 0; round++) {
    planBlocks(world, round, threshold === 0 ? 1024 : 64);
    await world.run(editBlocks, { grid, task });
    trimPools(world);
  }
}

/** Collapses short edges, which also removes the cells of no volume that ties leave, and then scores every cut cell. */
export async function collapse(world: World, grid: Grid): Promise<void> {
  for (const column of [Cell.layer, Cell.penalty, Face.penalty, ...columnsOf(StepCount, Concession)])
    world.write(column);
  await sweep(world, grid, 'collapseShortEdges');
  await assess(world, grid);
}

export async function assess(world: World, grid: Grid): Promise<void> {
  await world.run(assessCells, grid);
  await world.run(assessFaces, grid);
}

/** Splits concave cells and merges small ones (Jeong & Seo 2020, V). */
export async function merge(world: World, grid: Grid): Promise<void> {
  await sweep(world, grid, 'splitConcaveCells');
  await sweep(world, grid, 'mergeSmallCells');
  await sweep(world, grid, 'tidy');
}

/** Climbs the repair ladder wherever a cell is still poor. */
export async function repair(world: World, grid: Grid): Promise<void> {
  await sweep(world, grid, 'climbLadder');
  await concede(world, grid);
}

/** Only invalid cells may cost fidelity, and in the end they are removed. */
export async function concede(world: World, grid: Grid): Promise<void> {
  await sweep(world, grid, 'concede');
  await sweep(world, grid, 'removeInvalidCells');
}

/** Mends what the layers have made invalid, by edits that keep them and then by giving some up. It needs current penalties, and returns where it failed. */
export async function mend(world: World, grid: Grid): Promise<Vector[]> {
  await sweep(world, grid, 'mendLayers');
  await sweep(world, grid, 'breakLayers');
  const [cells, shape] = [await invalidCells(world, grid), world.read(Cell.shape)];
  return cells.map((cell) => byAxis((axis) => shape[4 * cell + axis]));
}

/** By the current penalties. */
export async function invalidCells(world: World, grid: Grid): Promise<number[]> {
  await world.run(findSeeds, { grid, task: 'concede' });
  const cells = Array.from(world.read(Pending.cell));
  world.resize(Pending, 0);
  return cells;
}
