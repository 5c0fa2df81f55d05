// This file refines the tree at the interfaces, which are no part of the wall that the world holds.
import type { World } from '../../system.js';
import { growTree } from '../refine/index.js';
import { withOtherSurface, type SizedSurface } from '../refine/other-surface.js';
import type { Sizing } from '../refine/sizing.js';

/** Nothing is solid meanwhile, and no gap asks for cells. */
export async function refineAtInterfaces(
  world: World,
  sizing: Sizing,
  interfaces: SizedSurface,
  allow: (leaves: number) => void,
): Promise<void> {
  const bare = { ...sizing, farWinding: undefined, boxes: [], distances: [], sources: [], gapCells: 0 };
  await withOtherSurface(world, interfaces, () => growTree(world, bare, allow));
}
