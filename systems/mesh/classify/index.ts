import { GridPoint, Node } from '../../../components/tree.js';
import type { World } from '../../system.js';
import { paintPoints } from './paint-points.js';
import { windPoints } from './wind-points.js';

/** Decides for every grid point whether it is in the fluid. */
export async function classify(world: World, farWinding: number): Promise<void> {
  await world.run(paintPoints);
  await world.run(windPoints, { farWinding });
  world.release(GridPoint.region, Node.place);
}
