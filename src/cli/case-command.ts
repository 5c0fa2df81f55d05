import type { Command } from 'commander';
import type * as z from 'zod';
import { HexcutError, InputError } from '../base/errors.js';
import type { KeySource } from '../case/parse.js';
import { isManifest } from '../formats/case/is-manifest.js';
import type { DryRunResult } from '../jobs/run/dry-run.js';
import type { MeshHooks } from '../jobs/run/run-job.js';
import type { MeshReport } from '../report/report.js';
import { summariseDryRun, type Place } from '../report/summary.js';
import { addCaseFlags, describeRepeatedFlags, gatherCase, type CaseFlags } from './flags.js';
import { printJson, printReport, printWarnings, startProgressBar } from './terminal.js';

interface Made<Report> {
  readonly report: Report;
  readonly reused?: boolean;
}

/** This is a command that takes a case and makes a mesh. */
export interface CaseCommand<Settings, Report extends Pick<MeshReport, 'warnings'>> {
  readonly name: string;
  readonly description: string;
  readonly keys: Readonly<Record<string, z.ZodType>>;
  readonly parse: (
    options: unknown,
    source: KeySource,
  ) => Settings & { readonly output?: string; readonly dryRun?: boolean };
  run(settings: Settings, hooks: MeshHooks): Promise<Made<Report> | DryRunResult>;
  summarise(report: Report, place: Place): string;
}

export function addCaseCommand<Settings, Report extends Pick<MeshReport, 'warnings'>>(
  program: Command,
  kind: CaseCommand<Settings, Report>,
): void {
  const command = program
    .command(kind.name)
    .description(kind.description)
    .argument('mesh' in kind.keys ? '[inputs...]' : '<inputs...>', 'surfaces, or one YAML or JSON case file');
  addCaseFlags(command, kind.keys).action((inputs: string[], flags: CaseFlags) =>
    runCaseCommand(kind, inputs, flags, describeRepeatedFlags(command)),
  );
}

async function runCaseCommand<Settings, Report extends Pick<MeshReport, 'warnings'>>(
  kind: CaseCommand<Settings, Report>,
  inputs: string[],
  flags: CaseFlags,
  ofFlags: readonly string[],
): Promise<void> {
  const manifest = inputs.find(isManifest);
  if (manifest !== undefined)
    throw new InputError('option', 'is a table of jobs, not a surface or a case', {
      file: manifest,
      remedy: '"hexcut batch" runs a manifest.',
    });
  const { settings, warnings: ofCaseFile } = await gatherCase(kind.parse, inputs, flags);
  const { output = '', dryRun } = settings;
  if (output === '' && !dryRun) throw new InputError('option', 'there is no output folder', { remedy: 'Add -o DIR.' });
  // These are printed before the run, so that the user can stop it.
  const warnings = [...ofFlags, ...ofCaseFile];
  printWarnings(warnings, flags);
  const printTheRest = (all: readonly string[]): void =>
    printWarnings(
      all.filter((warning) => !warnings.includes(warning)),
      flags,
    );
  const bar = flags.quiet ? undefined : await startProgressBar();
  const result = await kind
    .run(settings, { onProgress: bar?.update, warnings })
    .finally(() => bar?.stop())
    .catch((error: unknown) => {
      if (error instanceof HexcutError && error.report) {
        printTheRest(error.report.warnings);
        if (flags.json) printJson(error.report);
      }
      throw error;
    });
  printTheRest(result.report.warnings);
  if (dryRun) return printReport((result as DryRunResult).report, summariseDryRun, flags);
  const { report, reused } = result as Made<Report>;
  printReport(report, () => kind.summarise(report, { folder: output, reused }), flags);
}
