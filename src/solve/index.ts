import { releaseResidual } from '../../systems/residual/index.js';
import { recordCase } from '../case/record.js';
import { isForDg } from '../dg/choice.js';
import { FlowError, MeshError } from '../errors.js';
import { foamFiles, placeholderFiles } from '../io/foam-writer.js';
import { writeFailure } from '../io/output-folder.js';
import { polyMeshOf, type PolyMesh } from '../io/poly-mesh.js';
import type { MeshHooks } from '../job.js';
import { invalidMesh, reportFiles, runFacts, writeLeak, type RunFacts } from '../outcome.js';
import { pictureOfFlow } from '../page/of-flow.js';
import { pictureOfRun } from '../page/of-run.js';
import { CUT_STAGES } from '../pipelines/cut.js';
import type { Plan } from '../pipelines/plan.js';
import { solvePipeline, type Solved } from '../pipelines/solve.js';
import { Stopwatch } from '../pipelines/stopwatch.js';
import { LeakError } from '../report/leak-report.js';
import { reportMesh } from '../report/mesh-report.js';
import { describeMesh } from '../report/report.js';
import { claimFolder } from '../resume.js';
import { host } from '../runtime/host.js';
import { withWorld, type Scheduler } from '../runtime/scheduler.js';
import { removeCheckpoints } from '../snapshot/checkpoints.js';
import { whole } from '../words.js';
import { withDefaults } from './defaults.js';
import { deliver, type Run, type SolveResult } from './deliver.js';
import { flowFields, surfaceFields } from './fields.js';
import { describeFlow, failureOf, findingsOf } from './findings.js';
import type { Ground } from './ground.js';
import { solutionFiles } from './outputs.js';
import { profilesOf } from './profiles.js';
import { SolveProgress } from './progress.js';
import type { FlowFindings, SolveReport } from './report.js';
import { parseSolve, solveCase, type SolveCase } from './schema.js';
import { sectionsOf } from './sections.js';
import { historyTable } from './tables.js';

/** A solve is long, so it is saved unasked; under DG, at each cycle. */
const CHECKPOINT_SECONDS = 30;

export const solveHere = async (options: unknown, hooks: MeshHooks = {}): Promise<SolveResult> =>
  runSolve(parseSolve(options), hooks);

export async function runSolve(given: SolveCase, hooks: MeshHooks): Promise<SolveResult> {
  const [record, isDg] = [recordCase('solve', solveCase, given), await isForDg(given)];
  const settings: SolveCase = isDg ? { ...given, solver: { ...given.solver, method: 'dg' } } : given;
  const { output } = settings;
  const checkpoint = settings.checkpoint || (isDg && output !== undefined);
  const make = isDg ? (await import('../dg/index.js')).makeDgSolution : makeSolution;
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
    return result;
  });
}

function describeGround(
  world: Scheduler,
  { meshed, quality }: Ground,
  mesh: PolyMesh,
): Omit<SolveReport, keyof FlowFindings | keyof RunFacts> & Pick<SolveReport, 'cells' | 'warnings'> {
  if (meshed) return reportMesh(world, meshed, mesh);
  const warnings = quality.faults.map(({ count, kind }) => `The mesh has ${whole(count)} × ${kind}.`);
  return { method: 'imported', methodReason: 'the case names a mesh', ...describeMesh(world, mesh), quality, warnings };
}

async function makeSolution(world: Scheduler, settings: SolveCase, run: Run): Promise<SolveResult> {
  const [{ output }, { record, checkpoints }] = [settings, run];
  const progress = new SolveProgress(withDefaults(settings, false), run.onProgress);
  const watch = new Stopwatch(CUT_STAGES, progress.onStage, checkpoints);
  const ofRun = runFacts(world, watch, record, checkpoints);
  let plan: Plan;
  function onPlan(latest: Plan): void {
    plan = latest;
    if (checkpoints) checkpoints.plan = latest;
  }
  const solved: Solved = await solvePipeline(world, settings, watch, {
    onPlan,
    onSettings: progress.onSettings,
    onCycle: progress.onCycle,
    onStep: progress.onStep,
  }).catch(async (error: unknown) => {
    if (error instanceof LeakError) await writeLeak(settings, record, plan, error);
    throw error;
  });
  const { ground, flow, history } = solved;
  if (flow && !flow.march.ending) await checkpoints?.saveIfBehind();
  const mesh = polyMeshOf(world, flow?.patches ?? ground.patches);
  const ofMesh = describeGround(world, ground, mesh);
  if (!flow) {
    const error = invalidMesh(ground.quality.faults[0], false);
    if (output === undefined) throw error;
    const meshed = ground.meshed!;
    const facts = {
      error: error.message,
      ...reportMesh(world, meshed, mesh),
      ...ofRun(ofMesh.warnings),
      converged: false,
    };
    const picture = settings.page ? await pictureOfRun(world, meshed, mesh, facts, settings.slice) : undefined;
    await host().beginWriting?.();
    writeFailure(output, [
      ...foamFiles(mesh, settings.ascii),
      ...placeholderFiles(),
      historyTable(history),
      ...reportFiles(output, facts, picture),
    ]);
    throw error;
  }

  const findings = await findingsOf(ground.settings, solved, flow);
  const surface = surfaceFields(world, flow.physics);
  const sections = sectionsOf(world, mesh, surface, settings, flow.axes);
  const profiles = profilesOf(world, flow.physics, sections);
  const solution = { mesh, fields: flowFields(world, flow.physics), surface, sections, profiles, history };
  releaseResidual(world);
  const warnings = [...ofMesh.warnings, ...describeFlow(ground.settings, findings, sections, flow)];
  return deliver(settings, run, watch, {
    solution,
    failure: failureOf(ground.settings, findings, flow),
    report: () => ({ ...ofMesh, ...findings, ...ofRun(warnings) }),
    picture: (facts) => pictureOfFlow(world, ground, solution, facts, settings.slice),
    files: () => solutionFiles(world, settings, ground, solution, ofMesh.leaks),
  });
}
