// This file gives each region the cells that can be reached from its point, and leaves out the rest.
import { Cell } from '../../../components/mesh.js';
import { leastBy } from '../../../kernels/basic/lists.js';
import { add } from '../../../kernels/basic/vector.js';
import type { Region } from '../../../systems/mesh/order/regions.js';
import { joinAcrossSides } from '../../../systems/pair-faces.js';
import { MAX_ZONES } from '../../../systems/mesh/zones/spread-sides.js';
import { findHolder, findParts, keepParts } from '../../../systems/mesh/zones/regions.js';
import type { World } from '../../../systems/system.js';
import { InputError } from '../../base/errors.js';
import type { Plan } from '../plan.js';
import type { ZoneLabel } from './select.js';

/** A part of under this many cells' volume is a crumb of a thin solid, or lies between two that touch. It joins its neighbour. */
const CRUMB = 1;
/** A point is in no cell if it is this many cells outside the nearest. */
const OUTSIDE = 0.25;

export function keepRegions(
  world: World,
  { zones, sizes, placement }: Plan,
  labels: readonly ZoneLabel[],
): { labels: ZoneLabel[]; dropped: Region[] } {
  const { interfaces, regions } = zones!;
  /** Returns, for each label, the first that is within the same partitions, or the same other interfaces. */
  const firstAlike = (isPartition: boolean): Int32Array => {
    const keys = labels.map(({ within }) =>
      within
        .filter((each) => interfaces[each].isPartition === isPartition)
        .filter((each) => !interfaces[each].sunkInto.some((other) => within.includes(other)))
        .join(),
    );
    return Int32Array.from(keys, (key) => keys.indexOf(key));
  };
  const kinds = firstAlike(true);
  // The two pieces of a solid that crosses a periodic side are within different surfaces.
  const isEnclosed = (cell: number): boolean => kinds[world.read(Cell.zone)[cell]] > 0;
  joinAcrossSides(world, placement.grid, (cell, other) => isEnclosed(cell) === isEnclosed(other));
  const parts = findParts(world, kinds);
  const regionOf = new Map<number, number>();
  for (const { name, point } of regions) {
    const { root, distance } = findHolder(world, point);
    const position = add(point, placement.origin);
    if (distance > OUTSIDE * sizes.surfaceSize)
      throw new InputError('keep', `region: the point of ${name} is in no cell`, {
        position,
        remedy: 'Give a point well within the region, and within the domain.',
      });
    const other = regions[regionOf.get(root) ?? -1]?.name ?? name;
    if (other !== name)
      throw new InputError('keep', `region: no surface parts ${name} from ${other}`, {
        position,
        remedy:
          'Check the two points. A solid must be closed, and a sheet must reach the sides of the domain or other sheets. A very thin solid needs smaller cells.',
      });
    regionOf.set(
      root,
      regions.findIndex((each) => each.name === name),
    );
  }
  for (let known = 0; known < regionOf.size;) {
    known = regionOf.size;
    for (const { root, volume, beside } of parts)
      if (!regionOf.has(root) && regionOf.has(beside) && volume < CRUMB * sizes.surfaceSize ** 3)
        regionOf.set(root, regionOf.get(beside)!);
  }
  // The space round regions that are all enclosed is no loss.
  const open = parts.filter(({ root }) => !isEnclosed(root));
  const outside = open.some(({ root }) => regionOf.has(root)) ? undefined : leastBy(open, ({ volume }) => -volume);
  const pairs = keepParts(
    world,
    Int32Array.from(regionOf.keys()),
    Int32Array.from(regionOf.values()),
    firstAlike(false),
  );
  if (pairs.length > 2 * MAX_ZONES)
    throw new InputError('too-large', `the zones and regions part the mesh in over ${MAX_ZONES} ways`, {
      remedy: 'Give regions of one material one name.',
    });
  return {
    labels: Array.from({ length: pairs.length / 2 }, (_, zone) => ({
      region: pairs[2 * zone],
      within: labels[pairs[2 * zone + 1]].within,
    })),
    dropped: parts
      .filter(({ root }) => !regionOf.has(root))
      .map((part) => ({ ...part, isOutside: part === outside }))
      .toSorted((a, b) => b.volume - a.volume),
  };
}
