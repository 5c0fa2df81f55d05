import { listed, quoted } from '../base/words.js';
import type { Solid } from '../formats/surface/soup.js';
import { splitName } from '../formats/surface/source.js';

export const SIDE_NAMES: readonly string[] = ['xMin', 'xMax', 'yMin', 'yMax', 'zMin', 'zMax'];
const RENAMES_LISTED = 20;

export interface NamedSolid extends Solid {
  readonly patch: string;
}

/** Distinct names that OpenFOAM reads as plain words, so that nothing from a file can act as a directive or a macro. */
export function legalPatchNames(names: readonly string[]): string[] {
  const cleaned = names.map((name) => {
    const word = name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^\w.-]+/g, '_')
      .slice(0, 100);
    return !/[a-z\d]/i.test(word) ? 'wall' : /^[a-z_]/i.test(word) ? word : `wall_${word}`;
  });
  const taken = new Set<string>([...SIDE_NAMES, 'FoamFile']);
  const copies = new Map<string, number>();
  // Names that are already legal keep their spelling, whichever comes first.
  const isKept = cleaned.map((name, index) => name === names[index] && !taken.has(name) && taken.add(name));
  return cleaned.map((name, index) => {
    if (isKept[index]) return name;
    let distinct = name;
    while (taken.has(distinct)) distinct = `${name}_${countIn(copies, name) + 1}`;
    taken.add(distinct);
    return distinct;
  });
}

const countIn = <Key>(counts: Map<Key, number>, key: Key): number =>
  counts.set(key, (counts.get(key) ?? 0) + 1).get(key)!;

/** Many exporters give every solid the same name. Then, as when there is none, the file's name says more. */
export function namePatches(solids: readonly Solid[]): NamedSolid[] {
  const byName = new Map<string, number>();
  const byFile = new Map<string | undefined, number>();
  for (const { name, file } of solids) {
    countIn(byName, name);
    countIn(byFile, file);
  }
  const patches = legalPatchNames(
    solids.map(({ name, file }) => {
      if (file === undefined || (name !== '' && byName.get(name) === 1)) return name;
      const { stem } = splitName(file);
      return name === '' || byFile.get(file) === 1 ? stem : `${stem}_${name}`;
    }),
  );
  return solids.map((solid, index) => ({ ...solid, patch: patches[index] }));
}

export function describeRenames(solids: readonly NamedSolid[]): string[] {
  const renames = solids
    .filter(({ name, patch }) => name !== patch)
    .map(({ name, patch }) => `${name === '' ? 'with no name' : quoted(name)} is the patch ${patch}`);
  return renames.length === 0 ? [] : [`The solid ${listed(renames, RENAMES_LISTED, '; the solid ')}.`];
}
