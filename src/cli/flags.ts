// This file makes the command's flags from a schema, and gathers a case from them.
import type { Command } from 'commander';
import type * as z from 'zod';
import { InputError } from '../base/errors.js';
import { isKnownEncoding } from '../base/text.js';
import { listed, quoted } from '../base/words.js';
import { flagName, groupOf, type KeySource } from '../case/parse.js';
import { withLimits } from '../case/quality.js';
import { applySetting, isCaseFile, readCaseFile } from '../formats/case/case-file.js';
import type { PrintFlags } from './terminal.js';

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
Surfaces are STL, OBJ, PLY, VTK, VTP, NASTRAN, FMS, PLOT3D, FAST, PATRAN, Cart3D, STEP or IGES, plain or gzipped.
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

// Commander keeps the last value of a flag that is given twice, and says nothing.

const VALUES_LISTED = 5;

/** These flags may be repeated, but hold one value for each key or patch. */
const KEYED = new Map([
  ['--set', /^([^=]+)=(.*)$/s],
  ['--quality', /^([^=]+)=([^=]*)$/s],
  ['--patch-size', /^(.+):([^:]*)$/s],
  ['--patch-layers', /^(.+):([^:]*)$/s],
]);

const valuesByFlag = new WeakMap<Command, Map<string, string[]>>();

/** Notes the values that the command's flags are given. Call it once the flags have been added. */
export function watchFlags(command: Command): void {
  const given = new Map<string, string[]>();
  valuesByFlag.set(command, given);
  const note = (flag: string, value: string): unknown => given.set(flag, [...(given.get(flag) ?? []), value]);
  for (const option of command.options) {
    const flag = option.long!;
    command.on(`option:${option.name()}`, (text: string) => {
      if (!option.required) return note(flag.replace(/^--no-/, '--'), option.negate ? 'off' : 'on');
      if (!option.parseArg) return note(flag, text);
      const [, key, value] = KEYED.get(flag)?.exec(text) ?? [];
      return key && note(`${flag} ${key.trim()}`, value);
    });
  }
}

/** 0.5 and 0.50 are the same value. */
const plainValue = (text: string): string =>
  text
    .split(',')
    .map((part) => (part.trim() === '' || Number.isNaN(Number(part)) ? part : Number(part)))
    .join();

/** Returns one warning for each flag that was given different values and can hold only one. */
export const describeRepeatedFlags = (command: Command): string[] =>
  [...(valuesByFlag.get(command) ?? [])].flatMap(([flag, values]) => {
    const last = values.at(-1)!;
    const lost = [...new Set(values)].filter((value) => plainValue(value) !== plainValue(last));
    if (lost.length === 0) return [];
    const named = listed(
      lost.map((value) => quoted(value)),
      VALUES_LISTED,
    );
    return `${flag} was given more than once, and takes one value: ${quoted(last)} is used, and not ${named}.`;
  });

/** Returns the report, with those warnings ahead of its own. */
export const withRepeatedFlags = <Report extends { readonly warnings: readonly string[] }>(
  report: Report,
  command: Command,
): Report => ({ ...report, warnings: [...describeRepeatedFlags(command), ...report.warnings] });
