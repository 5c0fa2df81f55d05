// This solves one mesh at angle after angle, and starts each flow from those before it.
import { keptFlow, startFromKept, type KeptFlow } from '../../systems/fv/continuation.js';
import type { World } from '../../systems/system.js';
import type { HistoryRow } from '../base/progress.js';
import type { SolveCase } from '../case/solve-schema.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { CycleFlow, type CycleReport } from './solve-cycle.js';
import type { SolverMesh } from './solver-mesh.js';

/** A point that needs this many times the steps of the first is taken not to converge. Past the stall, many would not. */
const PATIENCE = 4;
const LEAST_STEPS = 40;
/** A polar keeps only the forces, which have settled by this many orders. */
const ORDERS = 5;
/** Newton's method starts this near its answer, so its steps can be long at once. */
const FIRST_CFL = 2e4;

export class Sweep {
  /** These are the last two flows that converged. */
  private kept: KeptFlow[] = [];
  private limit?: number;

  /** `given` is what the case itself says of the solver. */
  constructor(
    private readonly world: World,
    private readonly runner: StageRunner,
    private readonly solverMesh: SolverMesh,
    private readonly given: SolveCase['solver'],
  ) {}

  /** Notes the flow that is in the world. */
  keep(alpha: number, { converged, iterations }: CycleReport): void {
    if (!converged) return;
    this.kept = [...this.kept.slice(-1), keptFlow(this.world, alpha)];
    if (this.given.iterations === undefined) this.limit ??= Math.max(LEAST_STEPS, PATIENCE * iterations);
  }

  async solveAt(alpha: number, last: CycleFlow, onStep: (row: HistoryRow) => void): Promise<CycleFlow> {
    const { world, kept } = this;
    const { flow, solver } = this.solverMesh.settings;
    const iterations = Math.min(solver.iterations, this.limit ?? Infinity);
    const residualDrop = this.given.residualDrop ?? Math.min(solver.residualDrop, ORDERS);
    const cfl = solver.cfl ?? (solver.method === 'newton' && kept.length > 1 ? FIRST_CFL : undefined);
    const settings = {
      ...this.solverMesh.settings,
      flow: { ...flow, alpha },
      solver: { ...solver, iterations, residualDrop, cfl },
    };
    const next = new CycleFlow(world, this.runner, {
      request: { cycle: 0, starts: 0, thickening: 1 },
      solverMesh: { ...this.solverMesh, settings },
      settings,
      history: [],
      measuredFor: last.physics,
      onStep,
      carry: kept.length > 0 ? async () => startFromKept(world, kept, alpha) : undefined,
    });
    await next.start();
    await next.iterate(true);
    return next;
  }
}
