import { Cell } from '../../../components/mesh.js';
import { Concession, StepCount, STEPS, type Step } from '../../../components/repair.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { Penalties, POOR, SMALL_SHARE, type RepairPlan } from './penalties.js';

/** What the repairs did, and what they left. */
export interface Census {
  readonly steps: Record<Step | 'work', number>;
  /** Furthest first. */
  readonly concessions: readonly { readonly position: Vector; readonly distance: number }[];
  readonly smallCells: number;
  readonly concaveCells: number;
}

export function takeCensus(world: World, plan: RepairPlan): Census {
  const counts = world.read(StepCount.counts);
  const total = (step: number): number =>
    counts.reduce((sum, count, at) => (at % STEPS.length === step ? sum + count : sum), 0);
  const concessions = Array.from(world.read(Concession.distance), (distance, row) => ({
    position: vectorAt(world.read(Concession.position), row),
    distance,
  }));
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
  return {
    steps: {
      ...(Object.fromEntries(STEPS.map((step, index) => [step, total(index)])) as Record<Step, number>),
      work: world.read(StepCount.work).reduce((sum, work) => sum + work, 0),
    },
    concessions: concessions.toSorted((a, b) => b.distance - a.distance),
    smallCells,
    concaveCells,
  };
}
