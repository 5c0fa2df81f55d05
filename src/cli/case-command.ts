import type { Command } from 'commander';
import type { z } from 'zod';
import { applySetting, isCaseFile, readCaseFile } from '../case/case-file.js';
import { flagName, type KeySource } from '../case/parse.js';
import { InputError } from '../errors.js';
import type { MeshHooks, MeshResult } from '../job.js';
import type { MeshReport } from '../report/report.js';
import { startProgressBar } from './progress-bar.js';
import { tuneEngine } from './tune-engine.js';

interface Flags extends Record<string, unknown> {
  readonly set?: string[];
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** A command that takes a case and makes a mesh. */
export interface CaseCommand<Settings, Report extends MeshReport> {
  readonly name: string;
  readonly description: string;
  readonly keys: Readonly<Record<string, z.ZodType>>;
  parse(options: unknown, source: KeySource): Settings & { readonly output?: string };
  run(settings: Settings, hooks: MeshHooks): Promise<MeshResult<Report>>;
  summarise(report: Report, folder: string): string;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Every key of the schema is a flag. */
export function addCaseCommand<Settings, Report extends MeshReport>(
  program: Command,
  kind: CaseCommand<Settings, Report>,
): void {
  const command = program
    .command(kind.name)
    .description(kind.description)
    .argument('<inputs...>', 'STL or OBJ surfaces, plain or gzipped; or one YAML or JSON case file');
  for (const [key, schema] of Object.entries(kind.keys)) {
    if (schema.description === undefined) continue;
    const flag = key === 'output' ? '-o, --output' : flagName(key);
    if (schema.safeParse(true).success) command.option(flag, schema.description);
    else if (schema.description.endsWith('(repeatable)'))
      command.option(`${flag} <value>`, schema.description, collect);
    else command.option(`${flag} <value>`, schema.description);
  }
  command
    .option('--set <key=value>', 'set any key of the case, such as refineBox.0.size=0.1 (repeatable)', collect)
    .option('--json', 'print the report as JSON')
    .option('--quiet', 'print no progress, warnings or summary')
    .addHelpText(
      'after',
      '\nSizes are upper bounds in metres, after --scale. Write negative lists as --domain=-1,-1,-1,1,1,1.',
    )
    .action((inputs: string[], flags: Flags) => runCaseCommand(kind, inputs, flags));
}

async function gatherCase<Settings>(
  kind: Pick<CaseCommand<Settings, never>, 'parse'>,
  inputs: string[],
  flags: Record<string, unknown>,
  settings: string[],
): Promise<Settings & { output: string }> {
  const [file, ...otherCases] = inputs.filter(isCaseFile);
  if (otherCases.length > 0)
    throw new InputError('option', `expected one case file, found ${otherCases.length + 1}`, {
      remedy: 'Run each on its own.',
    });
  const caseFile = file === undefined ? undefined : await readCaseFile(file);
  const surfaces = inputs.filter((input) => input !== file);
  const overrides = { ...flags, ...(surfaces.length > 0 && { geometry: surfaces }) };
  const options = { ...caseFile?.options, ...overrides };
  const overridden = [...Object.keys(overrides), ...settings.map((setting) => applySetting(options, setting))];
  const parsed = kind.parse(options, (path) =>
    overridden.includes(String(path[0])) ? {} : { file, line: caseFile?.lineOf(path) },
  );
  const { output } = parsed;
  if (output === undefined) throw new InputError('option', 'there is no output folder', { remedy: 'Add -o DIR.' });
  return { ...parsed, output };
}

async function runCaseCommand<Settings, Report extends MeshReport>(
  kind: CaseCommand<Settings, Report>,
  inputs: string[],
  { set = [], json, quiet, ...flags }: Flags,
): Promise<void> {
  const settings = await gatherCase<Settings>(kind, inputs, flags, set);
  tuneEngine();
  const bar = quiet ? undefined : await startProgressBar();
  const { report } = await kind.run(settings, { onProgress: bar?.update }).finally(() => bar?.stop());
  if (!quiet) for (const warning of report.warnings) console.error(`warning: ${warning}`);
  if (json) console.log(JSON.stringify(report, undefined, 2));
  else if (!quiet) console.log(kind.summarise(report, settings.output));
}
