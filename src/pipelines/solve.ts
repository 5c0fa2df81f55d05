// These are the cycles of a finite-volume solve.
import { CARRIED_TABLES } from '../../components/adapt.js';
import { undoAdaptation } from '../../systems/fv/adapt/size-field.js';
import { keepFlow } from '../../systems/fv/adapt/transfer.js';
import { reconstruct } from '../../systems/fv/residual/gradients.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import type { World } from '../../systems/system.js';
import type { HistoryRow } from '../base/progress.js';
import type { SolveCase } from '../case/solve-schema.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';
import type { FlowCase } from '../setup/solve/defaults.js';
import { targetYPlus, type CycleMesh } from '../setup/solve/mesh-needs.js';
import { adaptTo, isWithinTolerance, limitPassedIn, retuning } from '../setup/solve/next-cycle.js';
import { CycleFlow, type CycleReport } from './solve-cycle.js';
import { makeSolverMesh, readSolverMesh, type SolverMesh } from './solver-mesh.js';

export interface SolveEvents {
  readonly onCycle?: (cycle: number) => void;
  readonly onSettings?: (settings: FlowCase) => void;
  readonly onPlan?: (plan: Plan) => void;
  /** This may throw, to refuse a mesh that was read. */
  readonly onMeshRead: (quality: Quality) => void;
  readonly onStep: (row: HistoryRow) => void;
}

/** The last mesh is in the world, with its flow unless it is refused. */
export interface Solved {
  readonly solverMesh: SolverMesh;
  readonly flow?: CycleFlow;
  /** These coarse meshes started the flow. `earlier` holds the cycles before the last. */
  readonly starts: readonly CycleReport[];
  readonly earlier: readonly CycleReport[];
  readonly history: readonly HistoryRow[];
  /** This says why the cycle after the last was given up, if it was. */
  readonly limit?: string;
}

/** Meshes, solves and adapts, cycle after cycle (Wang & Chen 2002, IV). */
export async function solvePipeline(
  world: World,
  given: SolveCase,
  runner: StageRunner,
  events: SolveEvents,
): Promise<Solved> {
  // A flow has thousands of passes, so even a small one repays the workers. They load while the first mesh is made.
  await world.startWorkers(reconstruct);
  for (const table of CARRIED_TABLES) world.resize(table, 0);
  const rewind = world.mark();
  const history = [] as HistoryRow[];
  const starts: CycleReport[] = [];
  const earlier: CycleReport[] = [];
  const thickenings = [1];
  let limit: string | undefined;

  async function begin(request: CycleMesh): Promise<Pick<Solved, 'solverMesh' | 'flow'>> {
    const solverMesh = await (given.mesh === undefined
      ? makeSolverMesh(world, given, request, runner, events.onPlan)
      : readSolverMesh(world, given, given.mesh, runner, events.onMeshRead));
    const { settings } = solverMesh;
    events.onSettings?.(settings);
    const isPoor = settings.strict && solverMesh.quality.poorFaces > 0 && !solverMesh.meshed?.plan.isCoarsened;
    if (solverMesh.meshed && (isPoor || !solverMesh.quality.valid)) return { solverMesh };
    const flow = new CycleFlow(world, runner, { request, solverMesh, settings, history, onStep: events.onStep });
    await flow.start();
    return { solverMesh, flow };
  }

  for (; ; rewind()) {
    const number = earlier.length;
    const isRepeat = limit !== undefined;
    const request = { cycle: number, starts: starts.length, thickening: thickenings[number], isRepeat };
    events.onCycle?.(number);
    const begun =
      number === 0 || isRepeat
        ? { result: await begin(request) }
        : await runner.attempt(() => begin(request), limitPassedIn);
    if ('reason' in begun) {
      // The last mesh is made again and takes back its own flow, which is then converged in full.
      limit = begun.reason;
      earlier.pop();
      // A resumed run finds this done in its checkpoint, which is of a later stage.
      if (!runner.isReplaying) undoAdaptation(world);
      continue;
    }
    const { solverMesh, flow } = begun.result;
    const { settings } = solverMesh;
    const solved = { solverMesh, flow, starts, earlier, history, limit };
    if (!flow) return solved;
    if (solverMesh.meshed?.plan.isCoarsened) {
      await flow.iterate(false);
      starts.push(await runner.stage('adapt', () => flow.evaluate().then(({ report }) => (keepFlow(world), report))));
      continue;
    }
    const isLast = isRepeat || number === settings.adapt.cycles;
    await flow.iterate(isLast);
    if (isLast || flow.status.ending === 'diverged') return solved;

    const report = await runner.stage('adapt', async () => {
      const { report: own } = await flow.evaluate();
      return isWithinTolerance(settings, own, earlier.at(-1))
        ? own
        : {
            ...own,
            adaptation: await adaptTo(world, settings, solverMesh.meshed!.plan, solverMesh.flatAxis, own.cells),
          };
    });
    if (!report.adaptation) return flow.iterate(true).then(() => solved);
    earlier.push(report);
    thickenings.push(request.thickening * retuning(targetYPlus(settings), report.layerYPlus));
  }
}
