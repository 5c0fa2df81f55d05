// This runs a finite-volume solve, from the case to its report and files.
import { releaseResidual } from '../../../systems/fv/residual/index.js';
import { flowFields, surfaceFields } from '../../../systems/fv/results/fields.js';
import { profilesOf, sectionsOf } from '../../../systems/fv/results/sections.js';
import type { Quality } from '../../../systems/mesh/quality/index.js';
import type { HexcutError } from '../../base/errors.js';
import { whole } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { historyTable } from '../../formats/flow-csv.js';
import { foamFiles, placeholderFiles } from '../../formats/foam/writer.js';
import { polyMeshOf, type PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { solvePipeline, type Solved } from '../../pipelines/solve.js';
import { zonesOfSolverMesh, type SolverMesh } from '../../pipelines/solver-mesh.js';
import { CUT_STAGES } from '../../pipelines/stage-shares.js';
import { describeFlow, failureOf, findingsOf } from '../../report/flow-findings.js';
import { reportMesh } from '../../report/mesh-report.js';
import { pictureOfRun } from '../../report/page/draw-mesh.js';
import { pictureOfFlow } from '../../report/page/of-flow.js';
import { describeBreaches, poorQuality } from '../../report/quality-warnings.js';
import { describeMesh } from '../../report/report.js';
import { SolveProgress } from '../../report/solve-progress.js';
import type { FlowFindings, SolveReport } from '../../report/solve-report.js';
import { host } from '../../runtime/host.js';
import type { Scheduler } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import { sectionPlanes, withDefaults } from '../../setup/solve/defaults.js';
import { decompose } from '../run/decompose.js';
import { invalidMesh, publishFailure, publishingLeaks, runFacts, type RunFacts } from '../run/publish.js';
import type { Run } from '../run/run-job.js';
import { deliver, solutionFiles, type SolveResult } from './outputs.js';

export async function makeFiniteVolumeSolution(world: Scheduler, settings: SolveCase, run: Run): Promise<SolveResult> {
  const { checkpoints } = run;
  const progress = new SolveProgress(withDefaults(settings, false), run.onProgress);
  const runner = new StageRunner(CUT_STAGES, progress.onStage, checkpoints);
  const ofRun = runFacts(world, runner, run);
  const { onSettings, onCycle, onStep } = progress;
  const onMeshRead = (quality: Quality): void => {
    const breach = settings.strict && poorQuality(quality);
    if (breach) throw breach;
  };
  const solved = await publishingLeaks(settings, run, (onPlan) =>
    solvePipeline(world, settings, runner, { onPlan, onMeshRead, onSettings, onCycle, onStep }),
  );
  const { solverMesh, flow, history } = solved;
  if (!flow) return refuseMesh(world, settings, solved, ofRun);
  if (!flow.status.ending) await checkpoints?.saveIfBehind();

  const mesh = { ...polyMeshOf(world, flow.patches), ...(await zonesOfSolverMesh(world, solverMesh)) };
  const ofMesh = describeSolverMesh(world, solverMesh, mesh);
  const findings = await findingsOf(solverMesh.settings, solved, flow);
  const surface = surfaceFields(world, flow.physics);
  const sections = sectionsOf(world, mesh, surface, sectionPlanes(settings, surface, flow.axes), settings, flow.axes);
  const profiles = profilesOf(world, flow.physics, sections);
  const solution = {
    mesh,
    fields: flowFields(world, flow.physics, solverMesh.settings.units.mach),
    surface,
    sections,
    profiles,
    history,
  };
  releaseResidual(world);
  // The rules are OpenFOAM's, and this solver does not need them, so a breach matters only to a case that sets them.
  const breaches =
    Object.keys(settings.quality).length > 0
      ? describeBreaches(solverMesh.quality, solverMesh.meshed?.plan.flatRequest)
      : [];
  const warnings = [...ofMesh.warnings, ...breaches, ...describeFlow(solved, findings, sections, flow)];
  const failure = failureOf(solverMesh.settings, findings, flow);
  const decomposed = failure ? undefined : await decompose(mesh, settings, runner);
  return deliver(settings, run, runner, {
    solution,
    failure,
    report: () => ({ ...ofMesh, ...findings, ...decomposed?.findings, ...ofRun(warnings) }),
    picture: (facts) => pictureOfFlow(world, solverMesh, solution, facts, settings.slice),
    files: () => solutionFiles(world, settings, solverMesh, solution, { leaks: ofMesh.leaks, decomposed, warnings }),
  });
}

export function describeSolverMesh(
  world: Scheduler,
  { meshed, quality, patches, warnings: ofReading = [] }: SolverMesh,
  mesh: PolyMesh,
): Omit<SolveReport, keyof FlowFindings | keyof RunFacts> & Pick<SolveReport, 'cells' | 'warnings'> {
  if (meshed) {
    // The mesher judges its walls against the surface, which a side of the domain that is a wall does not lie on.
    const report = reportMesh(world, meshed, { ...mesh, patches });
    return { ...report, patches: report.patches.map((patch, at) => ({ ...patch, type: mesh.patches[at].type })) };
  }
  const warnings = [
    ...ofReading,
    ...quality.faults.map(({ count, kind }) => `The mesh has ${whole(count)} × ${kind}.`),
  ];
  return { method: 'imported', methodReason: 'the case names a mesh', ...describeMesh(world, mesh), quality, warnings };
}

export const refusalOf = ({ quality, meshed }: SolverMesh): HexcutError =>
  (quality.valid && poorQuality(quality, meshed?.plan.flatRequest)) || invalidMesh(quality.faults[0], false);

async function refuseMesh(
  world: Scheduler,
  { output, page, slice, ascii }: SolveCase,
  { solverMesh, history }: Solved,
  ofRun: (warnings: readonly string[]) => RunFacts,
): Promise<never> {
  const error = refusalOf(solverMesh);
  if (output === undefined) throw error;
  const meshed = solverMesh.meshed!;
  const mesh = polyMeshOf(world, solverMesh.patches);
  const ofMesh = reportMesh(world, meshed, mesh);
  const facts = { error: error.message, ...ofMesh, ...ofRun(ofMesh.warnings), converged: false };
  const picture = page ? await pictureOfRun(world, meshed, mesh, facts, slice) : undefined;
  await host().beginWriting?.();
  const files = [...foamFiles(mesh, ascii), ...placeholderFiles(), historyTable(history)];
  throw publishFailure(output, error, files, facts, picture);
}
