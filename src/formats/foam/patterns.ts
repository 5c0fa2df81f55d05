// This file matches names against the regular expressions that OpenFOAM takes as keys.
import { runInNewContext } from 'node:vm';
import { quoted } from '../../base/words.js';
import { errorAt, type Entries, type Token } from './tokens.js';

const CLASSES = new Map([
  ['alpha', 'a-zA-Z'],
  ['digit', '0-9'],
  ['alnum', 'a-zA-Z0-9'],
  ['upper', 'A-Z'],
  ['lower', 'a-z'],
  ['space', '\\s'],
]);
/** A pattern with few choices takes a time that is a low power of a name's length. Any other could take for ever. */
const isQuick = (pattern: string, name: string): boolean =>
  name.length < 200 && !/\)[*+{]/.test(pattern) && pattern.split(/[*+?{(]/).length <= 5;
const MILLISECONDS = 2000;

export function matchesPattern(pattern: string, name: string, place: Token): boolean {
  const fail = (cause: string): Error =>
    errorAt(place, 'syntax', `the key ${quoted(pattern)} ${cause}`, 'A key in quotes is a regular expression.');
  const source = pattern
    .replace(/^\(\?i\)/, '')
    .replace(/\[:(\w+):\]/g, (all, kind: string) => CLASSES.get(kind) ?? all);
  let expression: RegExp;
  try {
    expression = new RegExp(`^(?:${source})$`, pattern.startsWith('(?i)') ? 'i' : '');
  } catch {
    throw fail('is malformed');
  }
  if (isQuick(source, name)) return expression.test(name);
  try {
    return runInNewContext('expression.test(name)', { expression, name }, { timeout: MILLISECONDS }) as boolean;
  } catch {
    throw fail(`takes too long to match ${quoted(name)}`);
  }
}

/** Returns the key that stands for a name: the name itself, or else the last pattern that it matches. */
export const keyFor = (entries: Entries, name: string): string | undefined =>
  entries.has(name) ? name : [...entries.patterns].findLast((pattern) => matchesPattern(pattern, name, entries.place));
