import { InputError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import type { NamedSolid } from './patch-names.js';
import { suggest } from './unknown-key.js';

/** The solid that option `key` means by its patch's name; or else all that have that name in their files. */
export function solidsNamed(solids: readonly NamedSolid[], wanted: string, key: string): number[] {
  for (const kind of ['patch', 'name'] as const) {
    const found = [...solids.keys()].filter((solid) => solids[solid][kind] === wanted);
    if (found.length > 0) return found;
  }
  throw new InputError('unknown-patch', `${key}: there is no patch ${quoted(wanted)}`, {
    remedy: suggest(
      wanted,
      solids.map(({ patch }) => patch),
    ),
  });
}

/** Whether a name fits a pattern, in which * stands for any text and ? for any one character. */
export function matchesWildcards(name: string, pattern: string): boolean {
  // Each step keeps the lengths of the name's beginnings that fit so far, which takes no backtracking.
  let fits = Array.from({ length: name.length + 1 }, (_, length) => length === 0);
  for (const sign of pattern.split('')) {
    const before = fits;
    const first = fits.indexOf(true);
    if (first < 0) return false;
    fits = before.map((_, length) =>
      sign === '*' ? length >= first : length > 0 && before[length - 1] && (sign === '?' || sign === name[length - 1]),
    );
  }
  return fits[name.length];
}
