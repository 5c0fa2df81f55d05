// These are the stages that make a mesh valid, by smoothing and by topological edits.
import { Cell, Face } from '../../../components/mesh.js';
import { CellWork, Concession, Ghost, Pending, StepCount } from '../../../components/repair.js';
import { columnsOf } from '../../../components/table.js';
import { sortedOnce } from '../../../kernels/basic/lists.js';
import { isStricter, looserOf, STOCK_RULES } from '../../../kernels/geometry/quality-rules.js';
import type { World } from '../../system.js';
import { sweepAtSides } from './sweep-sides.js';
import { refreshGhosts } from './ghosts.js';
import { assessCells, assessFaces, reassessFaces } from './assess.js';
import { planBlocks, reservePools, trimPools } from './blocks.js';
import { editBlocks, findSeeds } from './edit-blocks.js';
import { FREE_DEVIATION } from './edit-points.js';
import { INVALID, type RepairPlan } from './face-penalties.js';
import { findLonePoints } from './short-edges.js';
import { endSmoothing, smoothBlocks, smoothPending, startSmoothing } from './smooth.js';
import { DEVIATION_STEPS, taskNamed, type TaskName } from './tasks.js';

/**
 * The smoother may deviate by at most this many cells. It measures drift from the planes of the wall faces, which say
 * little of the surface further off.
 */
const MAX_SMOOTHED_DEVIATION = 0.5;
const SMOOTHING_ROUNDS = 3;
/** A cell that no single edit repairs is divided this many times, so that its pieces can be smoothed. */
const DIVISIONS = 2;
/**
 * A task's random walks are shared among its cells, so their number follows the size of the mesh and not its faults.
 */
const MIN_WALK_BUDGET = 40;
const CELLS_PER_WALK = 4000;
const MAX_WALKS = 40;

const walkBudget = (world: World): number => MIN_WALK_BUDGET + world.rows(Cell) / CELLS_PER_WALK;

/** A block must be worth its start. The poorer a task's cells are, the longer it works at each. */
function leastSeedsFor(task: TaskName): number {
  const { threshold } = taskNamed(task);
  return threshold === 0 ? 1024 : threshold < INVALID ? 64 : 8;
}

/** Runs one task in rounds of parallel blocks until no cell is left waiting. */
async function sweep(world: World, plan: RepairPlan, task: TaskName): Promise<void> {
  if (taskNamed(task).threshold > 0) refreshGhosts(world, plan);
  await world.run(findSeeds, { plan, task });
  await sweepPending(world, plan, task);
}

async function sweepPending(world: World, plan: RepairPlan, task: TaskName): Promise<void> {
  if (world.rows(Pending) === 0) return;
  const walks = Math.min(MAX_WALKS, Math.floor(walkBudget(world) / world.rows(Pending)));
  if (plan.grid.periodicAxes && taskNamed(task).threshold === INVALID) {
    await sweepAtSides(world, { plan, task, walks });
    refreshGhosts(world, plan);
  }
  for (let round = 0; world.rows(Pending) > 0; round++) {
    // Later rounds have larger blocks, and in the end one, so every edit fits in some round.
    planBlocks(world, round, leastSeedsFor(task), 2 ** Math.max(0, round - 1));
    reservePools(world, round);
    await world.run(editBlocks, { plan, task, walks });
    trimPools(world);
  }
  world.release(CellWork.visits);
}

/** Moves the points of the invalid cells. Returns how many are left. */
export async function smooth(world: World, plan: RepairPlan, mostDeviation: number): Promise<number> {
  await listInvalid(world, plan);
  if (world.rows(Pending) === 0) return 0;
  await startSmoothing(world);
  await smoothPending(world, smoothBlocks, { plan, mostDeviation, round: 0 }, SMOOTHING_ROUNDS);
  const left = world.rows(Pending);
  world.resize(Pending, 0);
  return left;
}

export function startRepair(world: World): void {
  for (const column of [Cell.layer, Cell.zone, Cell.penalty, Face.penalty, ...columnsOf(StepCount, Concession, Ghost)])
    world.write(column);
}

/** Collapses short edges, which also removes the cells of no volume that ties leave, and then scores every cut cell. */
export async function collapse(world: World, plan: RepairPlan): Promise<void> {
  startRepair(world);
  await sweep(world, plan, 'collapseShortEdges');
  await assess(world, plan);
}

export async function assess(world: World, plan: RepairPlan): Promise<void> {
  await world.run(assessCells, plan);
  refreshGhosts(world, plan, true);
  await world.run(assessFaces, plan);
}

/** Splits concave cells and merges small ones (Jeong & Seo 2020, V). */
export async function merge(world: World, plan: RepairPlan): Promise<void> {
  await sweep(world, plan, 'splitConcaveCells');
  await sweep(world, plan, 'mergeSmallCells');
  await sweep(world, plan, 'tidy');
}

