// This file applies a case's patch options to the domain's sides and the solids: it renames, joins, types and groups them.
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import { InputError } from '../base/errors.js';
import { listed, quoted } from '../base/words.js';
import { SIDE_NAMES, type PatchDefinition } from '../formats/mesh/poly-mesh.js';
import type { Solid } from '../formats/surface/soup.js';
import { describeRenames, findNamed, type NamedSolid } from './patches.js';
import type { MeshRequest } from './request.js';

export interface PatchTable {
  /** These are the solids to mesh. Those that were given one name have become one. */
  readonly solids: readonly NamedSolid[];
  /** These are the solids as they were read, each with the patch that it became. */
  readonly givenSolids: readonly NamedSolid[];
  /** Each of the given solids has its place among `solids` here. */
  readonly joinedSolid: readonly number[];
  /** The rows are the domain's six sides, and then `solids`. A side may share its name with other rows. */
  readonly patches: readonly PatchDefinition[];
  readonly warnings: readonly string[];
}

/** This is a side or a solid, while the options are applied. */
interface Boundary extends Solid {
  readonly isSide: boolean;
  /** This is its patch if no option renames it. */
  readonly firstPatch: string;
  patch: string;
  type: string;
}

type PatchOptions = Pick<MeshRequest, 'patch' | 'patchGroup' | 'isPlanar'>;

/** A point has chosen this solid, for this name. */
export interface PickedSolid {
  readonly solid: number;
  readonly name: string;
  readonly type?: string;
}

export function makePatchTable(
  named: readonly NamedSolid[],
  options: PatchOptions,
  picks: readonly PickedSolid[],
): PatchTable {
  const sides = SIDE_NAMES.map((name) => ({
    name,
    patch: name,
    type: options.isPlanar && name.startsWith('z') ? 'empty' : 'patch',
  }));
  const boundaries = [...sides, ...named].map((each, row): Boundary => ({
    ...each,
    isSide: row < SIDES,
    firstPatch: each.patch,
    type: each.type ?? 'wall',
  }));
  for (const { solid, name, type } of picks)
    applyRule(boundaries, [boundaries[SIDES + solid]], { match: name, name, type });
  for (const rule of options.patch) applyRule(boundaries, matching(boundaries, rule.match, 'patch'), rule);
  requireFlatSides(boundaries.slice(0, SIDES));
  const groups = groupsByPatch(boundaries, options.patchGroup);
  const define = ({ patch, type = 'wall' }: Pick<NamedSolid, 'patch' | 'type'>): PatchDefinition => ({
    name: patch,
    type,
    ...(groups.has(patch) && { groups: [...groups.get(patch)!] }),
  });
  const givenSolids = boundaries.slice(SIDES).map(({ name, file, patch, type }) => ({
    name,
    file,
    patch,
    ...(type !== 'wall' && { type }),
  }));
  const { solids, joinedSolid } = joinSolids(givenSolids);
  return {
    solids,
    givenSolids,
    joinedSolid,
    patches: [...boundaries.slice(0, SIDES), ...solids].map(define),
    warnings: [
      ...describeRenames(named.filter(({ patch }, solid) => patch === givenSolids[solid].patch)),
      ...describeWalledOpenings(boundaries, [...picks, ...options.patch]),
    ],
  };
}

/** A name does not set a type, but a user who names an inlet seldom means a wall. */
function describeWalledOpenings(
  boundaries: readonly Boundary[],
  rules: readonly { name?: string; type?: string }[],
): string[] {
  const isWall = (name: string): boolean => boundaries.some(({ patch, type }) => patch === name && type === 'wall');
  const names = rules.flatMap(({ name = '', type }) =>
    !type && /^(in|out)(let|flow)\d*$/i.test(name) && isWall(name) ? name : [],
  );
  return [...new Set(names)].map(
    (name) => `${name} is of type wall, as the surface that it names was. If it is an opening, write ${name}:patch.`,
  );
}

/** A lone `*` means the geometry, since the sides seldom belong with all of it. */
const matching = (boundaries: readonly Boundary[], match: string, key: string): Boundary[] =>
  match === '*' ? boundaries.slice(SIDES) : findNamed(boundaries, match, key).map((row) => boundaries[row]);

