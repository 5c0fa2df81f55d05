// The reported forces are summed over some of the walls.
import { isSolid, type Condition } from '../../../kernels/physics/boundary-flux.js';
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import { SIDE_NAMES, type NamedSolid } from '../../case/patch-names.js';
import { matchesWildcards } from '../../case/patches.js';
import { suggest } from '../../case/unknown-key.js';
import type { Patch } from '../../formats/mesh/poly-mesh.js';

/**
 * Returns a flag for each patch. It picks the walls that `wanted` names, or else the body's walls, or with no body the
 * sides of the domain that are walls.
 */
export function chooseForcePatches(
  wanted: readonly string[] | undefined,
  { patches, solids }: { readonly patches: readonly Patch[]; readonly solids: readonly NamedSolid[] },
  conditions: readonly Condition[],
): boolean[] {
  const walls = patches.filter(({ faces }, patch) => faces > 0 && isSolid(conditions[patch])).map(({ name }) => name);
  const inFiles = new Map(solids.map(({ patch, name }) => [patch, name]));

  function wallsNamed(pattern: string): string[] {
    const found = walls.filter((wall) =>
      [wall, inFiles.get(wall) ?? wall].some((name) => matchesWildcards(name, pattern)),
    );
    if (found.length > 0) return found;
    throw new InputError('unknown-patch', `reference.patches: there is no wall ${quoted(pattern)}`, {
      remedy: walls.length > 0 ? suggest(pattern, walls) : 'Name the walls under boundaries.',
    });
  }

  const bodies = walls.filter((name) => !SIDE_NAMES.includes(name));
  const chosen = new Set(wanted?.flatMap(wallsNamed) ?? (bodies.length > 0 ? bodies : walls));
  return patches.map(({ name }) => chosen.has(name));
}
