// This file scores the cells and faces, and sums up what the repair has done or would have to do.
import { Cell, Face, MESH } from '../../../components/mesh.js';
import { Concession, Pending, Seed, StepCount, STEPS, type StepName } from '../../../components/repair.js';
import { HasShapedCells } from '../../../components/tags.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { planeAt } from '../../../kernels/geometry/grid.js';
import type { CompiledSystem, World } from '../../system.js';
import { centreOf } from '../../views.js';
import { INVALID, type RepairPlan } from './face-penalties.js';
import { Penalties, PENALTY_COLUMNS, POOR, SMALL_SHARE, worstPenalty } from './penalties.js';

/** Gives every cell its centre and volume, and every shaped cell its penalty. A box is measured only once. */
export const assessCells: CompiledSystem<RepairPlan> = {
  module: import.meta.url,
  name: 'assessCells',
  over: Cell,
  sets: HasShapedCells,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped],
  writes: [Cell.shape, Cell.penalty],
  run(access, begin, end, plan): boolean {
    const penalties = new Penalties(access, plan);
    const shaped = access.read(Cell.shaped);
    const shape = access.write(Cell.shape);
    const penalty = access.write(Cell.penalty);
    const { mesh, nodeBox, leafNode, cellLeaf } = penalties;
    let hasShaped = false;
    for (let cell = begin; cell < end; cell++) {
      if (mesh.cellSize[cell] === 0) continue;
      if (shaped[cell]) {
        hasShaped = true;
        penalty[cell] = penalties.ofCell(cell);
        for (let part = 0; part < 4; part++) shape[4 * cell + part] = penalties.geometry.shape[part];
      } else if (shape[4 * cell + 3] === 0) {
        const at = 6 * leafNode[cellLeaf[cell]];
        for (let axis = 0; axis < 3; axis++)
          shape[4 * cell + axis] = planeAt(plan.grid, axis, (nodeBox[at + axis] + nodeBox[at + axis + 3]) / 2);
        shape[4 * cell + 3] = penalties.leafVolume(cell);
      }
    }
    return hasShaped;
  },
};

/** Gives a penalty to each face of a shaped cell. Balancing has already bounded the faces between boxes. */
export const assessFaces: CompiledSystem<RepairPlan> = {
  module: import.meta.url,
  name: 'assessFaces',
  over: Cell,
  where: HasShapedCells,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped, Cell.shape],
  writes: [Face.penalty],
  run(access, begin, end, plan) {
    const penalties = new Penalties(access, plan);
    const shaped = access.read(Cell.shaped);
    const shape = access.read(Cell.shape);
    const penalty = access.write(Face.penalty);
    const { cellStart, cellSize, cellFace, owner } = penalties.mesh;
    for (let cell = begin; cell < end; cell++) {
      for (let at = cellStart[cell]; shaped[cell] && at < cellStart[cell] + cellSize[cell]; at++) {
        const face = cellFace[at];
        if (owner[face] === cell || !shaped[owner[face]]) penalty[face] = penalties.ofFace(face, shape);
      }
    }
  },
};

/** Scores again the faces that have a penalty or whose cells do, for a plan that uses both centres. */
export const reassessFaces: CompiledSystem<RepairPlan> = {
  module: import.meta.url,
  name: 'reassessFaces',
  over: Cell,
  chunkSize: 16384,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped, Cell.shape, Cell.penalty],
  writes: [Face.penalty],
  run(access, begin, end, plan) {
    const penalties = new Penalties(access, plan);
    const shaped = access.read(Cell.shaped);
    const shape = access.read(Cell.shape);
    const cellPenalty = access.read(Cell.penalty);
    const facePenalty = access.write(Face.penalty);
    const { cellStart, cellSize, cellFace, owner, neighbour } = penalties.mesh;
    for (let cell = begin; cell < end; cell++) {
      if (!shaped[cell] || cellSize[cell] === 0) continue;
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
        const face = cellFace[at];
        if (owner[face] !== cell && shaped[owner[face]]) continue;
        if (
          facePenalty[face] > 0 ||
          cellPenalty[cell] > 0 ||
          (neighbour[face] >= 0 && cellPenalty[neighbour[face]] > 0)
        )
          facePenalty[face] = penalties.ofFace(face, shape);
      }
    }
  },
};

/** Measures and scores the seeds, whose points or faces have changed. */
export const rescoreCells: CompiledSystem<RepairPlan> = {
  module: import.meta.url,
  name: 'rescoreCells',
  over: Seed,
  chunkSize: 1024,
  reads: [...MESH, ...PENALTY_COLUMNS, Seed.cell],
  writes: [Cell.shaped, Cell.shape, Cell.penalty],
  run(access, begin, end, plan) {
    const penalties = new Penalties(access, plan);
    const seeds = access.read(Seed.cell);
    const shaped = access.write(Cell.shaped);
    const shape = access.write(Cell.shape);
    const penalty = access.write(Cell.penalty);
    for (let row = begin; row < end; row++) {
      const cell = seeds[row];
      shaped[cell] = 1;
      penalty[cell] = penalties.ofCell(cell);
      for (let part = 0; part < 4; part++) shape[4 * cell + part] = penalties.geometry.shape[part];
    }
  },
};

