import { GridPoint } from '../../components/tree.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { prefixSum } from '../../kernels/linear/lists.js';
import type { World } from '../system.js';
import { crossEdges } from './cross-edges.js';

export async function intersect(world: World, grid: Grid): Promise<void> {
  await world.run(crossEdges, grid);
  prefixSum(world.read(GridPoint.crossingCount), world.write(GridPoint.firstCrossing));
}
