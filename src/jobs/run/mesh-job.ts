import type { NumberArray } from '../../../components/table.js';
import type { World } from '../../../systems/system.js';
import type { OutputFile } from '../../base/staging.js';
import { recordCase, type CaseRecord, type CaseSchema } from '../../case/record.js';
import type { MeshCase } from '../../case/schema.js';
import { foamFiles, placeholderFiles } from '../../formats/foam/writer.js';
import { polyMeshOf, type PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { outputFiles } from '../../formats/output-formats.js';
import { boundaryVtuFile, leakFile, vtuFile } from '../../formats/vtu/writer.js';
import { patchesOf, type Meshed } from '../../pipelines/common-stages.js';
import { meshPipeline } from '../../pipelines/mesh.js';
import { importSystems, runSystems } from '../../pipelines/own-systems.js';
import { CUT_STAGES } from '../../pipelines/stage-shares.js';
import { reportMesh } from '../../report/mesh-report.js';
import { pictureOfRun } from '../../report/page/draw-mesh.js';
import type { Picture } from '../../report/page/picture.js';
import { describeBreaches, poorQuality } from '../../report/quality-warnings.js';
import type { MeshReport } from '../../report/report.js';
import type { Scheduler } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import type { CaseSource } from '../../setup/prepare.js';
import { withAngles } from '../../setup/rotational-pairs.js';
import { zonesOf } from '../../setup/zones/select.js';
import { decompose } from './decompose.js';
import { deliverResult, invalidMesh, publishingLeaks, runFacts } from './publish.js';
import { runJob, type MeshHooks, type Run } from './run-job.js';

export interface MeshResult<Report extends MeshReport = MeshReport> {
  readonly report: Report;
  readonly mesh: PolyMesh;
  /** These are what the user's own systems wrote, by name. */
  readonly columns: Readonly<Record<string, NumberArray>>;
  /** It is true if `resume` found this result in the folder, and did nothing. */
  readonly reused?: boolean;
}

type CaseFiles = () => OutputFile[] | Promise<OutputFile[]>;

/** This is what one kind of job does before and after the meshing. */
export interface MeshJob<Extra> extends CaseSource {
  readonly command: CaseRecord['command'];
  readonly schema: CaseSchema;
  /** Takes the place of the usual choice of the zones' cells and faces. */
  readonly zonesOf?: typeof zonesOf;
  /** Gives more keys for the report, and the case's other files. */
  finish(world: World, result: Meshed, mesh: PolyMesh): { extra: Extra; caseFiles: CaseFiles };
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
  | 'decompose'
  | 'page'
  | 'slice'
  | 'force'
  | 'threads'
  | 'checkpoint'
  | 'checkpointEvery'
  | 'resume'
>;

/** Makes a mesh, reports on it and writes it; or finds that an earlier run has. */
export async function runMeshJob<Extra extends object>(
  settings: Settings,
  job: MeshJob<Extra>,
  hooks: MeshHooks,
): Promise<MeshResult<MeshReport & Extra>> {
  const { command, schema } = job;
  const frame = { settings, schema, record: recordCase(command, schema, settings) };
  const result = await runJob(frame, hooks, (world, run) => makeResult(world, settings, job, run));
  return { columns: {}, ...result } as MeshResult<MeshReport & Extra>;
}

async function makeResult<Extra extends object>(
  world: Scheduler,
  settings: Settings,
  job: MeshJob<Extra>,
  run: Run,
): Promise<MeshResult<MeshReport & Extra>> {
  const { format, ascii } = settings;
  const { checkpoints, onProgress } = run;
  const runner = new StageRunner(CUT_STAGES, onProgress, checkpoints, () => world.store.pack());
  const ofRun = runFacts(world, runner, run);
  const systems = await importSystems(world, settings.systems);
  const { result, columns, mesh, extra, caseFiles } = await publishingLeaks(settings, run, async (onPlan) => {
    const meshed = await meshPipeline(world, { ...job, onPlan }, runner);
    const own =
      systems.length > 0 ? await runner.time('systems', () => runSystems(world, systems, meshed)) : { columns: {} };
    const checked = { ...meshed, quality: ('quality' in own && own.quality) || meshed.quality };
    const polyMesh = {
      ...polyMeshOf(world, withAngles(world, patchesOf(checked))),
      ...(meshed.zoned && (job.zonesOf ?? zonesOf)(world, meshed.plan, meshed.zoned.labels, meshed.patchRuns)),
    };
    return { result: checked, columns: own.columns, mesh: polyMesh, ...job.finish(world, checked, polyMesh) };
  });
  const findings = reportMesh(world, result, mesh);
  const { quality, plan } = result;
  const warnings = [...findings.warnings, ...describeBreaches(quality, plan.flatRequest)];
  const failure =
    quality.faults.length > 0
      ? invalidMesh(quality.faults[0], systems.length > 0)
      : settings.strict
        ? poorQuality(quality, plan.flatRequest)
        : undefined;
  const decomposed = failure ? undefined : await decompose(mesh, settings, runner);
  const report = (): MeshReport & Extra => ({ ...findings, ...extra, ...decomposed?.findings, ...ofRun(warnings) });
  const files = async (): Promise<OutputFile[]> =>
    failure
      ? [...foamFiles(mesh, ascii), ...placeholderFiles()]
      : [
          ...(await outputFiles(format, {
            mesh,
            ascii,
            warnings,
            caseFiles,
            decomposition: decomposed?.decomposition,
            vtuFiles: async () => [await vtuFile(world, mesh, plan.layers !== undefined), boundaryVtuFile(mesh)],
          })),
          ...(decomposed?.files() ?? []),
          ...(findings.leaks.length > 0 ? [leakFile(findings.leaks)] : []),
        ];
  const picture = (facts: MeshReport): Promise<Picture> => pictureOfRun(world, result, mesh, facts, settings.slice);
  return { report: await deliverResult(settings, run, runner, { failure, report, picture, files }), mesh, columns };
}
