// How any job that makes a mesh tells of its run, and writes its result or its failure.
import type { MeshFault } from '../../../systems/mesh/quality/index.js';
import { summed } from '../../base/checksums.js';
import { MeshError, type HexcutError } from '../../base/errors.js';
import type { CaseRecord } from '../../case/record.js';
import type { MeshCase } from '../../case/schema.js';
import { LeakError, leakFile } from '../../report/leak-report.js';
import { PAGE_FILE, pageFile } from '../../report/page/document.js';
import type { Facts } from '../../report/page/notes.js';
import { titleOf } from '../../report/page/of-run.js';
import type { Picture } from '../../report/page/picture.js';
import { surfacePicture } from '../../report/page/surface-picture.js';
import type { MeshReport } from '../../report/report.js';
import { host } from '../../runtime/host.js';
import type { Scheduler } from '../../runtime/scheduler.js';
import type { Checkpoints } from '../../runtime/snapshot/checkpoints.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import type { Plan } from '../../setup/plan.js';
import { clearanceFor, clearanceForFailure } from './clearance.js';
import { isResultFile, requireWritable, writeFailure, writeLargeResult, type OutputFile } from './output-folder.js';
import type { Claim } from './resume.js';

export type RunFacts = CaseRecord &
  Pick<
    MeshReport,
    'warnings' | 'inputs' | 'resumedFrom' | 'threads' | 'seconds' | 'secondsBySystem' | 'parallelSeconds'
  >;

/** What is known of a run before it makes anything. */
interface RunStart {
  readonly record: CaseRecord;
  readonly checkpoints?: Checkpoints;
  readonly warnings?: readonly string[];
}

/** Starts the clock. Returns a function that gives the keys of a report that are of the run, as they then stand. */
export function runFacts(
  world: Scheduler,
  runner: StageRunner,
  { record, checkpoints, warnings: ofCase = [] }: RunStart,
): (warnings: readonly string[]) => RunFacts {
  const started = performance.now();
  return (warnings) => ({
    ...record,
    warnings: [...ofCase, ...(checkpoints?.warnings ?? []), ...warnings],
    ...(checkpoints && { inputs: checkpoints.inputs, resumedFrom: checkpoints.resumedFrom }),
    threads: world.threads,
    seconds: { ...runner.seconds, total: (performance.now() - started) / 1000 },
    secondsBySystem: world.secondsBySystem,
    parallelSeconds: world.parallelSeconds,
  });
}

/** report.json comes last, since it marks a result as whole. */
const reportFiles = (folder: string, facts: Facts, picture?: Picture): OutputFile[] => [
  ...(picture ? [pageFile(titleOf(facts, folder), facts, picture)] : []),
  { path: 'report.json', parts: [`${JSON.stringify(facts, undefined, 2)}\n`] },
];

/** Runs a pipeline, which tells of each plan that it makes. If its geometry leaks, the failure is written. */
export async function mindingLeaks<Result>(
  settings: Pick<MeshCase, 'output' | 'page'>,
  run: RunStart,
  pipeline: (onPlan: (plan: Plan) => void) => Promise<Result>,
): Promise<Result> {
  let plan: Plan | undefined;
  try {
    return await pipeline((latest) => {
      plan = latest;
      if (run.checkpoints) run.checkpoints.plan = latest;
    });
  } catch (error) {
    if (plan && error instanceof LeakError) await writeLeak(settings, run, plan, error);
    throw error;
  }
}

async function writeLeak(
  { output, page }: Pick<MeshCase, 'output' | 'page'>,
  { record, warnings = [] }: RunStart,
  plan: Plan,
  error: LeakError,
): Promise<void> {
  if (output === undefined) return;
  const facts = {
    error: error.message,
    ...record,
    leaks: error.leaks,
    solids: plan.solids,
    warnings: [...warnings, ...plan.warnings],
  };
  const picture = page ? await surfacePicture(plan, facts) : undefined;
  await host().beginWriting?.();
  publishFailure(output, error, [leakFile(error.leaks)], facts, picture);
}

/** Writes `failed/`, and gives the error that report. */
export function publishFailure(
  output: string,
  error: HexcutError,
  files: readonly OutputFile[],
  facts: Facts,
  picture?: Picture,
): HexcutError {
  const { moves, warnings } = clearanceForFailure(output);
  const report = { ...facts, error: error.message, warnings: [...(facts.warnings ?? []), ...warnings] };
  writeFailure(output, [...files, ...reportFiles(output, report, picture)], moves);
  return Object.assign(error, { report });
}

export const invalidMesh = ({ count, kind, position }: MeshFault, hasSystems: boolean): MeshError =>
  new MeshError('invalid-mesh', `no valid mesh was found: ${count} × ${kind}, the first`, {
    position,
    remedy: `${hasSystems ? 'Check any system that moves points. Or try' : 'Try'} another --surface-size there, or move the geometry nearer the origin.`,
  });

/** Writes the files, then the page and the report, whose times include the writing. Returns that report. */
export async function publish<Report extends Facts>(
  output: string,
  given: readonly OutputFile[],
  report: () => Report,
  picture: Picture | undefined,
  runner: StageRunner,
  { force, checkpoints, input }: Claim,
): Promise<Report> {
  const checksums: Record<string, string> = {};
  const files = given
    .filter(({ path }) => input === undefined || !path.startsWith(`${input}/`))
    .map((file) => (file.isPlaceholder || isResultFile(file.path) ? file : summed(file, checksums)));
  const pathsOf = (own: typeof files): string[] => [
    ...own.map(({ path }) => path),
    ...(picture ? [PAGE_FILE] : []),
    'report.json',
  ];
  requireWritable(output, force, checkpoints !== undefined);
  const clearance = clearanceFor(output, pathsOf(files.filter(({ isPlaceholder }) => !isPlaceholder)), input);
  let written = report();
  const warnings = [...(written.warnings ?? []), ...clearance.warnings];
  function last(): OutputFile[] {
    runner.end();
    written = { ...report(), warnings, files: pathsOf(files), ...(Object.keys(checksums).length > 0 && { checksums }) };
    return reportFiles(output, written, picture);
  }
  await writeLargeResult(output, files, last, clearance);
  return written;
}
