// This file takes the surfaces of zones and regions out of the geometry. What is left is wall.
import { sum } from '../../kernels/basic/lists.js';
import { subtract, vectorAt, type Vector } from '../../kernels/basic/vector.js';
import { isAllPaired } from '../../kernels/surface/edges.js';
import { orientedSheet } from '../../kernels/surface/side-groups.js';
import { measurePieces, type LooseSurface } from '../../kernels/surface/triangles.js';
import { InputError } from '../base/errors.js';
import { quoted, short } from '../base/words.js';
import type { MeshCase } from '../case/schema.js';
import type { PatchTable } from './patch-table.js';
import { findNamed, type NamedSolid } from './patches.js';
import type { PlacedGeometry } from './plan.js';
import { closedSurfaceOf, takeSolids, weldedSolids } from './solid-surfaces.js';
import { takeRegionSurfaces } from './region-surfaces.js';

/** A solid of this type has cells on both its sides, and so no patch. */
export const INTERFACE = 'interface';

export interface ZoneSurface {
  /** A sheet has no inside of its own. A partition is a surface between regions. */
  readonly kind: 'closed' | 'sheet' | 'partition';
  readonly surface: LooseSurface;
}

export interface FaceZonePlan {
  readonly name: string;
  readonly type: MeshCase['faceZone'][number]['type'];
  readonly surface: number;
  /** It has the faces on these solids, which may be only a part of the surface. */
  readonly solids: readonly number[];
  /** A baffle or a sliding interface becomes the patches of these solids: on the inside, and on the outside. */
  readonly sides?: readonly [number, number];
}

export interface Zoning {
  readonly surfaces: readonly ZoneSurface[];
  /** A cell is in the first of these whose surface holds it. The smallest comes first. */
  readonly cellZones: readonly { readonly name: string; readonly surface: number }[];
  readonly faceZones: readonly FaceZonePlan[];
  /** Layers on an interface go on the side of a region that is fluid. */
  readonly regions: readonly { readonly name: string; readonly point: Vector; readonly isFluid: boolean }[];
  /** It is true if every region is within a closed surface. */
  readonly isEnclosed: boolean;
}

export const hasZones = ({ cellZone, faceZone, region }: MeshCase): boolean =>
  cellZone.length + faceZone.length + region.length > 0;

