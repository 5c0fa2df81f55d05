// How a solve ends: its result in memory, in its folder, or in that folder's `failed`.
import type { FlowError } from '../../base/errors.js';
import type { CaseRecord } from '../../case/record.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { Picture } from '../../report/page/picture.js';
import type { Solution, SolveReport } from '../../report/solve-report.js';
import { host } from '../../runtime/host.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import type { MeshHooks } from '../mesh/job.js';
import { publish, publishFailure } from '../run/outcome.js';
import type { OutputFile } from '../run/output-folder.js';
import type { Claim } from '../run/resume.js';

/** If `resume` found the result already written, there is only the report, and the mesh if that is on disk. */
export interface SolveResult extends Partial<Solution> {
  readonly report: SolveReport;
  /** True in that case. */
  readonly reused?: boolean;
}

export type Run = Claim & MeshHooks & { readonly record: CaseRecord };

interface Delivery {
  readonly solution: Solution;
  readonly failure?: FlowError;
  /** With the times as they then stand. */
  readonly report: () => SolveReport;
  readonly picture: (facts: SolveReport) => Promise<Picture>;
  readonly files: () => Promise<OutputFile[]>;
}

export async function deliver(
  { output, page }: SolveCase,
  run: Run,
  runner: StageRunner,
  delivery: Delivery,
): Promise<SolveResult> {
  const { solution, failure, report } = delivery;
  if (output === undefined) return failure ? Promise.reject(failure) : { report: report(), ...solution };
  const facts = (): SolveReport & { error?: string } => ({ error: failure?.message, ...report() });
  const picture = page ? await runner.time('page', () => delivery.picture(facts())) : undefined;
  await host().beginWriting?.();
  runner.begin('write');
  const files = await delivery.files();
  if (!failure) return { report: await publish(output, files, report, picture, runner, run), ...solution };
  throw publishFailure(output, failure, files, facts(), picture);
}
