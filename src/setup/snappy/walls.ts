// This file reads `refinementSurfaces`: the patches, the levels and the zones of each surface.
import type { Vector } from '../../../kernels/basic/vector.js';
import { entryText, vectorIn, wordIn, type Dictionary } from '../../formats/foam/dictionary.js';
import type { PatchDefinition } from '../../formats/mesh/poly-mesh.js';
import type { Surface, SurfaceRegion, Surfaces } from './surfaces.js';

/** This is a region of a surface that cells are cut at. */
export interface Part extends SurfaceRegion {
  readonly patch: PatchDefinition;
  readonly least: number;
  readonly most: number;
  /** These are its entries, the region's own first, in which any further setting is looked for. */
  readonly entries: readonly Dictionary[];
  readonly faceZone?: string;
}

export interface Wall {
  readonly name: string;
  readonly entry: Dictionary;
  readonly surface: Surface;
  readonly parts: readonly Part[];
  /** It is given if there are cells on both sides. */
  readonly faceType?: 'internal' | 'baffle' | 'boundary';
  readonly cellZone?: { readonly name: string; readonly side: 'inside' | 'outside' | readonly Vector[] };
}

/** A base cell cannot be halved more often. */
const DEEPEST = 20;

export function requireLevel(entry: Dictionary, key: string, level: number): number {
  if (Number.isInteger(level) && level >= 0 && level <= DEEPEST) return level;
  throw entry.wrong(key, `made of whole levels from 0 to ${DEEPEST}`);
}

/** Returns the points of the first of these keys that is there, be it one point or a list. */
export function pointsIn(entry: Dictionary, ...keys: string[]): Vector[] {
  const key = entry.which(...keys);
  if (key === undefined) return [];
  const one = vectorIn(entry.item(key));
  return one ? [one] : entry.listOf(key, 'points (x y z)', vectorIn);
}

/** Any other entry of `patchInfo`, such as a mapped wall has, goes into the boundary file as it is. */
export function patchOf(name: string, info: Dictionary): PatchDefinition {
  const groups = info.has('inGroups') ? info.listOf('inGroups', 'names', (item) => wordIn(item) || undefined) : [];
  const others = [...info.entries.keys()].filter((key) => !['type', 'inGroups', 'nFaces', 'startFace'].includes(key));
  info.pass(...info.entries.keys());
  return { name, type: info.word('type', 'wall'), groups, entries: others.map((key) => entryText(info.entries, key)) };
}

export async function readWalls(controls: Dictionary, surfaces: Surfaces, isSingleNamed: boolean): Promise<Wall[]> {
  const all = controls.child('refinementSurfaces');
  const walls: Wall[] = [];
  for (const name of surfaces.names.filter((each) => all.has(each))) {
    const entry = all.child(name);
    const surface = await surfaces.surface(name);
    const renames = surfaces.entryOf(name).child('regions');
    const naming = entry.choice(
      'faceZoneNaming',
      ['none', 'single', 'region'],
      entry.has('faceZone') ? 'single' : 'none',
    );
    const parts = surface.regions.map((region): Part => {
      const usual =
        isSingleNamed && surface.regions.length === 1 && !surface.hasEmptyRegions ? name : `${name}_${region.name}`;
      const patch = renames.has(region.name) ? renames.child(region.name).word('name') : usual;
      const regions = entry.child('regions');
      const entries = regions.has(region.name) ? [regions.child(region.name), entry] : [entry];
      const blocking = entries.find((each) => each.has('blockLevel'));
      if (blocking)
        throw blocking.error(
          'blockLevel',
          'removes the cells in narrow gaps, which this command cannot do',
          'Remove it. "hexcut mesh --close-gaps" seals gaps.',
        );
      const [least, most] =
        entries.map((each) => (each.has('level') ? levelsIn(each) : undefined)).find(Boolean) ?? levelsIn(entry);
      const infos = entries
        .filter((each) => each.has('patchInfo'))
        .map((each) => patchOf(patch, each.child('patchInfo')));
      const faceZone = naming === 'none' ? undefined : naming === 'single' ? entry.word('faceZone') : patch;
      return { ...region, patch: infos[0] ?? { name: patch, type: 'wall' }, least, most, entries, faceZone };
    });
    walls.push({ name, entry, surface, parts, ...(naming !== 'none' && zonesIn(entry)) });
  }
  return walls;
}

function levelsIn(entry: Dictionary): number[] {
  const [least, most] = entry.numbers('level', 2).map((level) => requireLevel(entry, 'level', level));
  if (least <= most) return [least, most];
  throw entry.wrong('level', 'the lower level and then the higher');
}

function zonesIn(entry: Dictionary): Pick<Wall, 'faceType' | 'cellZone'> {
  const faceType = entry.choice('faceType', ['internal', 'baffle', 'boundary'], 'internal');
  if (!entry.has('cellZone')) return { faceType };
  const key = entry.which('cellZoneInside', 'mode');
  const legacy = entry.flag('zoneInside', true) ? 'inside' : 'outside';
  const mode = key ? entry.choice(key, ['inside', 'outside', 'insidePoint', 'none']) : legacy;
  if (mode === 'none') return { faceType };
  const side = mode === 'insidePoint' ? pointsIn(entry, 'insidePoints', 'insidePoint') : mode;
  if (side.length === 0) throw entry.error('insidePoint', 'is missing', 'Give a point within the zone.');
  return { faceType, cellZone: { name: entry.word('cellZone'), side } };
}