/** Returns the geometry less its interfaces, and with a row in its table for each side of a baffle or a sliding interface. */
export function separateZones(placed: PlacedGeometry): PlacedGeometry {
  const { settings, table, origin } = placed;
  requireDistinctNames(settings);
  const surfaces: (ZoneSurface & { solids: readonly number[] })[] = [];
  function surfaceOf(solids: readonly number[], key: string, mustClose: boolean): number {
    const known = surfaces.findIndex(
      (each) =>
        solids.every((solid) => each.solids.includes(solid)) && (!mustClose || each.solids.length === solids.length),
    );
    if (known >= 0) return known;
    const welded = weldedSolids(placed, solids, key);
    const isSheet = !mustClose && !isAllPaired(welded.twins);
    const surface = isSheet ? orientedSheet(welded) : closedSurfaceOf(placed, welded);
    if (surface.solid.length === 0)
      throw new InputError('open-surface', `${key}: ${quoted(table.solids[solids[0]].patch)} encloses no volume`, {
        remedy: 'A cell zone needs a closed solid. A sheet can be a --face-zone.',
      });
    return surfaces.push({ kind: isSheet ? 'sheet' : 'closed', surface, solids }) - 1;
  }
  // Rounding must not decide between two copies of one shape.
  const volumeOf = (surface: number): number => Number(short(sum(measurePieces(surfaces[surface].surface).volume), 6));
  const cellZones = settings.cellZone
    .map(({ name, solid }) => ({
      name,
      surface: surfaceOf(findNamed(table.solids, solid, 'cellZone'), 'cellZone', true),
    }))
    .toSorted((a, b) => volumeOf(a.surface) - volumeOf(b.surface));
  const added: NamedSolid[] = [];
  const partners = new Map<string, string>();
  const faceZones = settings.faceZone.map(
    ({ name, solid, type, patches: [inner, outer] = [name, `${name}_slave`] }): FaceZonePlan => {
      const solids = findNamed(table.solids, solid, 'faceZone');
      const zone = { name, type, solids, surface: surfaceOf(solids, 'faceZone', false) };
      if (type === 'internal') return zone;
      const first = table.solids.length + added.length;
      added.push(
        ...[inner, outer].map((patch) => ({ name: patch, patch, ...(type === 'sliding' && { type: 'cyclicAMI' }) })),
      );
      if (type === 'sliding') partners.set(inner, outer).set(outer, inner);
      return { ...zone, sides: [first, first + 1] };
    },
  );
  const ofZones = new Set(surfaces.flatMap(({ solids }) => solids));
  const less = takeSolids(placed, ofZones);
  const points = settings.region.map(({ at }) => subtract(vectorAt(at, 0), origin));
  const { partitions, areEnclosed, walls, hasOpenWall } = takeRegionSurfaces(less, points);
  return {
    ...walls,
    // A closed solid that is left holds no region's point, so it is an obstacle. An open wall may be a casing round them.
    ...(points.length > 0 && {
      keep: hasOpenWall ? points[0] : undefined,
      settings: { ...settings, inside: false, keep: undefined },
    }),
    table: withRows(table, ofZones, added, partners),
    zoning: {
      surfaces: [...surfaces, ...partitions.map((surface) => ({ kind: 'partition' as const, surface }))],
      cellZones,
      faceZones,
      regions: settings.region.map(({ name }, index, all) => ({
        name,
        point: points[index],
        isFluid: name === all[0].name || (areEnclosed[index] === false && areEnclosed.includes(true)),
      })),
      isEnclosed: points.length > 0 && !areEnclosed.includes(false) && !areEnclosed.includes(undefined),
    },
  };
}

function requireDistinctNames({ cellZone, faceZone, region, keep }: MeshCase): void {
  const repeatIn = (names: readonly string[]): string | undefined =>
    names.find((name, index) => names.indexOf(name) < index);
  const ofCells = [...cellZone.map(({ name }) => name), ...new Set(region.map(({ name }) => name))];
  const repeated = repeatIn(ofCells) ?? repeatIn(faceZone.map(({ name }) => name));
  if (repeated !== undefined)
    throw new InputError('option', `two zones are named ${quoted(repeated)}`, {
      remedy: 'For one zone of several solids, use a wildcard, or join them with --patch.',
    });
  if (keep && region.length > 0)
    throw new InputError('option', 'keep and region both say what to mesh', {
      remedy: 'Give that point a --region of its own.',
    });
}

/** The last row is for the far side of an interface while its layers are made. */
function withRows(
  table: PatchTable,
  ofZones: ReadonlySet<number>,
  added: readonly NamedSolid[],
  partners: ReadonlyMap<string, string>,
): PatchTable {
  const sides = table.patches.slice(0, -table.solids.length);
  const own = table.solids.map((solid, index) => (ofZones.has(index) ? { ...solid, type: INTERFACE } : solid));
  const taken = [
    ...sides.map(({ name }) => name),
    ...own.filter(({ type }) => type !== INTERFACE).map(({ patch }) => patch),
  ];
  for (const { patch } of added) {
    if (taken.includes(patch))
      throw new InputError('option', `faceZone: its patch ${quoted(patch)} has the name of another`, {
        remedy: 'Give the zone another name.',
      });
    taken.push(patch);
  }
  const solids = [...own, ...added, { name: '', patch: '', type: INTERFACE }];
  const defined = solids.map(({ patch: name, type = 'wall' }, index) => ({
    ...table.patches[sides.length + index],
    name,
    type,
    ...(index >= own.length && partners.has(name) && { partner: partners.get(name) }),
  }));
  return { ...table, solids, patches: [...sides, ...defined] };
}
