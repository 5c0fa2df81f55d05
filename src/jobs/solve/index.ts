import { recordCase } from '../../case/record.js';
import { parseSolve, solveCase, type SolveCase } from '../../case/solve-schema.js';
import { isForDg } from '../../setup/dg/choice.js';
import type { DryRunResult } from '../run/dry-run.js';
import { runJob, type MeshHooks } from '../run/run-job.js';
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
  const frame = { settings: { ...settings, checkpoint, checkpointEvery }, schema: solveCase, record };
  return (await runJob(frame, hooks, (world, run) => make(world, settings, run))) as SolveResult;
}
