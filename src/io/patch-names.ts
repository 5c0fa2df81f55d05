export const SIDE_NAMES = ['xMin', 'xMax', 'yMin', 'yMax', 'zMin', 'zMax'] as const;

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
  // Names that are already legal keep their spelling, whichever comes first.
  const isKept = cleaned.map((name, index) => name === names[index] && !taken.has(name) && taken.add(name));
  return cleaned.map((name, index) => {
    if (isKept[index]) return name;
    let distinct = name;
    for (let copy = 2; taken.has(distinct); copy++) distinct = `${name}_${copy}`;
    taken.add(distinct);
    return distinct;
  });
}

export function describeRenames(names: readonly string[], patchNames: readonly string[]): string[] {
  const renames = names.flatMap((name, solid) =>
    name === patchNames[solid] ? [] : [`${JSON.stringify(name)} is the patch ${patchNames[solid]}`],
  );
  return renames.length === 0 ? [] : [`The solid ${renames.join('; ')}.`];
}