/**
 * Repairs the poor cells at no cost in fidelity, by the steps that are quick. It needs current penalties, and returns
 * the number of cells left invalid.
 */
export async function editPoorCells(world: World, plan: RepairPlan): Promise<number> {
  // Topological edits leave the points where they are, but they are too slow for many cells.
  if (areTooMany(world, (await invalidCells(world, plan)).length)) await smooth(world, plan, FREE_DEVIATION);
  await sweep(world, plan, 'editPoorCells');
  await sweep(world, plan, 'searchSmall');
  return smooth(world, plan, FREE_DEVIATION);
}

/** Returns whether so many invalid cells would leave each with less than one random walk. */
export const areTooMany = (world: World, cells: number): boolean => cells > walkBudget(world);

/** Repairs a mesh whose topology is worth keeping: only the cells that smoothing leaves invalid are edited. */
export async function repair(world: World, plan: RepairPlan): Promise<void> {
  await smooth(world, plan, FREE_DEVIATION);
  await sweep(world, plan, 'clearInvalid');
  await repairHardCells(world, plan, await smooth(world, plan, FREE_DEVIATION));
}

/**
 * Repairs the cells that the quick edits have left, as far as a fixed number of steps can. For the rest, the wall may
 * leave the surface.
 */
export async function repairHardCells(world: World, plan: RepairPlan, count: number): Promise<void> {
  let left = count;
  const stock = { ...plan, rules: looserOf(plan.rules, STOCK_RULES) };
  // Rules stricter than the stock ones may be out of any mesh's reach, so they are pursued only while few cells break
  // them.
  const pursued = areTooMany(world, left) ? stock : plan;
  if (isStricter(plan.rules, pursued.rules)) await assess(world, stock);
  if (left > 0) await sweep(world, pursued, 'search');
  if (left > 0) left = await smooth(world, pursued, FREE_DEVIATION);
  for (let round = 0; round < DIVISIONS && left > 0; round++) {
    await sweep(world, pursued, 'divide');
    await smooth(world, pursued, FREE_DEVIATION);
    await sweep(world, pursued, 'editInvalidCells');
    left = await smooth(world, pursued, FREE_DEVIATION);
  }
  if (left > 0) await sweep(world, pursued, 'search');
  if (left > 0 && isStricter(pursued.rules, stock.rules)) await assess(world, stock);
  if (left > 0) await allowDeviation(world, stock);
  await enforceLimits(world, left > 0 ? stock : pursued, stock);
}

/** Lets the wall leave the surface, further at each step, where cells are still invalid. */
async function allowDeviation(world: World, plan: RepairPlan): Promise<void> {
  for (const [task, deviation] of DEVIATION_STEPS) {
    if ((await smooth(world, plan, Math.min(deviation, MAX_SMOOTHED_DEVIATION))) === 0) return;
    await sweep(world, plan, task);
    // Other pieces, freshly smoothed, often give the walks a way out that the last ones lacked.
    if ((await smooth(world, plan, FREE_DEVIATION)) === 0) return;
    await sweep(world, plan, 'halve');
    await smooth(world, plan, FREE_DEVIATION);
  }
}

/**
 * Holds the mesh to the limits about both kinds of face centre. What breaks the `last` plan's rules in the end is
 * removed.
 */
async function enforceLimits(world: World, scored: RepairPlan, last: RepairPlan): Promise<void> {
  const first = { ...scored, usesBothCentres: true };
  const plan = { ...last, usesBothCentres: true };
  await world.run(reassessFaces, first);
  const left = await smooth(world, first, FREE_DEVIATION);
  if (left > 0) {
    if (isStricter(first.rules, plan.rules)) await assess(world, plan);
    await sweep(world, plan, 'editInvalidCells');
    await smooth(world, plan, MAX_SMOOTHED_DEVIATION);
  }
  await endSmoothing(world);
  if (left > 0) await sweep(world, plan, 'removeInvalidCells');
}

/**
 * Collapses the wall's points that have only two faces, since the prisms on those would share two faces. It needs
 * current penalties.
 */
export async function dropLonePoints(world: World, plan: RepairPlan): Promise<void> {
  await startSmoothing(world);
  await world.run(findLonePoints);
  await endSmoothing(world);
  world.load(Pending.cell, sortedOnce(world.read(Pending.cell).slice()));
  await sweepPending(world, plan, 'dropLonePoints');
}

/** Leaves the invalid cells pending, by the current penalties. */
export function listInvalid(world: World, plan: RepairPlan): Promise<void> {
  refreshGhosts(world, plan);
  return world.run(findSeeds, { plan, task: 'search' });
}

/** Returns the cells that are invalid by the current penalties. */
export async function invalidCells(world: World, plan: RepairPlan): Promise<number[]> {
  await listInvalid(world, plan);
  const cells = Array.from(world.read(Pending.cell));
  world.resize(Pending, 0);
  return cells;
}
