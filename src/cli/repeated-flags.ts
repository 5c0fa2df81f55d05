// Commander keeps the last value of a flag that is given twice, and says nothing.
import type { Command } from 'commander';
import { listed, quoted } from '../base/words.js';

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
