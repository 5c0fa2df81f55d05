// This file makes the interfaces ready for the cells that they will divide.
import { sum } from '../../kernels/basic/lists.js';
import { boxesMeet } from '../../kernels/basic/subset.js';
import { boundsOf, grownBox } from '../../kernels/geometry/box.js';
import type { TriangleQueries } from '../../kernels/geometry/triangle-queries.js';
import { isAllPaired } from '../../kernels/surface/edges.js';
import { makeInterface, slabBehind, sunkInto, type Interface } from '../../kernels/surface/interfaces.js';
import { joinLoosely } from '../../kernels/surface/loose.js';
import { concatenated } from '../../kernels/surface/select.js';
import {
  areasOf,
  measurePieces,
  queriesOf,
  type LooseSurface,
  type Triangles,
} from '../../kernels/surface/triangles.js';
import { paired } from '../../kernels/surface/weld.js';
import type { WallSizes } from '../../systems/mesh/refine/load-surface.js';
import { boxOf, type PlacedGeometry, type Plan } from './plan.js';
import { cellExtent, type Body } from './sizes.js';
import type { ZoneSurface, Zoning } from './separate-zones.js';

export interface ZonePlan extends Omit<Zoning, 'surfaces' | 'isEnclosed'> {
  /** Each has the solid of each of its triangles, which is `NO_SOLID` for those that only close a sheet. */
  readonly interfaces: readonly (Interface & {
    readonly solid: Int32Array;
    readonly isPartition: boolean;
    /** It has been sunk into these partitions, which keep the space that it shares with them. */
    readonly sunkInto: readonly number[];
  })[];
  /** These are all the triangles of the interfaces, and the sizes that they ask for. */
  readonly triangles: LooseSurface;
  readonly sizes: WallSizes;
  readonly featureAngle: number;
}

/** A sheet is closed by a slab this many cells deep, so that no edge of the mesh passes through both its sides. */
const SLAB_DEPTH = 1.37;

/** The interfaces count toward the default sizes as walls do. */
export function withInterfaces(body: Body, { surfaces, isEnclosed }: Zoning): Body {
  const area = body.area + sum(surfaces.map(({ surface }) => sum(areasOf(surface))));
  const volumes = surfaces.map(({ surface }) => Math.abs(sum(measurePieces(surface).volume)));
  return { ...body, area, ...(isEnclosed && { isInternal: true, volume: Math.max(...volumes) }) };
}

/** Of two regions' solids that touch, the later is sunk into the earlier, or failing that the earlier into the later. */
function withContactsSunk(
  surfaces: readonly ZoneSurface[],
  cellSizes: readonly number[],
): (ZoneSurface & { into: number[] })[] {
  const all = surfaces.map((each) => ({ ...each, into: [] as number[] }));
  const solids = [...all.keys()].filter(
    (index) => all[index].kind === 'partition' && isAllPaired(all[index].surface.twins),
  );
  const boxes = new Map(
    solids.map((index) => [index, grownBox(boundsOf(surfaces[index].surface.xyz), cellSizes[index])]),
  );
  const queries: TriangleQueries[] = [];
  function sink(index: number, other: number): boolean {
    const sunk = sunkInto(
      all[index].surface,
      (queries[other] ??= queriesOf(surfaces[other].surface)),
      cellSizes[index],
    );
    if (sunk) all[index] = { ...all[index], surface: sunk, into: [...all[index].into, other] };
    return sunk !== undefined;
  }
  for (const later of solids)
    for (const earlier of solids.filter((index) => index < later && boxesMeet(boxes.get(index)!, 0, boxes.get(later)!)))
      if (!sink(later, earlier)) sink(earlier, later);
  return all;
}

export function planZones(
  { zoning, settings }: PlacedGeometry,
  { sizing: { grid } }: Pick<Plan, 'sizing'>,
  wallSizes: WallSizes,
  wall: Triangles,
): ZonePlan | undefined {
  if (!zoning) return undefined;
  const { featureAngle } = settings;
  const around = { domain: boxOf(grid), wall: wall.solid.length > 0 ? queriesOf(wall) : undefined, featureAngle };
  const cellSizes = zoning.surfaces.map(({ surface }) => {
    const asked = Math.min(...Array.from(new Set(surface.solid), (solid) => wallSizes.bySolid[solid]));
    return Math.max(...cellExtent(grid, asked));
  });
  const interfaces = withContactsSunk(zoning.surfaces, cellSizes).map(({ kind, surface, into }, index, all) => {
    const closed = kind === 'sheet' ? slabBehind(surface, SLAB_DEPTH * cellSizes[index]) : surface;
    const finest = Math.min(cellSizes[index], 2 * wallSizes.minSize);
    return {
      ...makeInterface(closed, { ...around, cellSize: finest }),
      solid: closed.solid,
      isPartition: kind === 'partition',
      sunkInto: into,
      hasSunkContact: into.length > 0 || all.some((other) => other.into.includes(index)),
    };
  });
  return {
    ...zoning,
    interfaces,
    triangles: joinLoosely(paired(concatenated(zoning.surfaces.map(({ surface }) => surface)))),
    sizes: {
      ...wallSizes,
      isOpening: wallSizes.isOpening.map(() => false),
      smallParts: wallSizes.smallParts && { ...wallSizes.smallParts, isProjected: true },
    },
    featureAngle,
  };
}
