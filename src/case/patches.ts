// These are the values of the options that name patches, type them and group them.
import * as z from 'zod';
import { orText, pair, point, size } from './values.js';

const PATCH_TYPES = ['wall', 'patch', 'symmetry', 'symmetryPlane'] as const;
export type PatchType = (typeof PATCH_TYPES)[number];

const patchType = z.enum(PATCH_TYPES, { error: 'expected the type wall, patch, symmetry or symmetryPlane' });

/** OpenFOAM must read a name as a plain word, and not as a number, a macro or a file's header. */
export const word = z
  .string({ error: 'expected a name' })
  .trim()
  .refine((name) => /^[a-z_][\w.-]{0,99}$/i.test(name) && name !== 'FoamFile', {
    error: 'expected a name that starts with a letter, and has only letters, digits, _, . and -',
  });
export const pattern = z.string({ error: 'expected a patch' }).min(1, { error: 'expected a patch' });

/** Splits `FIRST:NAME[:TYPE]`. Only the first part can hold a colon, and then the type must be given. */
function nameAndType(first: string): (text: string) => unknown {
  return (text) => {
    const parts = text.split(':');
    if (parts.length < 2) return text;
    const type = parts.length > 2 ? parts.pop()!.trim() : '';
    const name = parts.pop()!.trim();
    return { [first]: parts.join(':').trim(), ...(name && { name }), ...(type && { type }) };
  };
}

const namesOrTypes = ({ name, type }: { name?: string; type?: string }): boolean => (name ?? type) !== undefined;
const NO_CHANGE = { error: 'expected a new name or a type' };

export const patchRule = orText(
  z
    .strictObject(
      { match: pattern, name: word.optional(), type: patchType.optional() },
      { error: 'expected MATCH:NAME or MATCH:NAME:TYPE' },
    )
    .refine(namesOrTypes, NO_CHANGE),
  nameAndType('match'),
);

export const patchAt = orText(
  z.strictObject(
    { at: point, name: word, type: patchType.optional() },
    { error: 'expected x,y,z:NAME or x,y,z:NAME:TYPE' },
  ),
  nameAndType('at'),
);

export const patchGroup = orText(
  z.strictObject({ group: word, match: pattern }, { error: 'expected GROUP:MATCH' }),
  (text) =>
    text.includes(':')
      ? { group: text.slice(0, text.indexOf(':')), match: text.slice(text.indexOf(':') + 1).trim() }
      : text,
);

export const extension = orText(
  z.strictObject({ patch: pattern, length: size }, { error: 'expected PATCH:LENGTH' }),
  pair('patch', 'length'),
);
