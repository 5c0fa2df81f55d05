import type { MeshCase } from './case/schema.js';
import { MeshError } from './errors.js';
import { foamFiles, placeholderFiles } from './io/foam-writer.js';
import { requireWritable, writeFailure, writeResult, type OutputFile } from './io/output-folder.js';
import { polyMeshOf, type PolyMesh } from './io/poly-mesh.js';
import { vtuFile } from './io/vtu-writer.js';
import type { Meshed } from './pipelines/common-stages.js';
import { CUT_STAGES } from './pipelines/cut.js';
import type { CaseSource } from './pipelines/draft.js';
import { meshPipeline } from './pipelines/mesh.js';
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
  /** Gives the mesh as it is to be written, more keys for the report, and the case's other files. */
  finish(result: Meshed, mesh: PolyMesh): { mesh: PolyMesh; extra: Extra; caseFiles: () => OutputFile[] };
}

const reportFile = (contents: object): OutputFile => ({
  path: 'report.json',
  parts: [`${JSON.stringify(contents, undefined, 2)}\n`],
});

/** Makes a mesh, reports on it and writes it. */
export async function runJob<Extra extends object>(
  settings: Pick<MeshCase, 'output' | 'format' | 'ascii' | 'force' | 'threads'>,
  recipe: Recipe<Extra>,
  { onProgress }: MeshHooks,
): Promise<MeshResult<MeshReport & Extra>> {
  const { output, format, ascii, force } = settings;
  if (output !== undefined) requireWritable(output, force);
  return withWorld(settings.threads, async (world) => {
    const started = performance.now();
    const watch = new Stopwatch(CUT_STAGES, onProgress);
    const made = meshPipeline(world, recipe, watch).then((result) => ({
      result,
      ...recipe.finish(result, polyMeshOf(world, patchesOf(result))),
    }));
    const {
      result,
      mesh: polyMesh,
      extra,
      caseFiles,
    } = await made.catch((error: unknown) => {
      if (error instanceof LeakError && output !== undefined)
        writeFailure(output, [leakFile(error.leaks), reportFile({ error: error.message, leaks: error.leaks })]);
      throw error;
    });
    const findings = reportMesh(world, result, polyMesh);
    const report = (): MeshReport & Extra => ({
      ...findings,
      ...extra,
      threads: world.threads,
      seconds: { ...watch.seconds, total: (performance.now() - started) / 1000 },
      secondsBySystem: world.secondsBySystem,
    });

    const [fault] = result.quality.faults;
    if (fault) {
      const error = new MeshError(
        'invalid-mesh',
        `no valid mesh was found: ${fault.count} × ${fault.kind}, the first`,
        {
          position: fault.position,
          remedy: 'Try another --surface-size there, or move the geometry nearer the origin.',
        },
      );
      if (output !== undefined)
        writeFailure(output, [
          ...foamFiles(polyMesh, ascii),
          ...placeholderFiles(),
          reportFile({ error: error.message, ...report() }),
        ]);
      throw error;
    }
    if (output === undefined) return { report: report(), mesh: polyMesh };

    watch.begin('write');
    const files = [
      ...(format.includes('foam') ? [...foamFiles(polyMesh, ascii), ...caseFiles()] : []),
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
        yield reportFile((written = report()));
      })(),
    );
    return { report: written, mesh: polyMesh };
  });
}
