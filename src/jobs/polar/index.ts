// This job sweeps the incidence, and writes the polar's table and page.
import { basename, resolve } from 'node:path';
import { FlowError } from '../../base/errors.js';
import { requireWritable, writeLargeResult } from '../../base/output-folder.js';
import { ENDED } from '../../base/progress.js';
import { listed } from '../../base/words.js';
import { NOT_OF_POLAR, parsePolar, polarCase, type PolarCase } from '../../case/polar-schema.js';
import { recordCase } from '../../case/record.js';
import { polarPage } from '../../report/page/polar.js';
import { polarTable, type PolarReport } from '../../report/polar-report.js';
import { host } from '../../runtime/host.js';
import type { DryRunResult } from '../run/dry-run.js';
import { replacementFor } from '../run/own-files.js';
import type { MeshHooks } from '../run/run-job.js';
import { estimateFirstMesh } from '../solve/index.js';
import { solvePoints } from './points.js';

export interface PolarResult {
  readonly report: PolarReport;
}

const ANGLES_LISTED = 20;

export const polarHere = async (options: unknown, hooks: MeshHooks = {}): Promise<PolarResult | DryRunResult> =>
  runPolar(parsePolar(options), hooks);

export async function runPolar(given: PolarCase, hooks: MeshHooks): Promise<PolarResult | DryRunResult> {
  const started = performance.now();
  const { alpha, ...settings } = given;
  const { output, force, page } = settings;
  if (settings.dryRun) return estimateFirstMesh(settings, hooks);
  if (output !== undefined) requireWritable(output, force);
  const record = recordCase('polar', polarCase, given);
  const idle = NOT_OF_POLAR.filter((key) => key in record.case || given[key] === true);
  const { points, isContinued, warnings: ofPoints } = await solvePoints(settings, alpha, hooks.onProgress);
  const failed = points.filter(({ converged }) => !converged).map((point) => `${point.alpha}°`);
  const warnings = [
    ...(hooks.warnings ?? []),
    ...(idle.length > 0
      ? [`A polar writes no mesh, flow or checkpoint, so it has no use for ${listed(idle, idle.length)}.`]
      : []),
    ...ofPoints,
    ...(failed.length > 0
      ? [
          `The flow did not converge at ${listed(failed, ANGLES_LISTED)}. It may be stalled there; "hexcut solve" shows where it is unsteady.`,
        ]
      : []),
  ];
  const made = { ...record, points, isContinued, warnings, seconds: { total: (performance.now() - started) / 1000 } };
  const report = output === undefined ? made : await write(output, made, page, force);
  hooks.onProgress?.(ENDED);
  if (failed.length < points.length) return { report };
  const remedy = 'Run "hexcut solve" at one angle, to see where the flow is least steady.';
  throw Object.assign(new FlowError('not-converged', 'no point of the polar converged', { remedy }), { report });
}

async function write(output: string, made: PolarReport, hasPage: boolean, force: boolean): Promise<PolarReport> {
  await host().beginWriting?.();
  requireWritable(output, force);
  const files = [polarTable(made.points), ...(hasPage ? [polarPage(basename(resolve(output)), made)] : [])];
  const paths = [...files.map(({ path }) => path), 'report.json'];
  const replacement = replacementFor(output, paths);
  const report = { ...made, warnings: [...made.warnings, ...replacement.warnings], files: paths };
  const last = { path: 'report.json', parts: [`${JSON.stringify(report, undefined, 2)}\n`] };
  await writeLargeResult(output, files, () => [last], replacement);
  return report;
}
