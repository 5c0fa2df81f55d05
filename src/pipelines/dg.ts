import type { World } from '../../systems/system.js';
import { endingOf, type Cycle, type Ending } from '../dg/course.js';
import { runCycle } from '../dg/cycle.js';
import type { Study } from '../dg/study.js';
import type { HistoryRow } from '../solve/report.js';
import type { Stopwatch } from './stopwatch.js';

/** Remesh, cut, solve, estimate, and again (Fidkowski & Darmofal 2007). The best cycle is left in the world. */
export async function dgPipeline(
  world: World,
  study: Study,
  watch: Stopwatch,
  events: { readonly onStep: (row: HistoryRow) => void; readonly onCycle: (cycle: Cycle) => void },
): Promise<{ cycles: readonly Cycle[]; ending: Ending }> {
  for (const cycles: Cycle[] = []; ;) {
    const cycle = await watch.stage('remesh', () => runCycle(world, study, cycles, watch, events.onStep));
    if (cycle) {
      cycles.push(cycle);
      events.onCycle(cycle);
    }
    // A resumed run may have another budget, and the cycles that were saved stand.
    const ending = watch.isReplaying ? undefined : endingOf(study, cycles, cycle === undefined);
    if (ending) return { cycles, ending };
  }
}
