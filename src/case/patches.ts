import { InputError } from '../errors.js';
import type { NamedSolid } from '../io/patch-names.js';
import { quoted } from '../words.js';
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
