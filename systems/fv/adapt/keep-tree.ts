// The mesher calls this when a flow is to adapt its mesh. It stands alone so that meshing loads no flow code.
import { KeptNode } from '../../../components/adapt.js';
import { Node } from '../../../components/tree.js';
import { childCount, planeAt, type Grid } from '../../../kernels/geometry/grid.js';
import type { World } from '../../system.js';

/** Copies the tree, which the mesher will discard. */
export function keepTree(world: World, grid: Grid): void {
  world.resize(KeptNode, world.rows(Node));
  const units = world.read(Node.box);
  const split = world.read(Node.split);
  const firstChild = world.read(Node.firstChild);
  const boxes = world.write(KeptNode.box);
  const children = world.write(KeptNode.children);
  for (let at = 0; at < units.length; at++) boxes[at] = planeAt(grid, at % 3, units[at]);
  for (let node = 0; node < split.length; node++) {
    children[2 * node] = firstChild[node];
    children[2 * node + 1] = split[node] === 0 ? 0 : childCount(split[node]);
  }
}
