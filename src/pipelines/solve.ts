import { CARRIED_TABLES } from '../../components/adapt.js';
import { keepFlow } from '../../systems/adapt/carry.js';
import { adapt } from '../../systems/adapt/index.js';
import type { Choices } from '../../systems/adapt/make-guide.js';
import type { World } from '../../systems/system.js';
import { InputError } from '../errors.js';
import { CycleFlow } from '../solve/cycle.js';
import type { FlowCase } from '../solve/defaults.js';
import { makeGround, readGround, type Ground } from '../solve/ground.js';
import { targetYPlus } from '../solve/mesh-needs.js';
import type { CycleReport, HistoryRow } from '../solve/report.js';
import type { SolveCase } from '../solve/schema.js';
import { short, whole } from '../words.js';
import type { Plan } from './plan.js';
import type { Stopwatch } from './stopwatch.js';

/** Balancing the tree adds about this much to the cells that the flow asks for. */
const BALANCE_GROWTH = 1.3;
/** The most that one cycle changes the first layer by. */
const MOST_RETUNING = 4;

export interface SolveEvents {
  readonly onCycle: (cycle: number) => void;
  readonly onSettings: (settings: FlowCase) => void;
  readonly onPlan: (plan: Plan) => void;
  readonly onStep: (row: HistoryRow) => void;
}

/** The last mesh is in the world, with its flow unless it is invalid. */
export interface Solved {
  readonly ground: Ground;
  readonly flow?: CycleFlow;
  /** The coarse meshes that started the flow, and the cycles before the last. */
  readonly starts: readonly CycleReport[];
  readonly earlier: readonly CycleReport[];
  readonly history: readonly HistoryRow[];
}

/** Mesh, solve, adapt, and again (Wang & Chen 2002, IV). */
export async function solvePipeline(
  world: World,
  given: SolveCase,
  watch: Stopwatch,
  events: SolveEvents,
): Promise<Solved> {
  for (const table of CARRIED_TABLES) world.resize(table, 0);
  const [rewind, history] = [world.mark(), [] as HistoryRow[]];
  const [starts, earlier]: CycleReport[][] = [[], []];
  for (let thickening = 1; ; rewind()) {
    const number = earlier.length;
    const turn = { cycle: number, starts: starts.length, thickening };
    events.onCycle(number);
    const ground = await (given.mesh === undefined
      ? makeGround(world, given, turn, watch, events.onPlan).catch((error: unknown) => {
          throw inCycle(error, earlier);
        })
      : readGround(world, given, given.mesh, watch));
    const { settings } = ground;
    events.onSettings(settings);
    if (ground.meshed && !ground.quality.valid) return { ground, starts, earlier, history };
    const flow = new CycleFlow(world, watch, { turn, ground, settings, history, onStep: events.onStep });
    const solved = { ground, flow, starts, earlier, history };
    await flow.start();
    if (ground.meshed?.plan.isStart) {
      await flow.iterate(false);
      starts.push(await watch.stage('adapt', () => flow.conclude().then(({ report }) => (keepFlow(world), report))));
      continue;
    }
    await flow.iterate(number === settings.adapt.cycles);
    if (number === settings.adapt.cycles || flow.march.ending === 'diverged') return solved;

    const report = await watch.stage('adapt', async () => {
      const { report: own } = await flow.conclude();
      return isWithinTolerance(settings, own, earlier.at(-1))
        ? own
        : { ...own, adaptation: await adaptTo(world, settings, ground, own.cells) };
    });
    if (!report.adaptation) return flow.iterate(true).then(() => solved);
    earlier.push(report);
    thickening *= retuning(targetYPlus(settings), report.layerYPlus);
  }
}

/** A mesh that has outgrown a limit is the cycles' doing, and the last one's forces are worth telling. */
function inCycle(error: unknown, earlier: readonly CycleReport[]): unknown {
  const last = earlier.at(-1);
  if (!last || !(error instanceof InputError) || error.code !== 'too-many-cells') return error;
  const { cl, cd } = last.forces;
  return new InputError(error.code, `in cycle ${earlier.length} ${error.message.replace(`. ${error.remedy}`, '')}`, {
    remedy: `Raise the limit, or set adapt.cycles to ${earlier.length - 1}, which gave CL ${short(cl)} and CD ${short(cd)} on ${whole(last.cells)} cells.`,
  });
}

function isWithinTolerance(
  { adapt: { output, tolerance = 0, relativeTolerance = 0 } }: FlowCase,
  { forces }: CycleReport,
  last?: CycleReport,
): boolean {
  return (
    last !== undefined &&
    Math.abs(forces[output] - last.forces[output]) < Math.max(tolerance, relativeTolerance * Math.abs(forces[output]))
  );
}

const retuning = (target?: number, reached?: number): number =>
  target && reached ? Math.max(1 / MOST_RETUNING, Math.min(MOST_RETUNING, target / reached)) : 1;

function adaptTo(world: World, settings: SolveCase, { meshed, flatAxis }: Ground, cells: number): Promise<Choices> {
  const { indicator, tree, maxCells, ...choosing } = settings.adapt;
  return adapt(world, {
    ...choosing,
    derivatives: indicator === 'both' ? ['first', 'second'] : [indicator],
    isOctree: tree === 'octree' || flatAxis >= 0,
    isPlanar: flatAxis >= 0,
    mostGrowth: Math.min(maxCells, settings.maxCells ?? Infinity) / (BALANCE_GROWTH * cells),
    origin: meshed!.plan.placement.origin,
  });
}
