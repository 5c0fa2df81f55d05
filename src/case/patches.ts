import { InputError } from '../errors.js';
import { suggest } from './parse.js';

/** The solids' names as the files have them, and as patches. */
export interface SolidNames {
  readonly names: readonly string[];
  readonly patchNames: readonly string[];
}

/** The solid that option `key` means by either of its names. */
export function solidNamed({ names, patchNames }: SolidNames, patch: string, key: string): number {
  const solid = patchNames.includes(patch) ? patchNames.indexOf(patch) : names.indexOf(patch);
  if (solid >= 0) return solid;
  throw new InputError('unknown-patch', `${key}: there is no patch "${patch}"`, {
    remedy: suggest(patch, patchNames),
  });
}
