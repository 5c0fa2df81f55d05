import type { World } from '../../systems/system.js';
import { endingOf, type Ending } from '../jobs/solve/dg/course.js';
import { runCycle, type DgCycle } from '../jobs/solve/dg/cycle.js';
import type { DgSetup } from '../jobs/solve/dg/study.js';
import type { HistoryRow } from '../report/solve-report.js';
import type { StageRunner } from '../runtime/stage-runner.js';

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
  for (const cycles: DgCycle[] = []; ;) {
    const cycle = await runner.stage('remesh', () => runCycle(world, setup, cycles, runner, events.onStep));
    if (cycle) {
      cycles.push(cycle);
      events.onCycle(cycle);
    }
    // A resumed run may have another budget, and the cycles that were saved stand.
    const ending = runner.isReplaying ? undefined : endingOf(setup, cycles, cycle === undefined);
    if (ending) return { cycles, ending };
  }
}
