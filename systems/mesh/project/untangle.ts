import { Stack } from '../../../components/layers.js';
import { Cell, Face, Point } from '../../../components/mesh.js';
import { Ray, RayBatch } from '../../../components/projection.js';
import { Concession } from '../../../components/repair.js';
import { vectorAt } from '../../../kernels/basic/vector.js';
import { CHECK_MESH_RULES } from '../../../kernels/geometry/quality-rules.js';
import type { System, World } from '../../system.js';
import { facesOf, loopOf, meshView } from '../../views.js';
import type { Scene } from '../paint/scene.js';
import { FREE_LOSS } from '../repair/edits/move.js';
import { assess, invalidCells, smooth } from '../repair/index.js';
import { INVALID, worstPenalty } from '../repair/penalties.js';
import { RAY_CELLS, RayCells } from './ray-cells.js';
import { searchRays } from './search-rays.js';

const FAITHFUL_ROUNDS = 4;
const MOST_ROUNDS = 18;
/** The bits of an integer. */
const COLOURS = 32;

/** Marks the cells whose points the smoothing has moved. */
export const markMoved: System = {
  module: import.meta.url,
  name: 'markMoved',
  over: Stack,
  reads: RAY_CELLS,
  writes: [Cell.shaped],
  prepare(access) {
    const cells = new RayCells(access);
    const shaped = access.write(Cell.shaped);
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++)
        if (cells.front.size[ray] > 0) for (const cell of cells.inCore(ray)) shaped[cell] = 1;
    };
  },
};

/** Moves the rays of invalid cells until those are valid, or no more can be gained. Every penalty is left up to date. */
export async function untangle(world: World, scene: Scene): Promise<void> {
  await world.run(markMoved);
  const plan = { grid: scene.grid, rules: CHECK_MESH_RULES, entities: scene.entities };
  await assess(world, plan);
  // The smoother keeps the feet on their features, so the search gets only what that cannot mend.
  await smooth(world, plan, FREE_LOSS);
  followPoints(world);
  const rayOf = raysByPoint(world);
  const colours = new Int32Array(world.rows(Cell));
  let suspects: Iterable<number> = await invalidCells(world, plan);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { batches, reached } = planBatches(world, raysAtInvalidCells(world, rayOf, suspects), colours);
    if (batches.length === 0) break;
    suspects = reached;
    const mayBackOff = round >= FAITHFUL_ROUNDS && (round - FAITHFUL_ROUNDS) % 2 === 0;
    for (const backsOff of mayBackOff ? [true, false] : [false]) {
      for (const batch of batches) {
        world.load(RayBatch.ray, batch);
        await world.run(searchRays, { scene, round, backsOff });
      }
    }
  }
  const backOffs = world.write(Ray.backOff);
  const moved = [...backOffs.keys()].filter((ray) => backOffs[ray] > 0);
  world.load(
    Concession.distance,
    moved.map((ray) => backOffs[ray]),
  );
  world.load(
    Concession.position,
    moved.flatMap((ray) => vectorAt(world.read(Ray.foot), ray)),
  );
}

/** Puts each ray's ends where its points now are. */
function followPoints(world: World): void {
  const position = world.read(Point.position);
  const isOnFront = world.read(Stack.layers);
  const topPoints = world.read(Stack.point);
  const footPoints = world.read(Stack.firstPoint);
  const tops = world.write(Ray.top);
  const feet = world.write(Ray.foot);
  for (let ray = 0; ray < isOnFront.length; ray++) {
    for (let axis = 0; isOnFront[ray] && axis < 3; axis++) {
      tops[3 * ray + axis] = position[3 * topPoints[ray] + axis];
      feet[3 * ray + axis] = position[3 * footPoints[ray] + axis];
    }
  }
}

/** For each point, 1 + the ray that it is on, or 0. */
function raysByPoint(world: World): Int32Array {
  const tops = world.read(Stack.point);
  const firstPoint = world.read(Stack.firstPoint);
  const levels = world.read(Stack.layers);
  const rayOf = new Int32Array(world.rows(Point));
  for (let ray = 0; ray < tops.length; ray++) if (levels[ray] > 0) rayOf[tops[ray]] = rayOf[firstPoint[ray]] = ray + 1;
  return rayOf;
}

function raysAtInvalidCells(world: World, rayOf: Int32Array, suspects: Iterable<number>): Int32Array {
  const mesh = meshView(world);
  const cellPenalty = world.read(Cell.penalty);
  const facePenalty = world.read(Face.penalty);
  const rays = new Set<number>();
  for (const cell of suspects)
    if (worstPenalty(mesh, cellPenalty, facePenalty, cell) >= INVALID)
      for (const face of facesOf(mesh, cell)) for (const point of loopOf(mesh, face)) rays.add(rayOf[point] - 1);
  rays.delete(-1);
  return Int32Array.from(rays).toSorted();
}

/**
 * Colours the rays, so that no two of a colour change the same or neighbouring cells, and lists all those cells.
 * `colours` is room for each cell's, as bits, and is left clear.
 */
function planBatches(world: World, rays: Int32Array, colours: Int32Array): { batches: number[][]; reached: number[] } {
  const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(world);
  const finder = new RayCells(world);
  const reached = [] as number[];
  const batches = Array.from({ length: COLOURS }, (): number[] => []);
  function reach(cell: number, bit: number): void {
    if (colours[cell] === 0) reached.push(cell);
    colours[cell] |= bit;
  }
  for (const ray of rays) {
    const cells = finder.around(ray);
    const taken = cells.reduce((bits, cell) => bits | colours[cell], 0);
    // A ray that finds no colour waits for the next round.
    const bit = taken === -1 ? 1 : ~taken & (taken + 1);
    if (taken !== -1) batches[31 - Math.clz32(bit)].push(ray);
    for (const cell of cells) {
      reach(cell, bit);
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++)
        if (neighbour[cellFace[at]] >= 0) reach(owner[cellFace[at]] + neighbour[cellFace[at]] - cell, bit);
    }
  }
  for (const cell of reached) colours[cell] = 0;
  return { batches: batches.filter((batch) => batch.length > 0), reached };
}
