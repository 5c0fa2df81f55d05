import { CARRIED_TABLES } from '../../components/adapt.js';
import { keepFlow } from '../../systems/fv/adapt/carry.js';
import { undoAdaptation } from '../../systems/fv/adapt/index.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import type { World } from '../../systems/system.js';
import type { SolveCase } from '../case/solve-schema.js';
import { CycleFlow, type CycleReport } from '../jobs/solve/cycle.js';
import type { FlowCase } from '../jobs/solve/defaults.js';
import { makeGround, readGround, type Ground } from '../jobs/solve/ground.js';
import { targetYPlus, type Turn } from '../jobs/solve/mesh-needs.js';
import { adaptTo, isWithinTolerance, limitPassedIn, retuning } from '../jobs/solve/next-cycle.js';
import type { HistoryRow } from '../report/solve-report.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';

export interface SolveEvents {
  readonly onCycle: (cycle: number) => void;
  readonly onSettings: (settings: FlowCase) => void;
  readonly onPlan: (plan: Plan) => void;
  /** This may throw, to refuse a mesh that was read. */
  readonly onMeshRead: (quality: Quality) => void;
  readonly onStep: (row: HistoryRow) => void;
}

/** The last mesh is in the world, with its flow unless it is refused. */
export interface Solved {
  readonly ground: Ground;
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
  for (const table of CARRIED_TABLES) world.resize(table, 0);
  const rewind = world.mark();
  const history = [] as HistoryRow[];
  const starts: CycleReport[] = [];
  const earlier: CycleReport[] = [];
  const thickenings = [1];
  let limit: string | undefined;

  async function begin(turn: Turn): Promise<Pick<Solved, 'ground' | 'flow'>> {
    const ground = await (given.mesh === undefined
      ? makeGround(world, given, turn, runner, events.onPlan)
      : readGround(world, given, given.mesh, runner, events.onMeshRead));
    const { settings } = ground;
    events.onSettings(settings);
    const isPoor = settings.strict && ground.quality.poorFaces > 0 && !ground.meshed?.plan.isStart;
    if (ground.meshed && (isPoor || !ground.quality.valid)) return { ground };
    const flow = new CycleFlow(world, runner, { turn, ground, settings, history, onStep: events.onStep });
    await flow.start();
    return { ground, flow };
  }

  for (; ; rewind()) {
    const number = earlier.length;
    const isRepeat = limit !== undefined;
    const turn = { cycle: number, starts: starts.length, thickening: thickenings[number], isRepeat };
    events.onCycle(number);
    const begun =
      number === 0 || isRepeat ? { result: await begin(turn) } : await runner.attempt(() => begin(turn), limitPassedIn);
    if ('reason' in begun) {
      // The last mesh is made again and takes back its own flow, which is then converged in full.
      limit = begun.reason;
      earlier.pop();
      // A resumed run finds this done in its checkpoint, which is of a later stage.
      if (!runner.isReplaying) undoAdaptation(world);
      continue;
    }
    const { ground, flow } = begun.result;
    const { settings } = ground;
    const solved = { ground, flow, starts, earlier, history, limit };
    if (!flow) return solved;
    if (ground.meshed?.plan.isStart) {
      await flow.iterate(false);
      starts.push(await runner.stage('adapt', () => flow.conclude().then(({ report }) => (keepFlow(world), report))));
      continue;
    }
    const isLast = isRepeat || number === settings.adapt.cycles;
    await flow.iterate(isLast);
    if (isLast || flow.march.ending === 'diverged') return solved;

    const report = await runner.stage('adapt', async () => {
      const { report: own } = await flow.conclude();
      return isWithinTolerance(settings, own, earlier.at(-1))
        ? own
        : { ...own, adaptation: await adaptTo(world, settings, ground.meshed!.plan, ground.flatAxis, own.cells) };
    });
    if (!report.adaptation) return flow.iterate(true).then(() => solved);
    earlier.push(report);
    thickenings.push(turn.thickening * retuning(targetYPlus(settings), report.layerYPlus));
  }
}
