// This file delivers a solve's result: in memory, to its folder, or to that folder's `failed`.
import { Flow } from '../../../components/flow.js';
import type { World } from '../../../systems/system.js';
import type { OutputFile } from '../../base/staging.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { historyTable, profileTable, sectionTable, surfaceTable } from '../../formats/flow-csv.js';
import { placeholderFiles } from '../../formats/foam/writer.js';
import { outputFiles } from '../../formats/output-formats.js';
import { facesVtuFile, leakFile, vtuFile } from '../../formats/vtu/writer.js';
import type { SolverMesh } from '../../pipelines/solver-mesh.js';
import { dynamicPressureOf } from '../../report/real-units.js';
import type { Solution, SolveReport } from '../../report/solve-report.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import type { LeakReport } from '../../setup/leaks.js';
import type { Decomposed } from '../run/decompose.js';
import { deliverResult, type Delivery } from '../run/publish.js';
import type { Run } from '../run/run-job.js';

/** If `resume` found the result already written, there is only the report, and the mesh if that is on disk. */
export interface SolveResult extends Partial<Solution> {
  readonly report: SolveReport;
  /** It is true if `resume` found the result already written. */
  readonly reused?: boolean;
}

export async function deliver(
  settings: SolveCase,
  run: Run,
  runner: StageRunner,
  delivery: Delivery<SolveReport> & { readonly solution: Solution },
): Promise<SolveResult> {
  return { report: await deliverResult(settings, run, runner, delivery), ...delivery.solution };
}

export async function solutionFiles(
  world: World,
  { format, ascii }: SolveCase,
  { meshed, settings: { units } }: SolverMesh,
  solution: Solution,
  { leaks = [], decomposed, warnings }: { leaks?: readonly LeakReport[]; decomposed?: Decomposed; warnings: string[] },
): Promise<OutputFile[]> {
  const { mesh, fields, surface, sections, profiles, history } = solution;
  const { face, centre: _, ...onWall } = surface;
  const decomposition = decomposed?.decomposition;
  const { stream } = units;
  const dynamic = stream && dynamicPressureOf(stream);
  const inPascals = (values: Float64Array): Float64Array => values.map((value) => dynamic! * value);
  const vtuFiles = async (): Promise<OutputFile[]> => [
    await vtuFile(world, mesh, meshed?.plan.layers !== undefined, 'flow.vtu', {
      ...fields,
      ...(stream && { U: fields.velocity.map((part) => stream.speed * part), p: inPascals(fields.cp) }),
      damping: Float64Array.from(world.read(Flow.damping)),
    }),
    facesVtuFile('surface.vtu', mesh, face, {
      ...onWall,
      ...(stream && { p: inPascals(onWall.cp), tau: inPascals(onWall.shear) }),
    }),
  ];
  return [
    ...(await outputFiles(format, { mesh, ascii, caseFiles: placeholderFiles, vtuFiles, decomposition, warnings })),
    ...(decomposed?.files() ?? []),
    ...(leaks.length > 0 ? [leakFile(leaks)] : []),
    surfaceTable(surface, dynamic),
    historyTable(history),
    sectionTable(sections),
    ...(profiles.length > 0 ? [profileTable(profiles)] : []),
  ];
}
