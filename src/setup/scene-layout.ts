import { sum } from '../../kernels/basic/lists.js';
import { boxSize } from '../../kernels/geometry/box.js';
import { countTwins, OPEN } from '../../kernels/surface/edges.js';
import { measurePieces } from '../../kernels/surface/triangles.js';
import type { LooseSurface } from '../../kernels/surface/weld.js';
import { DEEPEST_DIVIDED, depthNeeded, makeEntity } from '../../systems/scene.js';
import type { Reader } from '../../systems/system.js';
import { layOut, type Layout } from './lay-out.js';
import type { PlacedGeometry } from './plan.js';
import type { Body } from './sizes.js';

/** With more than this share of its edges open, a surface's volume means nothing. */
const MOST_OPEN = 0.05;
/** The flood fill needs this much room round a duct, in gaps or wall cells, to tell its outside from its inside. */
const MARGIN = 2.5;

/** An entity counts as half the area of its bounds, which is about right for a sphere. */
export function bodyOf(
  world: Reader,
  { soup, settings, bounds, map, isEndless }: PlacedGeometry,
  surface: LooseSurface,
  isInternal: boolean,
): Body {
  const boxes = soup.entities.map(({ source }) =>
    boxSize(makeEntity(world, { source, map }).bounds ?? settings.domain!),
  );
  const { area, volume } = measurePieces(surface);
  const isClosed = boxes.length === 0 && countTwins(surface.twins, OPEN) < MOST_OPEN * surface.twins.length;
  const extent = boxSize(isEndless ? settings.domain! : bounds);
  return {
    extent,
    isInternal,
    area: sum(area) + sum(boxes.map(([x, y, z]) => x * y + y * z + z * x)) || Math.max(...extent) ** 2,
    volume: isClosed ? sum(volume.map(Math.abs)) : Infinity,
    margin: (surfaceSize) => MARGIN * Math.max(surfaceSize, settings.closeGaps ?? 0),
  };
}

/** Refinement stops at cells of this many stacks, or as little as half that. Finer ones would make rays too long for their width. */
const LEAST_SIZE_IN_STACKS = 1.2;

/** Returns the layout, with room for the layers. */
export function layOutScene(placed: PlacedGeometry, body: Body): Layout & { readonly prefersGrowth: boolean } {
  const { settings } = placed;
  const asked = layOut(placed, body);
  const heights = asked.layersBySolid.map((spec) => depthNeeded(spec, settings.spacing === 'tanh'));
  const stackInCells = Math.max(...heights.map((height, solid) => height / asked.wallSizes.bySolid[solid]));
  const prefersGrowth =
    settings.spacing !== 'tanh' && (stackInCells > DEEPEST_DIVIDED || (body.isInternal && heights.includes(0)));
  const minSize = prefersGrowth ? 0 : LEAST_SIZE_IN_STACKS * Math.max(...heights);
  const { surfaceSize } = asked.sizes;
  const layout =
    minSize > asked.sizes.minSize
      ? layOut({ ...placed, settings: { ...settings, surfaceSize, minSize } }, body)
      : asked;
  // The projected layer takes the place of the first cells.
  const bufferCells = Math.max(2, settings.bufferCells) + Math.max(1, 2 * Math.min(DEEPEST_DIVIDED, stackInCells));
  const parts = layout.wallSizes.smallParts!;
  const smallParts = { ...parts, method: 'project' as const, leastSize: Math.max(parts.leastSize, minSize) };
  return {
    ...layout,
    sizing: { ...layout.sizing, bufferCells },
    wallSizes: { ...layout.wallSizes, smallParts },
    prefersGrowth,
  };
}
