// This file adds the interfaces of zones and regions to the estimate of a mesh's cells.
import { Place } from '../../../components/tree.js';
import { sum } from '../../../kernels/basic/lists.js';
import { byAxis, length } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize } from '../../../kernels/geometry/box.js';
import { layersUnder, type LayerSpec } from '../../../kernels/geometry/layer-stack.js';
import { joinLoosely } from '../../../kernels/surface/loose.js';
import { concatenated } from '../../../kernels/surface/select.js';
import { queriesOf, type LooseSurface } from '../../../kernels/surface/triangles.js';
import { paired } from '../../../kernels/surface/weld.js';
import type { World } from '../../system.js';
import { withOtherSurface, type SizedSurface } from '../refine/other-surface.js';
import type { Sizing } from '../refine/sizing.js';
import { FACES_PER_AREA, type Yield } from './count-cells.js';
import { sampleTree, type Sample } from './sample-tree.js';

/** Samples the tree that the wall and the interfaces ask for together. Nothing is solid then, and no gap asks for cells. */
export async function sampleWithInterfaces(
  world: World,
  sizing: Sizing,
  wall: Parameters<typeof concatenated>[0][number],
  interfaces: SizedSurface,
  quota: number,
): Promise<Sample[]> {
  const both = { ...interfaces, triangles: joinLoosely(paired(concatenated([wall, interfaces.triangles]))) };
  const leaves = await withOtherSurface(world, both, () =>
    sampleTree(world, { ...sizing, farWinding: undefined, gapCells: 0 }, quota),
  );
  return leaves.map((leaf) => ({ ...leaf, place: Place.unknown }));
}

/** A leaf whose side is within this share of an interface is not crossed by it. */
const ON_GRID_PLANE = 1e-4;

/** Adds to a leaf's yield the cells that an interface parts from it, and the interface's layers. */
export function withInterfaceYield(
  yieldOf: (leaf: Sample) => Yield,
  triangles: LooseSurface,
  layers: readonly LayerSpec[] = [],
): (leaf: Sample) => Yield {
  const queries = queriesOf(triangles);
  return (leaf) => {
    const own = yieldOf(leaf);
    const centre = boxCentre(leaf.box);
    const size = boxSize(leaf.box);
    const hit = own.core > 0 ? queries.nearest(centre, length(size)) : undefined;
    if (!hit) return own;
    const normal = byAxis((axis) =>
      hit.distance > 0 ? Math.abs(centre[axis] - queries.foot[axis]) / hit.distance : Number(axis === 0),
    );
    const reach = hit.distance / (0.5 * sum(normal.map((part, axis) => part * size[axis])));
    if (reach > 1 + ON_GRID_PLANE) return own;
    const isCrossed = reach < 1 - ON_GRID_PLANE;
    const faces = isCrossed ? Math.min(1, FACES_PER_AREA / sum(normal)) : 0.5;
    const spec = layers.at(triangles.solid[hit.triangle]);
    return {
      core: own.core * (isCrossed ? 2 * faces : 1),
      wallFaces: own.wallFaces + faces,
      prisms: own.prisms + (spec ? faces * layersUnder(spec, Math.min(...size)) : 0),
    };
  };
}
