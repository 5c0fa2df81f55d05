import { FlowError, MeshError } from '../../base/errors.js';
import { recordCase } from '../../case/record.js';
import { parseSolve, solveCase, type SolveCase } from '../../case/solve-schema.js';
import { withWorld } from '../../runtime/scheduler.js';
import { removeCheckpoints } from '../../runtime/snapshot/checkpoints.js';
import { ENDED } from '../../runtime/stage-runner.js';
import { isForDg } from '../../setup/dg/choice.js';
import type { DryRunResult } from '../mesh/dry-run.js';
import type { MeshHooks } from '../mesh/job.js';
import { claimFolder } from '../run/resume.js';
import type { SolveResult } from './deliver.js';
import { estimateFirstMesh } from './dry-run.js';
import { makeFiniteVolumeSolution } from './finite-volumes.js';

/** A solve is long, so it is saved unasked; under DG, at each cycle. */
const CHECKPOINT_SECONDS = 30;

export const solveHere = async (options: unknown, hooks: MeshHooks = {}): Promise<SolveResult | DryRunResult> =>
  runSolve(parseSolve(options), hooks);

export async function runSolve(given: SolveCase, hooks: MeshHooks): Promise<SolveResult | DryRunResult> {
  const record = recordCase('solve', solveCase, given);
  const isDg = await isForDg(given);
  const settings: SolveCase = isDg ? { ...given, solver: { ...given.solver, method: 'dg' } } : given;
  if (settings.dryRun) return estimateFirstMesh(settings, hooks);
  const { output } = settings;
  const checkpoint = settings.checkpoint || (isDg && output !== undefined);
  const make = isDg ? (await import('./dg/index.js')).makeDgSolution : makeFiniteVolumeSolution;
  const checkpointEvery =
    settings.checkpointEvery ?? (output === undefined || checkpoint ? undefined : CHECKPOINT_SECONDS);
  return withWorld(settings.threads, async (world) => {
    const claim = await claimFolder(world, { ...settings, checkpoint, checkpointEvery }, solveCase, record);
    const result =
      (claim.finished as SolveResult | undefined) ??
      (await make(world, settings, { ...claim, ...hooks, record }).catch((error: unknown) => {
        // The same run would fail again, but one that ran out of iterations can be given more.
        if (
          output !== undefined &&
          (error instanceof MeshError || (error instanceof FlowError && error.code === 'diverged'))
        )
          removeCheckpoints(output);
        throw error;
      }));
    if (output !== undefined) removeCheckpoints(output);
    hooks.onProgress?.(ENDED);
    return result;
  });
}
