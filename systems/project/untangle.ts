import { Stack } from '../../components/layers.js';
import { Cell, Face, Point } from '../../components/mesh.js';
import { Ray, RayBatch } from '../../components/projection.js';
import { Concession } from '../../components/repair.js';
import { vectorAt } from '../../kernels/linear/vector.js';
import type { Scene } from '../paint/scene.js';
import { assess } from '../repair/index.js';
import { INVALID, worstPenalty } from '../repair/penalties.js';
import type { System, World } from '../system.js';
import { facesOf, loopOf, meshView } from '../views.js';
import { RAY_CELLS, RayCells } from './ray-cells.js';
import { searchRays } from './search-rays.js';

const [FAITHFUL_ROUNDS, MOST_ROUNDS] = [4, 18];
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
    const [cells, shaped] = [new RayCells(access), access.write(Cell.shaped)];
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++)
        if (cells.front.size[ray] > 0) for (const cell of cells.inCore(ray)) shaped[cell] = 1;
    };
  },
};

/** Moves the rays of invalid cells until those are valid, or no more can be gained. Every penalty is left up to date. */
export async function untangle(world: World, scene: Scene): Promise<void> {
  await world.run(markMoved);
  await assess(world, scene.grid);
  let rays = raysAtInvalidCells(world);
  for (let round = 0; round < MOST_ROUNDS && rays.length > 0; round++) {
    const batches = planBatches(world, rays);
    const mayBackOff = round >= FAITHFUL_ROUNDS && (round - FAITHFUL_ROUNDS) % 2 === 0;
    for (const backsOff of mayBackOff ? [true, false] : [false]) {
      for (const batch of batches) {
        world.load(RayBatch.ray, batch);
        await world.run(searchRays, { scene, round, backsOff });
      }
    }
    rays = withNeighbours(world, withNeighbours(world, batches.flat()));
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

/** Found from the cells, since few are invalid. */
function raysAtInvalidCells(world: World): number[] {
  const [mesh, cellPenalty, facePenalty] = [meshView(world), world.read(Cell.penalty), world.read(Face.penalty)];
  const isMarked = new Uint8Array(world.rows(Point));
  for (let cell = 0; cell < cellPenalty.length; cell++)
    if (worstPenalty(mesh, cellPenalty, facePenalty, cell) >= INVALID)
      for (const face of facesOf(mesh, cell)) for (const point of loopOf(mesh, face)) isMarked[point] = 1;
  const [tops, firstPoint, levels] = [Stack.point, Stack.firstPoint, Stack.layers].map((column) => world.read(column));
  return [...tops.keys()].filter(
    (ray) =>
      levels[ray] > 0 &&
      (isMarked[tops[ray]] || isMarked.subarray(firstPoint[ray], firstPoint[ray] + levels[ray]).includes(1)),
  );
}

function withNeighbours(world: World, rays: readonly number[]): number[] {
  const { front } = new RayCells(world);
  const found = new Set<number>();
  for (const ray of rays)
    for (const spoke of front.spokesOf(ray))
      for (let corner = 0; corner < front.cornerCount(front.facetOf[spoke]); corner++)
        found.add(front.rayAt(front.facetOf[spoke], corner));
  return [...found].toSorted((a, b) => a - b);
}

/** Colours the rays that have an invalid cell, so that no two of a colour change the same or neighbouring cells. */
function planBatches(world: World, rays: readonly number[]): number[][] {
  const [mesh, finder, cellPenalty, facePenalty] = [
    meshView(world),
    new RayCells(world),
    world.read(Cell.penalty),
    world.read(Face.penalty),
  ];
  const { cellStart, cellSize, cellFace, owner, neighbour } = mesh;
  const isInvalid = (cell: number): boolean => worstPenalty(mesh, cellPenalty, facePenalty, cell) >= INVALID;
  const [reached, batches] = [new Int32Array(cellSize.length), Array.from({ length: COLOURS }, (): number[] => [])];
  for (const ray of rays) {
    const cells = [...finder.inPiles(ray), ...finder.inCore(ray)];
    if (!cells.some(isInvalid)) continue;
    const taken = cells.reduce((bits, cell) => bits | reached[cell], 0);
    if (taken === -1) continue;
    const bit = ~taken & (taken + 1);
    batches[31 - Math.clz32(bit)].push(ray);
    for (const cell of cells) {
      reached[cell] |= bit;
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++)
        if (neighbour[cellFace[at]] >= 0) reached[owner[cellFace[at]] + neighbour[cellFace[at]] - cell] |= bit;
    }
  }
  return batches.filter((batch) => batch.length > 0);
}