/**
 * Scores the seeds' faces, and leaves the invalid cells pending. Two seeds write the same penalty to the face between
 * them.
 */
export const rescoreFaces: CompiledSystem<RepairPlan> = {
  module: import.meta.url,
  name: 'rescoreFaces',
  over: Seed,
  chunkSize: 512,
  reads: [...MESH, ...PENALTY_COLUMNS, Seed.cell, Cell.shape, Cell.penalty],
  writes: [Face.penalty],
  appends: [Pending.cell],
  run(access, begin, end, plan) {
    const penalties = new Penalties(access, plan);
    const seeds = access.read(Seed.cell);
    const shape = access.read(Cell.shape);
    const cellPenalty = access.read(Cell.penalty);
    const facePenalty = access.write(Face.penalty);
    const pending = access.append(Pending.cell);
    const { cellStart, cellSize, cellFace, owner, neighbour } = penalties.mesh;
    for (let row = begin; row < end; row++) {
      const cell = seeds[row];
      if (cellPenalty[cell] >= INVALID) pending.push(cell);
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
        const face = cellFace[at];
        const penalty = penalties.ofFace(face, shape);
        facePenalty[face] = penalty;
        if (penalty < INVALID) continue;
        pending.push(owner[face]);
        if (neighbour[face] >= 0) pending.push(neighbour[face]);
      }
    }
  },
};

/** This says what the repairs did, and what they left. */
export interface RepairSummary {
  readonly steps: Record<StepName | 'work', number>;
  /** The furthest comes first. */
  readonly concessions: readonly { readonly position: Vector; readonly distance: number }[];
  readonly smallCells: number;
  readonly concaveCells: number;
}

const countPoorCells = compiled(
  'countPoorCells',
  (world: World, plan: RepairPlan): { smallCells: int; concaveCells: int } => {
    const penalties = new Penalties(world, plan);
    const penalty = world.read(Cell.penalty);
    const shape = world.read(Cell.shape);
    let smallCells = 0;
    let concaveCells = 0;
    for (let cell = 0; cell < penalty.length; cell++) {
      if (penalty[cell] < POOR || penalties.mesh.cellSize[cell] === 0) continue;
      if (shape[4 * cell + 3] < SMALL_SHARE * penalties.leafVolume(cell)) smallCells++;
      if (penalties.concavePairs(cell) > 0) concaveCells++;
    }
    return { smallCells, concaveCells };
  },
);

export const countSteps = (world: World, step: number): number =>
  world.read(StepCount.counts).reduce((sum, count, at) => (at % STEPS.length === step ? sum + count : sum), 0);

export function addConcession(world: World, position: readonly number[], distance: number): void {
  const row = world.rows(Concession);
  world.resize(Concession, row + 1);
  world.write(Concession.position).set(position, 3 * row);
  world.write(Concession.distance)[row] = distance;
}

/** Returns the places where the wall has left the surface so far, in the order of the edits. */
export const concessionsOf = (world: World): RepairSummary['concessions'] =>
  Array.from(world.read(Concession.distance), (distance, row) => ({
    position: vectorAt(world.read(Concession.position), row),
    distance,
  }));

export function summariseRepair(world: World, plan: RepairPlan): RepairSummary {
  const total = (step: number): number => countSteps(world, step);
  return {
    steps: {
      ...(Object.fromEntries(STEPS.map((step, index) => [step, total(index)])) as Record<StepName, number>),
      work: world.read(StepCount.work).reduce((sum, work) => sum + work, 0),
    },
    concessions: concessionsOf(world).toSorted((a, b) => b.distance - a.distance),
    ...countPoorCells(world, plan),
  };
}

/**
 * An edge of the surface gives a cell one pair of wall faces that face away from each other, and a corner three. This
 * many take a slit or several parts.
 */
const CROWDED_PAIRS = 8;
/** A cut may have this many crowded cells before it counts as costly. */
const MAX_CROWDED = 20;
/** It may have one more for every so many cells. */
const CELLS_PER_CROWDED = 6000;

/** This counts the cells that are hard to repair, and says where the first is. */
export interface HardCells {
  readonly count: int;
  readonly position: Vector;
}

/**
 * Looks at a fresh cut for geometry far finer than its cells, which the repair would take long over and then give up.
 */
export const forecastRepair = compiled('forecastRepair', (world: World, plan: RepairPlan): HardCells | undefined => {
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
  if (count <= MAX_CROWDED + shaped.length / CELLS_PER_CROWDED) return undefined;
  return { count, position: centreOf(world.read(Cell.shape), first) };
});
