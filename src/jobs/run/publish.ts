// This file writes the report and the result, or the failure, of any job that makes a mesh.
import type { MeshFault } from '../../../systems/mesh/quality/index.js';
import { MeshError, type HexcutError } from '../../base/errors.js';
import { requireWritable, summed, writeFailure, writeLargeResult } from '../../base/output-folder.js';
import type { OutputFile } from '../../base/staging.js';
import type { CaseRecord } from '../../case/record.js';
import type { MeshCase } from '../../case/schema.js';
import { isResultFile } from '../../formats/output-formats.js';
import { leakFile } from '../../formats/vtu/writer.js';
import { PAGE_FILE, pageFile } from '../../report/page/document.js';
import { titleOf } from '../../report/page/draw-mesh.js';
import type { Facts } from '../../report/page/notes.js';
import type { Picture } from '../../report/page/picture.js';
import { surfacePicture } from '../../report/page/surface-picture.js';
import type { MeshReport } from '../../report/report.js';
import { host } from '../../runtime/host.js';
import type { Scheduler } from '../../runtime/scheduler.js';
import type { Checkpoints } from '../../runtime/snapshot/checkpoints.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import { LeakError } from '../../setup/leaks.js';
import type { Plan } from '../../setup/plan.js';
import type { Claim } from './claim-folder.js';
import { replacementFor, replacementForFailure } from './own-files.js';

export type RunFacts = CaseRecord &
  Pick<
    MeshReport,
    'warnings' | 'inputs' | 'resumedFrom' | 'threads' | 'seconds' | 'secondsBySystem' | 'parallelSeconds' | 'kernels'
  >;

/** This is what is known of a run before it makes anything. */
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
    kernels: world.kernels,
  });
}

/** report.json comes last, since it marks a result as whole. */
const reportFiles = (folder: string, facts: Facts, picture?: Picture): OutputFile[] => [
  ...(picture ? [pageFile(titleOf(facts, folder), facts, picture)] : []),
  { path: 'report.json', parts: [`${JSON.stringify(facts, undefined, 2)}\n`] },
];

/** Runs a pipeline, which tells of each plan that it makes. If its geometry leaks, the failure is written. */
export async function publishingLeaks<Result>(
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
  const { moves, warnings } = replacementForFailure(output);
  const report = { ...facts, error: error.message, warnings: [...(facts.warnings ?? []), ...warnings] };
  writeFailure(output, [...files, ...reportFiles(output, report, picture)], moves);
  return Object.assign(error, { report });
}

export const invalidMesh = ({ count, kind, position }: MeshFault, hasSystems: boolean): MeshError =>
  new MeshError('invalid-mesh', `no valid mesh was found: ${count} × ${kind}, the first`, {
    position,
    remedy: `${hasSystems ? 'Check any system that moves points. Or try' : 'Try'} another --surface-size there, or move the geometry nearer the origin.`,
  });

export interface Delivery<Report> {
  readonly failure?: HexcutError;
  /** Gives the report, with the times as they then stand. */
  readonly report: () => Report;
  readonly picture: (facts: Report) => Promise<Picture>;
  readonly files: () => Promise<OutputFile[]>;
}

/** Ends a job: its result stays in memory, or is written to its folder, or to that folder's `failed`. Returns the report. */
export async function deliverResult<Report extends Facts>(
  { output, page }: Pick<MeshCase, 'output' | 'page'>,
  claim: Claim,
  runner: StageRunner,
  delivery: Delivery<Report>,
): Promise<Report> {
  const { failure, report } = delivery;
  if (output === undefined) return failure ? Promise.reject(failure) : report();
  const facts = (): Report => ({ error: failure?.message, ...report() });
  const picture = page ? await runner.time('page', () => delivery.picture(facts())) : undefined;
  await host().beginWriting?.();
  runner.begin('write');
  const files = await delivery.files();
  if (failure) throw publishFailure(output, failure, files, facts(), picture);
  return publish(output, files, report, picture, runner, claim);
}

/** Writes the files, then the page and the report, whose times include the writing. Returns that report. */
async function publish<Report extends Facts>(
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
  const replacement = replacementFor(output, pathsOf(files.filter(({ isPlaceholder }) => !isPlaceholder)), input);
  let written = report();
  const warnings = [...(written.warnings ?? []), ...replacement.warnings];
  function last(): OutputFile[] {
    runner.end();
    written = { ...report(), warnings, files: pathsOf(files), ...(Object.keys(checksums).length > 0 && { checksums }) };
    return reportFiles(output, written, picture);
  }
  await writeLargeResult(output, files, last, replacement);
  return written;
}
