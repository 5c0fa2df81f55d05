import type { ReadOptions } from './source.js';

const UNUSED: Readonly<Record<keyof ReadOptions, string>> = {
  blockFaces: '--block-faces has no effect, since no file of the geometry is a PLOT3D volume grid.',
  cadTolerance: '--cad-tolerance has no effect, since no file of the geometry is STEP or IGES.',
  encoding: '--encoding has no effect on the geometry, none of whose text needs a code page.',
};

function hasTextBeyondAscii(value: unknown): boolean {
  if (typeof value === 'string') return /\P{ASCII}/u.test(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  if (Array.isArray(value)) return typeof value[0] !== 'number' && value.some(hasTextBeyondAscii);
  // A module's parameters are the user's own data, and may hold a cycle.
  return Object.entries(value).some(([key, part]) => key !== 'parameters' && hasTextBeyondAscii([key, part]));
}

/** Returns one warning for each reading option that was given and applies to none of the files. */
export function describeUnusedOptions(settings: ReadOptions, used: ReadonlySet<keyof ReadOptions>): string[] {
  return (
    (Object.keys(UNUSED) as (keyof ReadOptions)[])
      .filter((key) => settings[key] !== undefined && !used.has(key))
      // The code page may have been named for the case file's own text.
      .filter((key) => key !== 'encoding' || !hasTextBeyondAscii(settings))
      .map((key) => UNUSED[key])
  );
}
