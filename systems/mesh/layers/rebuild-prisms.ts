import { Base } from '../../../components/layers.js';
import { Cell, CellFace, Face, FacePoint } from '../../../components/mesh.js';
import { Pending } from '../../../components/repair.js';
import type { World } from '../../system.js';
import { appendRuns } from '../../tables.js';
import { INVALID } from '../repair/penalties.js';
import { buildPrisms, countPrisms, PrismBuilder } from './build-prisms.js';
import { triangulateBases } from './divide-bases.js';
import { describeBases } from './find-bases.js';
import { listSpokes } from './list-stacks.js';
import { FEW_LAYERS, type LayerPlan } from './plan.js';

/** Gives each base its runs of ids after the core's, and builds its prisms. */
export async function fillWithPrisms(world: World): Promise<void> {
  await world.run(countPrisms);
  appendRuns(world, Cell, Base.layers, Base.firstCell);
  appendRuns(world, Face, Base.firstFace, Base.firstFace);
  appendRuns(world, FacePoint, Base.firstFacePoint, Base.firstFacePoint);
  appendRuns(world, CellFace, Base.firstCellFace, Base.firstCellFace);
  await world.run(buildPrisms);
}

/** The bases with many layers and an invalid floor that are not triangles, and those round them, where a retreat would warp the floors next. */
export function findWarpedBases(world: World): number[] {
  const builder = new PrismBuilder(world);
  const { cellStart, cellFace } = builder.mesh;
  const layerOf = world.read(Cell.layer);
  const penalty = world.read(Face.penalty);
  const canDivide = (base: number): boolean => builder.layers[base] > FEW_LAYERS && builder.cornerCount(base) > 3;
  const found = new Set<number>();
  for (const cell of world.read(Pending.cell)) {
    if (layerOf[cell] < 2 || penalty[cellFace[cellStart[cell]]] < INVALID) continue;
    const base = builder.baseOf(cell);
    for (let corner = 0; canDivide(base) && corner < builder.cornerCount(base); corner++) {
      const stack = builder.stackAt(base, corner);
      for (let index = 0; index < builder.spokeCount[stack]; index++)
        found.add(builder.bases[builder.firstSpoke[stack] + index]);
    }
  }
  return [...found].filter(canDivide).toSorted((a, b) => a - b);
}

/** Builds all the prisms again with these bases as triangles, whose floors are always flat. Every point stays where it is. */
export async function rebuildOnTriangles(world: World, plan: LayerPlan, bases: readonly number[]): Promise<void> {
  const ends = [Base.firstCell, Base.firstFace, Base.firstFacePoint, Base.firstCellFace].map(
    (column) => world.read(column)[0],
  );
  for (const [index, table] of [Cell, Face, FacePoint, CellFace].entries()) world.resize(table, ends[index]);
  triangulateBases(world, plan, bases);
  await world.run(describeBases, plan);
  listSpokes(world);
  await fillWithPrisms(world);
}
