import { parseCase, type MeshCase, type MeshOptions } from './case/schema.js';
import { MeshError } from './errors.js';
import { foamFiles } from './io/foam-writer.js';
import { requireWritable, writeFailure, writeResult, type OutputFile } from './io/output-folder.js';
import { polyMeshOf, type PolyMesh } from './io/poly-mesh.js';
import { vtuFile } from './io/vtu-writer.js';
import { CUT_STAGES, cutPipeline } from './pipelines/cut.js';
import { Stopwatch, type Progress } from './pipelines/stopwatch.js';
import { patchesOf, reportCut } from './report/cut-report.js';
import type { MeshReport } from './report/report.js';
import { withWorld } from './runtime/scheduler.js';

export interface MeshResult {
  readonly report: MeshReport;
  readonly mesh: PolyMesh;
}

export interface MeshHooks {
  readonly onProgress?: (progress: Progress) => void;
}

/** Meshes a surface, and writes the case if `output` is given. Rejects with an `InputError` or a `MeshError`. */
export async function mesh(options: MeshOptions, hooks: MeshHooks = {}): Promise<MeshResult> {
  return runCase(parseCase(options), hooks);
}

export async function runCase(settings: MeshCase, { onProgress }: MeshHooks): Promise<MeshResult> {
  const { output, format, ascii, force } = settings;
  if (output !== undefined) requireWritable(output, force);
  return withWorld(settings.threads, async (world) => {
    const started = performance.now();
    const watch = new Stopwatch(CUT_STAGES, onProgress);
    const result = await cutPipeline(world, settings, watch);
    const polyMesh = polyMeshOf(world, patchesOf(result));
    const findings = reportCut(world, result, polyMesh);
    const report = (): MeshReport => ({
      ...findings,
      threads: world.threads,
      seconds: { ...watch.seconds, total: (performance.now() - started) / 1000 },
      secondsBySystem: world.secondsBySystem,
    });
    const reportFile = (contents: object): OutputFile => ({
      path: 'report.json',
      parts: [`${JSON.stringify(contents, undefined, 2)}\n`],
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
        writeFailure(output, [...foamFiles(polyMesh, ascii), reportFile({ error: error.message, ...report() })]);
      throw error;
    }
    if (output === undefined) return { report: report(), mesh: polyMesh };

    watch.begin('write');
    const files = [
      ...(format.includes('foam') ? foamFiles(polyMesh, ascii) : []),
      ...(format.includes('vtu') ? [await vtuFile(world)] : []),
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
