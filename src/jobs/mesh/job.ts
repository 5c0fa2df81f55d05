import type { NumberArray } from '../../../components/table.js';
import type { World } from '../../../systems/system.js';
import { MeshError } from '../../base/errors.js';
import { recordCase, type CaseRecord, type CaseSchema } from '../../case/record.js';
import type { MeshCase } from '../../case/schema.js';
import { foamFiles, placeholderFiles } from '../../formats/foam/writer.js';
import { polyMeshOf, type PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { vtuFile } from '../../formats/vtu/writer.js';
import type { Meshed } from '../../pipelines/common-stages.js';
import { meshPipeline } from '../../pipelines/mesh.js';
import { importSystems, runSystems } from '../../pipelines/own-systems.js';
import { CUT_STAGES } from '../../pipelines/stage-shares.js';
import { leakFile } from '../../report/leak-report.js';
import { patchesOf, reportMesh } from '../../report/mesh-report.js';
import type { Facts } from '../../report/page/notes.js';
import { pictureOfRun } from '../../report/page/of-run.js';
import { describeBreaches, poorQuality } from '../../report/quality-warnings.js';
import type { MeshReport } from '../../report/report.js';
import { host } from '../../runtime/host.js';
import { withWorld, type Scheduler } from '../../runtime/scheduler.js';
import { removeCheckpoints } from '../../runtime/snapshot/checkpoints.js';
import { ENDED, StageRunner, type Progress } from '../../runtime/stage-runner.js';
import type { CaseSource } from '../../setup/draft.js';
import { invalidMesh, mindingLeaks, publish, publishFailure, runFacts } from '../run/outcome.js';
import type { OutputFile } from '../run/output-folder.js';
import { claimFolder, type Claim } from '../run/resume.js';

export interface MeshResult<Report extends MeshReport = MeshReport> {
  readonly report: Report;
  readonly mesh: PolyMesh;
  /** What the user's own systems wrote, by name. */
  readonly columns: Readonly<Record<string, NumberArray>>;
  /** True if `resume` found this result in the folder, and did nothing. */
  readonly reused?: boolean;
}

export interface MeshHooks {
  readonly onProgress?: (progress: Progress) => void;
  /** What was noticed while the case was gathered. They go into the report. */
  readonly warnings?: readonly string[];
}

type CaseFiles = (world: World) => OutputFile[] | Promise<OutputFile[]>;

/** What one kind of job does before and after the meshing. */
export interface Recipe<Extra> extends CaseSource {
  readonly command: CaseRecord['command'];
  readonly schema: CaseSchema;
  /** Gives the mesh as it is to be written, more keys for the report, and the case's other files. */
  finish(result: Meshed, mesh: PolyMesh): { mesh: PolyMesh; extra: Extra; caseFiles: CaseFiles };
}

type Settings = Pick<
  MeshCase,
  | 'geometry'
  | 'refineSource'
  | 'systems'
  | 'strict'
  | 'output'
  | 'format'
  | 'ascii'
  | 'page'
  | 'slice'
  | 'force'
  | 'threads'
  | 'checkpoint'
  | 'checkpointEvery'
  | 'resume'
>;

/** Makes a mesh, reports on it and writes it; or finds that an earlier run has. */
export function runJob<Extra extends object>(
  settings: Settings,
  recipe: Recipe<Extra>,
  hooks: MeshHooks,
): Promise<MeshResult<MeshReport & Extra>> {
  const { output } = settings;
  const record = recordCase(recipe.command, recipe.schema, settings);
  return withWorld(settings.threads, async (world) => {
    const claim = await claimFolder(world, settings, recipe.schema, record);
    const result = claim.finished
      ? ({ ...claim.finished, columns: {} } as MeshResult<MeshReport & Extra>)
      : await makeResult(world, settings, recipe, { ...claim, ...hooks, record }).catch((error: unknown) => {
          // The same run would fail again, but one whose disk was full can go on.
          if (output !== undefined && error instanceof MeshError) removeCheckpoints(output);
          throw error;
        });
    if (output !== undefined) removeCheckpoints(output);
    hooks.onProgress?.(ENDED);
    return result;
  });
}

async function makeResult<Extra extends object>(
  world: Scheduler,
  settings: Settings,
  recipe: Recipe<Extra>,
  run: Claim & MeshHooks & { readonly record: CaseRecord },
): Promise<MeshResult<MeshReport & Extra>> {
  const { output, format, ascii } = settings;
  const { checkpoints, onProgress } = run;
  const runner = new StageRunner(CUT_STAGES, onProgress, checkpoints);
  const ofRun = runFacts(world, runner, run);
  const systems = await importSystems(world, settings.systems);
  const { result, columns, mesh, extra, caseFiles } = await mindingLeaks(settings, run, async (onPlan) => {
    const meshed = await meshPipeline(world, { ...recipe, onPlan }, runner);
    const own =
      systems.length > 0
        ? await runner.time('systems', () => runSystems(world, systems, meshed.plan))
        : { columns: {} };
    const checked = { ...meshed, quality: ('quality' in own && own.quality) || meshed.quality };
    return { result: checked, columns: own.columns, ...recipe.finish(checked, polyMeshOf(world, patchesOf(checked))) };
  });
  const findings = reportMesh(world, result, mesh);
  const { quality, plan } = result;
  const warnings = [...findings.warnings, ...describeBreaches(quality, plan.flatRequest)];
  const report = (): MeshReport & Extra => ({ ...findings, ...extra, ...ofRun(warnings) });
  const failure =
    quality.faults.length > 0
      ? invalidMesh(quality.faults[0], systems.length > 0)
      : settings.strict
        ? poorQuality(quality, plan.flatRequest)
        : undefined;
  if (output === undefined) return failure ? Promise.reject(failure) : { report: report(), mesh, columns };

  const facts = (): MeshReport & Facts => ({ error: failure?.message, ...report() });
  const picture = settings.page
    ? await runner.time('page', () => pictureOfRun(world, result, mesh, facts(), settings.slice))
    : undefined;
  await host().beginWriting?.();
  if (failure)
    throw publishFailure(output, failure, [...foamFiles(mesh, ascii), ...placeholderFiles()], facts(), picture);

  runner.begin('write');
  const files = [
    ...(format.includes('foam') ? [...foamFiles(mesh, ascii), ...(await caseFiles(world))] : []),
    ...(findings.leaks.length > 0 ? [leakFile(findings.leaks)] : []),
    ...(format.includes('vtu') ? [await vtuFile(world, plan.layers !== undefined)] : []),
    ...(format.includes('arrow') ? (await import('../../formats/arrow/mesh-tables.js')).arrowFiles(mesh) : []),
  ];
  return { report: await publish(output, files, report, picture, runner, run), mesh, columns };
}
