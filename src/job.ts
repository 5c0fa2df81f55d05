import type { MeshFault } from '../systems/quality/index.js';
import type { CaseRecord } from './case/record.js';
import type { MeshCase } from './case/schema.js';
import { MeshError } from './errors.js';
import { foamFiles, placeholderFiles } from './io/foam-writer.js';
import { requireWritable, writeFailure, writeResult, type OutputFile } from './io/output-folder.js';
import { polyMeshOf, type PolyMesh } from './io/poly-mesh.js';
import { vtuFile } from './io/vtu-writer.js';
import { pageFile } from './page/document.js';
import type { Facts } from './page/notes.js';
import { pictureOfRun, titleOf } from './page/of-run.js';
import type { Picture } from './page/picture.js';
import { surfacePicture } from './page/surface-picture.js';
import type { Meshed } from './pipelines/common-stages.js';
import { CUT_STAGES } from './pipelines/cut.js';
import type { CaseSource } from './pipelines/draft.js';
import { meshPipeline } from './pipelines/mesh.js';
import type { Plan } from './pipelines/plan.js';
import { Stopwatch, type Progress } from './pipelines/stopwatch.js';
import { LeakError, leakFile } from './report/leak-report.js';
import { patchesOf, reportMesh } from './report/mesh-report.js';
import type { MeshReport } from './report/report.js';
import { withWorld } from './runtime/scheduler.js';

export interface MeshResult<Report extends MeshReport = MeshReport> {
  readonly report: Report;
  readonly mesh: PolyMesh;
}

export interface MeshHooks {
  readonly onProgress?: (progress: Progress) => void;
}

/** What one kind of job does before and after the meshing. */
export interface Recipe<Extra> extends CaseSource {
  readonly record: CaseRecord;
  /** Gives the mesh as it is to be written, more keys for the report, and the case's other files. */
  finish(result: Meshed, mesh: PolyMesh): { mesh: PolyMesh; extra: Extra; caseFiles: () => OutputFile[] };
}

type Settings = Pick<MeshCase, 'output' | 'format' | 'ascii' | 'page' | 'slice' | 'force' | 'threads'>;

/** report.json comes last, since it marks a result as whole. */
const reportFiles = (folder: string, facts: Facts, picture?: Picture): OutputFile[] => [
  ...(picture ? [pageFile(titleOf(facts, folder), facts, picture)] : []),
  { path: 'report.json', parts: [`${JSON.stringify(facts, undefined, 2)}\n`] },
];

async function writeLeak({ output, page }: Settings, record: CaseRecord, plan: Plan, error: LeakError): Promise<void> {
  if (output === undefined) return;
  const facts = { error: error.message, ...record, leaks: error.leaks, solids: plan.solids, warnings: plan.warnings };
  const picture = page ? await surfacePicture(plan, facts) : undefined;
  writeFailure(output, [leakFile(error.leaks), ...reportFiles(output, facts, picture)]);
}

const invalidMesh = ({ count, kind, position }: MeshFault): MeshError =>
  new MeshError('invalid-mesh', `no valid mesh was found: ${count} × ${kind}, the first`, {
    position,
    remedy: 'Try another --surface-size there, or move the geometry nearer the origin.',
  });

/** Makes a mesh, reports on it and writes it. */
export async function runJob<Extra extends object>(
  settings: Settings,
  recipe: Recipe<Extra>,
  { onProgress }: MeshHooks,
): Promise<MeshResult<MeshReport & Extra>> {
  const { output, format, ascii, force } = settings;
  if (output !== undefined) requireWritable(output, force);
  return withWorld(settings.threads, async (world) => {
    const started = performance.now();
    const watch = new Stopwatch(CUT_STAGES, onProgress);
    let plan: Plan;
    const made = meshPipeline(world, { ...recipe, onPlan: (latest) => (plan = latest) }, watch).then((result) => ({
      result,
      ...recipe.finish(result, polyMeshOf(world, patchesOf(result))),
    }));
    const { result, mesh, extra, caseFiles } = await made.catch(async (error: unknown) => {
      if (error instanceof LeakError) await writeLeak(settings, recipe.record, plan, error);
      throw error;
    });
    const findings = reportMesh(world, result, mesh);
    const report = (): MeshReport & Extra => ({
      ...findings,
      ...extra,
      ...recipe.record,
      threads: world.threads,
      seconds: { ...watch.seconds, total: (performance.now() - started) / 1000 },
      secondsBySystem: world.secondsBySystem,
    });
    const failure = result.quality.faults.slice(0, 1).map(invalidMesh).at(0);
    if (output === undefined) return failure ? Promise.reject(failure) : { report: report(), mesh };

    const facts = (): MeshReport & Facts => ({ error: failure?.message, ...report() });
    const picture = settings.page
      ? await watch.time('page', () => pictureOfRun(world, result, mesh, facts(), settings.slice))
      : undefined;
    if (failure) {
      writeFailure(output, [
        ...foamFiles(mesh, ascii),
        ...placeholderFiles(),
        ...reportFiles(output, facts(), picture),
      ]);
      throw failure;
    }

    watch.begin('write');
    const files = [
      ...(format.includes('foam') ? [...foamFiles(mesh, ascii), ...caseFiles()] : []),
      ...(findings.leaks.length > 0 ? [leakFile(findings.leaks)] : []),
      ...(format.includes('vtu') ? [await vtuFile(world, result.plan.layers !== undefined)] : []),
    ];
    let written = report();
    requireWritable(output, force);
    writeResult(
      output,
      (function* () {
        yield* files;
        watch.end();
        yield* reportFiles(output, (written = report()), picture);
      })(),
    );
    return { report: written, mesh };
  });
}
