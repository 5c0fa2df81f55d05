// These are the stages of a solve by the discontinuous Galerkin method.
import { BEST, LATEST } from '../../components/dg.js';
import { sum } from '../../kernels/basic/lists.js';
import { termsUpTo } from '../../kernels/curved/quadrature.js';
import { maxStretchOf } from '../../kernels/triangles/metric.js';
import {
  bestOf,
  checkedEstimate,
  endingOf,
  nextGoal,
  nextMetric,
  type Accuracy,
  type Ending,
} from '../../systems/dg/adapt.js';
import { loadGrid, type Grid } from '../../systems/dg/discretise.js';
import { estimateError } from '../../systems/dg/estimate.js';
import { loadsOf, outputOf, saveFacets } from '../../systems/dg/loads.js';
import { copySaved, savedGrid, saveState } from '../../systems/dg/saved-cycle.js';
import { steadyFlow } from '../../systems/dg/steady.js';
import { forcesOf, totalLoads, type Forces } from '../../systems/fv/loads.js';
import type { World } from '../../systems/system.js';
import type { HistoryRow } from '../base/progress.js';
import { host, PROCESS_BYTES } from '../runtime/host.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { cellsIn, firstGrid, nextGrid } from '../setup/dg/grids.js';
import { bytesACell, toleranceFor, type DgSetup } from '../setup/dg/problem.js';
import type { CycleReport } from './solve-cycle.js';

// A cycle makes a mesh, its flow, the error in the output, and the sizes for the next (Fidkowski & Darmofal 2007, 5.3).

export interface DgCycle {
  readonly report: CycleReport & Accuracy;
  readonly byPatch: readonly Forces[];
  readonly history: readonly HistoryRow[];
  /** The next mesh is sized for this many cells. */
  readonly nextCells: number;
  /** The next mesh is first tried with this shift of its metric. */
  readonly nextShift?: number;
}

/**
 * An engine gives a job threads by its cells, and a DG cell is the work of as many finite volumes as would fill its
 * memory.
 */
const BYTES_OF_A_PLAIN_CELL = 1500;

/** The last cycle's grid is kept from one cycle to the next, and is cut again only on a resume. */
interface Kept {
  grid?: Grid;
}

/** Needs only what the last cycle saved. Returns undefined if there could be no next mesh. */
async function runCycle(
  world: World,
  setup: DgSetup,
  past: readonly DgCycle[],
  kept: Kept,
  runner: StageRunner,
  onStep: (row: HistoryRow) => void,
): Promise<DgCycle | undefined> {
  const { problem, settings, axes, walls } = setup;
  const last = past.at(-1);
  const history = [] as HistoryRow[];
  const made = last ? nextGrid(world, setup, last.nextCells, last.nextShift) : { grid: firstGrid(setup), shift: 0 };
  if (!made) return undefined;
  const { grid, shift } = made;
  const bytes = cellsIn(grid) * bytesACell(problem);
  await host().admit?.({
    cells: bytes / BYTES_OF_A_PLAIN_CELL,
    memory: PROCESS_BYTES + bytes,
    threads: settings.threads,
  });
  loadGrid(world, grid);
  const cells = cellsIn(grid);
  const isGas = problem.medium.kind === 'gas';
  const before = last?.history.at(-1)!.iteration ?? 0;
  const loadsNow = (): ReturnType<typeof loadsOf> => (isGas ? loadsOf(world, problem, walls.solids.length) : []);
  const forcesNow = (): Forces => forcesOf(totalLoads(loadsNow()), settings, axes);

  const lastGrid = isGas && last?.report.converged ? (kept.grid ?? savedGrid(world, LATEST, walls.contour)) : undefined;
  kept.grid = grid;

  runner.begin('iterate');
  const status = await steadyFlow(world, setup, lastGrid, ({ cfl, residual }, order) => {
    const { cl, cd, cm } = forcesNow();
    const row = { iteration: before + history.length + 1, cycle: past.length, cells, cfl, residual, cl, cd, cm };
    const heat = isGas ? undefined : outputOf(world, problem.functional);
    history.push({ ...row, turbulenceResidual: 0, dof: cells * termsUpTo(order), heat });
    onStep(history.at(-1)!);
  });
  const value = outputOf(world, problem.functional);
  const forces = forcesNow();
  const byPatch = loadsNow().map((loads) => forcesOf(loads, settings, axes));
  saveState(world, LATEST, grid, problem);
  saveFacets(world, LATEST);

  runner.begin('estimate');
  const estimate = await estimateError(world, problem);
  const corrected = value + estimate.signed;
  const orders = -Math.log10(Math.max(status.residual, 1e-16));
  const output = {
    name: setup.output,
    value,
    correction: estimate.signed,
    corrected,
    tolerance: toleranceFor(setup, value),
  };
  const errorSum = sum(estimate.errors);
  const report = {
    cells,
    dof: cells * termsUpTo(problem.order),
    converged: orders >= setup.orders,
    residualDrop: orders,
    forces,
    output,
    errorSum,
    errorEstimate: checkedEstimate(past, output, errorSum),
    iterations: status.iterations,
    krylovVectors: status.vectors,
    rejectedSteps: status.rejectedSteps,
    maxStretch: maxStretchOf(grid.mesh, grid.pieces.triangles),
    backOffs: 0,
    limiterFrozen: false,
    dampedCells: 0,
  };
  const goal = nextGoal(setup, past, report);
  const { metrics, elements } = nextMetric(world, grid, problem, estimate, goal);
  world.load(LATEST.nodes.nextMetric, metrics);
  world.load(LATEST.elements.error, estimate.errors);
  const cycle = { report, byPatch, history, nextCells: elements, nextShift: shift };
  if (bestOf([...past, cycle]) === cycle) copySaved(world, LATEST, BEST);
  return cycle;
}

/**
 * Remeshes, cuts, solves and estimates the error, cycle after cycle (Fidkowski & Darmofal 2007). The best cycle is left
 * in the world.
 */
export async function dgPipeline(
  world: World,
  setup: DgSetup,
  runner: StageRunner,
  events: { readonly onStep: (row: HistoryRow) => void; readonly onCycle: (cycle: DgCycle) => void },
): Promise<{ cycles: readonly DgCycle[]; ending: Ending }> {
  const kept: Kept = {};
  for (const cycles: DgCycle[] = []; ;) {
    const cycle = await runner.stage('remesh', () => runCycle(world, setup, cycles, kept, runner, events.onStep));
    if (cycle) {
      cycles.push(cycle);
      events.onCycle(cycle);
    }
    // A resumed run may have another budget, and the cycles that were saved stand.
    const ending = runner.isReplaying ? undefined : endingOf(setup, cycles, cycle === undefined);
    if (ending) return { cycles, ending };
  }
}
