import { sum } from '../../../kernels/basic/lists.js';
import { ENDED } from '../../base/progress.js';
import { roughly } from '../../base/words.js';
import type { MeshCase } from '../../case/schema.js';
import type { DryRunReport } from '../../report/report.js';
import { threadsFor } from '../../runtime/host.js';
import { withWorld } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import { estimateCost } from '../../setup/estimate.js';
import { limitPassed, remedyFor } from '../../setup/job-size.js';
import { prepare, type CaseSource } from '../../setup/prepare.js';
import type { MeshHooks } from './run-job.js';

const LEVELS_LEFT_OUT =
  'The estimate leaves out the cells that regions, bends, bands between levels and a background add, so it may be far too low.';

export interface DryRun {
  readonly dryRun: true;
}

export interface DryRunResult {
  readonly report: DryRunReport;
}

const STAGES = { read: 2, surface: 3, estimate: 1 };

/** Does a job's planning, and refuses what the job would. */
export function runDry(
  { threads }: Pick<MeshCase, 'threads'>,
  source: CaseSource,
  { onProgress, warnings: ofCase = [] }: MeshHooks,
): Promise<DryRunResult> {
  return withWorld(1, async (world) => {
    const runner = new StageRunner(STAGES, onProgress);
    const job = await prepare(world, source, runner);
    const { method, reason, settings, plan } = job;
    const { cells, memory, ...demand } = await runner.time('estimate', () => estimateCost(world, job));
    const near = limitPassed(settings, { cells, memory });
    const warnings = near
      ? [
          `The estimate of ${roughly(cells)} cells is ${near}. It may be too high, so a run would make the cells and count them, and will probably refuse the mesh then. ${remedyFor(settings, demand)}`,
        ]
      : [];
    const { placement, sizes, surface, solids } = plan;
    onProgress?.(ENDED);
    return {
      report: {
        dryRun: true,
        cells,
        memory,
        method,
        methodReason: reason,
        domain: placement.domain,
        sizes,
        surface,
        solids,
        warnings: [...ofCase, ...plan.warnings, ...warnings, ...(plan.levels ? [LEVELS_LEFT_OUT] : [])],
        threads: threadsFor(threads),
        seconds: { ...runner.seconds, total: sum(Object.values(runner.seconds)) },
      },
    };
  });
}
