// This file lists one by one the demands that `markSizes` adds up, so that a sample can tell which asks for its cells.
import { risingOrder } from '../../../kernels/basic/lists.js';
import type { int } from '../../../kernels/basic/subset.js';
import { length } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize } from '../../../kernels/geometry/box.js';
import { BoxSearch, TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { refinedEdges } from '../refine/mark-sizes.js';
import { axesOverSize, BoxDemand, SourceDemand, WallDemand, type Sizing } from '../refine/sizing.js';

type CauseKind = 'base' | 'wall' | 'features' | 'boxes' | 'distances' | 'sources';

/** A cause is what asks for a size. `index` is its place in that list of the `Sizing`. */
export interface Cause {
  readonly kind: CauseKind;
  readonly index: int;
}

export abstract class Demand {
  readonly cause: Cause;

  constructor(kind: CauseKind, index: int) {
    const cause: Cause = { kind, index };
    this.cause = cause;
  }

  /** Returns the axes along which it wants a cell somewhere in `reach` to be smaller than `extent`. */
  abstract axes(reach: Float64Array, extent: Float64Array): int;
}

class ByBox extends Demand {
  constructor(
    private readonly demand: BoxDemand,
    index: int,
  ) {
    super('boxes', index);
  }

  axes(reach: Float64Array, extent: Float64Array): int {
    return this.demand.axes(reach, extent);
  }
}

class ByDistance extends Demand {
  constructor(
    private readonly surface: TriangleQueries,
    private readonly size: number,
    private readonly within: number,
    index: int,
  ) {
    super('distances', index);
  }

  axes(reach: Float64Array, extent: Float64Array): int {
    const axes = axesOverSize(extent, this.size);
    return axes !== 0 && this.surface.nearest(boxCentre(reach), this.within + length(boxSize(reach)) / 2) ? axes : 0;
  }
}

class BySource extends Demand {
  constructor(
    private readonly demand: SourceDemand,
    index: int,
  ) {
    super('sources', index);
  }

  axes(reach: Float64Array, extent: Float64Array): int {
    return this.demand.axes(reach, reach, extent);
  }
}

class ByWall extends Demand {
  constructor(private readonly demand: WallDemand) {
    super('wall', 0);
  }

  axes(reach: Float64Array, extent: Float64Array): int {
    return this.demand.axes(reach, extent);
  }
}

/** A cut cell is at most two halvings longer than it is thick. */
class ByAspect extends Demand {
  private readonly probe = new Float64Array(3);

  constructor(
    private readonly byWall: WallDemand,
    private readonly byBoxes: BoxDemand,
    private readonly search: BoxSearch,
  ) {
    super('wall', 0);
  }

  axes(reach: Float64Array, extent: Float64Array): int {
    let axes = 0;
    for (let axis = 0; axis < 3; axis++) {
      const probe = this.probe.fill(extent[axis] / 4);
      if (this.byWall.axes(reach, probe) !== 0 || (this.byBoxes.axes(reach, probe) !== 0 && this.search.any(reach)))
        axes |= 1 << axis;
    }
    return axes;
  }
}

class ByFeatures extends Demand {
  constructor(
    private readonly edges: BoxSearch,
    private readonly size: number,
  ) {
    super('features', 0);
  }

  axes(reach: Float64Array, extent: Float64Array): int {
    const axes = axesOverSize(extent, this.size);
    return axes !== 0 && this.edges.any(reach) ? axes : 0;
  }
}

/** Those of one kind come together. Of boxes, those with the smallest cells come first. */
export function demandsOf(world: Reader, { boxes, distances, sources, featureSize }: Sizing): Demand[] {
  const surface = surfaceQueries(world);
  const search = new BoxSearch(surface);
  const byWall = new WallDemand(world, search);
  const cellVolumes = new Float64Array(boxes.length);
  for (let index = 0; index < boxes.length; index++)
    cellVolumes[index] = boxes[index].size[0] * boxes[index].size[1] * boxes[index].size[2];
  const demands: Demand[] = [];
  for (const index of risingOrder(cellVolumes)) demands.push(new ByBox(new BoxDemand([boxes[index]]), index));
  for (let index = 0; index < distances.length; index++)
    demands.push(new ByDistance(surface, distances[index].size, distances[index].within, index));
  for (let index = 0; index < sources.length; index++)
    demands.push(new BySource(new SourceDemand(world, [sources[index]]), index));
  demands.push(new ByWall(byWall));
  demands.push(new ByAspect(byWall, new BoxDemand(boxes), search));
  demands.push(new ByFeatures(refinedEdges(world), featureSize));
  return demands;
}
