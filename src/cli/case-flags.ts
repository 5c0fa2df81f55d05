import type { Command } from 'commander';
import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { isKnownEncoding } from '../base/text.js';
import { flagName, type KeySource } from '../case/parse.js';
import { withLimits } from '../case/quality.js';
import { groupOf } from '../case/unknown-key.js';
import { applySetting, isCaseFile, readCaseFile } from '../formats/case/case-file.js';
import type { PrintFlags } from './print.js';

export interface CaseFlags extends PrintFlags, Record<string, unknown> {
  readonly set?: string[];
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Every key of the schema is a flag. */
export function addKeyFlags(command: Command, keys: Readonly<Record<string, z.ZodType>>): Command {
  for (const [key, schema] of Object.entries(keys)) {
    if (schema.description === undefined) continue;
    const flag = key === 'output' ? '-o, --output' : flagName(key);
    if (schema.safeParse(true).success) command.option(flag, schema.description);
    else if (schema.meta()?.isRepeatable)
      command.option(`${flag} <value>`, `${schema.description} (repeatable)`, collect);
    else command.option(`${flag} <value>`, schema.description);
    if (schema.safeParse(undefined).data === true)
      command.option(`--no-${flag.slice(2)}`, `do not ${schema.description}`);
  }
  return command;
}

export const addPrintFlags = (command: Command): Command =>
  command.option('--json', 'print the report as JSON').option('--quiet', 'print no progress, warnings or summary');

/** A key within a group has no flag, and commander would suggest one that only looks like it. */
function pointingToSet(message: string, keys: Readonly<Record<string, z.ZodType>>): string {
  const [refusal, name = ''] = /^error: unknown option '--([\w.-]+).*'/.exec(message) ?? [];
  const key = name.replace(/^.*\./, '').replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const group = groupOf(keys, key);
  return group ? `${refusal}\n(Did you mean --set ${group}.${key}=...?)\n` : message;
}

export function addCaseFlags(command: Command, keys: Readonly<Record<string, z.ZodType>>): Command {
  addKeyFlags(command, keys).option(
    '--set <key=value>',
    'set any key of the case, such as refineBox.0.size=0.1 (repeatable)',
    collect,
  );
  return addPrintFlags(command)
    .configureOutput({ outputError: (message, write) => write(pointingToSet(message, keys)) })
    .addHelpText(
      'after',
      `
Surfaces are STL, OBJ, PLOT3D, FAST, PATRAN, Cart3D, STEP or IGES, plain or gzipped.
Sizes are upper bounds in metres, after --scale. Write negative lists as --domain=-1,-1,-1,1,1,1.`,
    );
}

/** Gathers the case: the flags overrule the case file, and `--set` overrules both. The warnings are of the case file. */
export async function gatherCase<Settings>(
  parse: (options: Record<string, unknown>, source: KeySource) => Settings,
  inputs: string[],
  { set = [], json: _json, quiet: _quiet, ...flags }: CaseFlags,
): Promise<{ settings: Settings; warnings: readonly string[] }> {
  const [file, ...otherCases] = inputs.filter(isCaseFile);
  if (otherCases.length > 0)
    throw new InputError('option', `expected one case file, found ${otherCases.length + 1}`, {
      remedy: 'Run each on its own.',
    });
  const encoding = typeof flags.encoding === 'string' && isKnownEncoding(flags.encoding) ? flags.encoding : undefined;
  const caseFile = file === undefined ? undefined : await readCaseFile(file, encoding);
  const surfaces = inputs.filter((input) => input !== file);
  const overrides = { ...flags, ...(surfaces.length > 0 && { geometry: surfaces }) };
  const options: Record<string, unknown> = { ...caseFile?.options, ...overrides };
  if (flags.quality !== undefined) options.quality = withLimits(caseFile?.options.quality, flags.quality);
  const overridden = [...Object.keys(overrides), ...set.map((setting) => applySetting(options, setting))];
  const settings = parse(options, (path) =>
    overridden.includes(String(path[0])) ? {} : { file, line: caseFile?.lineOf(path) },
  );
  return { settings, warnings: caseFile?.warnings ?? [] };
}
