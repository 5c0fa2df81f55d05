import { columnsOf } from '../../../components/table.js';
import { GridPoint, Leaf, LeafTriangle } from '../../../components/tree.js';
import { sparsePrefixSum } from '../../../kernels/basic/lists.js';
import type { World } from '../../system.js';
import type { Sizing } from '../refine/sizing.js';
import { crossEdges } from './cross-edges.js';
import { findTouches } from './find-touches.js';

export async function locateSurface(world: World, sizing: Sizing): Promise<void> {
  await world.run(findTouches, sizing);
  sparsePrefixSum(world.read(Leaf.triangleCount), world.write(Leaf.firstTriangle));
}

export async function intersect(world: World): Promise<void> {
  await world.run(crossEdges);
  world.release(...columnsOf(LeafTriangle), Leaf.firstTriangle, Leaf.triangleCount);
  sparsePrefixSum(world.read(GridPoint.crossingCount), world.write(GridPoint.firstCrossing));
}