function applyRule(
  boundaries: readonly Boundary[],
  chosenBoundaries: readonly Boundary[],
  { match, name, type }: { match: string; name?: string; type?: string },
): void {
  const matched = new Set(chosenBoundaries);
  const hosts = boundaries.filter((each) => each.patch === name && !matched.has(each));
  // A type belongs to a whole patch, so it also goes to whatever shares a name with the matches.
  const names = new Set(name === undefined ? Array.from(matched, ({ patch }) => patch) : [name]);
  const members = boundaries.filter((each) => matched.has(each) || names.has(each.patch));
  const types = [...new Set(members.map((each) => each.type))];
  const chosen = type ?? hosts[0]?.type ?? (types.length === 1 ? types[0] : undefined);
  if (types.includes('empty') && (types.length > 1 || chosen !== 'empty'))
    throw new InputError('option', `patch: ${quoted(match)} would change the empty sides of a 2D mesh`, {
      remedy: 'zMin and zMax can only be renamed, or joined with each other.',
    });
  if (chosen === undefined)
    throw new InputError('option', `patch: ${quoted(match)} joins patches of the types ${listed(types, 4)}`, {
      remedy: `Say which it is to be, as in --patch '${match}:${name}:${types[0]}'.`,
    });
  for (const each of members) {
    each.patch = name ?? each.patch;
    each.type = chosen;
  }
}

function requireFlatSides(sides: readonly Boundary[]): void {
  for (const { patch, type } of sides) {
    const joined = sides.filter((side) => side.patch === patch).map(({ name }) => name);
    if (type === 'symmetryPlane' && joined.length > 1)
      throw new InputError('option', `patch: a symmetryPlane is one plane, and ${patch} has ${listed(joined, SIDES)}`, {
        remedy: 'Use the type symmetry, or give each side a name of its own.',
      });
  }
}

function groupsByPatch(boundaries: readonly Boundary[], asked: PatchOptions['patchGroup']): Map<string, Set<string>> {
  const groups = new Map<string, Set<string>>();
  for (const { group, match } of asked) {
    if (boundaries.some(({ patch }) => patch === group))
      throw new InputError('option', `patchGroup: ${quoted(group)} is the name of a patch`, {
        remedy: 'OpenFOAM would drop the group. Give it another name.',
      });
    for (const { patch } of matching(boundaries, match, 'patchGroup'))
      groups.set(patch, (groups.get(patch) ?? new Set<string>()).add(group));
  }
  return groups;
}

/** Solids of one patch are meshed as one, so that the borders between them cost no cells. */
function joinSolids(given: readonly NamedSolid[]): Pick<PatchTable, 'solids' | 'joinedSolid'> {
  const places = new Map<string, number>();
  const solids: NamedSolid[] = [];
  const joinedSolid = given.map((solid) => {
    const place = places.get(solid.patch);
    if (place === undefined) return places.set(solid.patch, solids.push(solid) - 1).size - 1;
    solids[place] = { ...solid, name: solid.patch, file: solid.file === solids[place].file ? solid.file : undefined };
    return place;
  });
  return { solids, joinedSolid };
}

/** Returns the rows of the table in the order of their faces in the mesh, where the rows of one patch are together. */
export function rowsInOrder(patches: readonly PatchDefinition[]): number[] {
  const firstRows = new Map(patches.map(({ name }, row) => [name, row] as const).toReversed());
  return [...patches.keys()].toSorted((a, b) => firstRows.get(patches[a].name)! - firstRows.get(patches[b].name)!);
}

/**
 * Returns the rows that an option for walls means. A side counts if it is a wall. With `onlyWalls`, so must any solid
 * that a wildcard finds.
 */
export function wallRowsNamed(
  { solids, patches }: Pick<PatchTable, 'solids' | 'patches'>,
  wanted: string,
  key: string,
  onlyWalls = false,
): number[] {
  const isWall = (row: number): boolean => patches[row].type === 'wall';
  const rows = [...patches.keys()].filter((row) => row >= SIDES || isWall(row));
  const isOtherSide = patches.slice(0, SIDES).some(({ name }) => name === wanted);
  const found = findNamed(
    rows.map((row) => solids[row - SIDES] ?? { name: patches[row].name, patch: patches[row].name }),
    wanted,
    key,
    isOtherSide ? `A side of the domain must be a wall for that: add --patch ${wanted}::wall.` : undefined,
  ).map((index) => rows[index]);
  const kept = onlyWalls && /[*?]/.test(wanted) ? found.filter(isWall) : found;
  if (kept.length > 0) return kept;
  throw new InputError('unknown-patch', `${key}: ${quoted(wanted)} matches no wall`, {
    remedy: 'Name a patch of another type in full.',
  });
}
