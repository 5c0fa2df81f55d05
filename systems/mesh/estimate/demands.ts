import { length } from '../../../kernels/basic/vector.js';
import { BoxSearch } from '../../../kernels/geometry/box-search.js';
import { boxCentre, boxSize } from '../../../kernels/geometry/box.js';
import type { Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { boxDemand } from '../refine/box-demand.js';
import { refinedEdges } from '../refine/mark-sizes.js';
import type { Sizing } from '../refine/sizing.js';
import { sourceDemand } from '../refine/source-demand.js';
import { axesOver, wallDemand } from '../refine/wall-demand.js';

/** What asks for a size. `index` is its place in that list of the `Sizing`. */
export interface Cause {
  readonly kind: 'base' | 'wall' | 'features' | 'boxes' | 'distances' | 'sources';
  readonly index?: number;
}

export interface Demand extends Cause {
  /** The axes along which it wants a cell somewhere in `reach` to be smaller than `extent`. */
  axes(reach: Float64Array, extent: Float64Array): number;
}

/** What `markSizes` adds up, one by one. Of boxes, those with the smallest cells come first. */
export function demandsOf(world: Reader, { boxes, distances, sources, featureSize }: Sizing): Demand[] {
  const surface = surfaceQueries(world);
  const edges = refinedEdges(world);
  const where =
    (size: number, meets: (reach: Float64Array) => unknown): Demand['axes'] =>
    (reach, extent) => {
      const axes = axesOver(extent, [size, size, size], 0);
      return axes !== 0 && meets(reach) ? axes : 0;
    };
  const search = new BoxSearch(surface);
  const probe = new Float64Array(3);
  const byWall = wallDemand(world, search);
  const byBoxes = boxDemand(boxes).axes;
  // A cut cell is at most two halvings longer than it is thick.
  const isTooLong = (reach: Float64Array, side: number): boolean =>
    byWall(reach, probe.fill(side / 4)) !== 0 || (byBoxes(reach, probe) !== 0 && search.any(reach));
  const byAspect: Demand['axes'] = (reach, extent) =>
    extent.reduce((axes, side, axis) => axes | (isTooLong(reach, side) ? 1 << axis : 0), 0);
  const cellVolume = (index: number): number => boxes[index].size.reduce((product, side) => product * side);
  return [
    ...[...boxes.keys()]
      .toSorted((a, b) => cellVolume(a) - cellVolume(b))
      .map((index): Demand => ({ kind: 'boxes', index, axes: boxDemand([boxes[index]]).axes })),
    ...distances.map(({ size, within }, index): Demand => {
      const isNear = (reach: Float64Array): unknown =>
        surface.nearest(boxCentre(reach), within + length(boxSize(reach)) / 2);
      return { kind: 'distances', index, axes: where(size, isNear) };
    }),
    ...sources.map((source, index): Demand => {
      const demanded = sourceDemand(world, [source]);
      return { kind: 'sources', index, axes: (reach, extent) => demanded(reach, reach, extent) };
    }),
    { kind: 'wall', axes: byWall },
    { kind: 'wall', axes: byAspect },
    { kind: 'features', axes: where(featureSize, (reach) => edges.any(reach)) },
  ];
}
