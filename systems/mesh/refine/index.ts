// This file refines the tree, in rounds of marking and halving.
import { Halving, Leaf, Node, Place } from '../../../components/tree.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { childCount, type Grid } from '../../../kernels/geometry/grid.js';
import type { World } from '../../system.js';
import { TREE } from '../../views.js';
import { halve, linkChildren, listMarked, relinkLeaves } from './halve.js';
import { markBalance } from './mark-balance.js';
import { unmarkLimited } from './mark-regions.js';
import { markFieldSizes, markSizes } from './mark-sizes.js';
import type { Sizing } from './sizing.js';

/**
 * Grows the 2^N tree until every size is met and it is balanced. `allow` hears of each leaf count before it is reached,
 * and may throw.
 */
export async function refineFurther(world: World, sizing: Sizing, allow: (leaves: number) => void): Promise<void> {
  await growTree(world, sizing, allow);
  world.resize(Leaf, world.rows(Node));
  world.resize(Leaf, numberLeaves(world));
  await world.run(relinkLeaves);
  world.release(Node.marks, Halving.node, Halving.firstChild);
}

/** Halves the leaves that the tree has, until they meet the sizes of the surface that the world now holds. */
export async function growTree(world: World, sizing: Sizing, allow: (leaves: number) => void): Promise<void> {
  const places = world.write(Node.place);
  places.forEach((place, node) => place === Place.outsideDomain || (places[node] = Place.unknown));
  let leaves = world.read(Node.split).reduce((count, axes) => count + Number(axes === 0), 0);
  let sized = 0;
  let balanced = 0;
  while (balanced < world.rows(Node)) {
    const firstNode = sized;
    const nodes = world.rows(Node);
    const isSizing = sized < nodes;
    if (isSizing) {
      await world.run(sizing.hasSizeField ? markFieldSizes : markSizes, sizing, sized);
      if (sizing.limits) await world.run(unmarkLimited, { grid: sizing.grid, boxes: sizing.limits }, sized);
      sized = nodes;
    } else {
      await world.run(
        markBalance,
        { grid: sizing.grid, isOctree: sizing.isOctree, isFirstRound: balanced === 0 },
        balanced,
      );
      balanced = nodes;
    }
    await halveMarked(world, sizing.grid, isSizing ? firstNode : 0, (added) => allow((leaves += added)));
  }
}

/** Halves the marked leaves from `firstNode` on. `allow` first hears how many leaves that adds. */
export async function halveMarked(
  world: World,
  grid: Grid,
  firstNode: number,
  allow: (added: number) => void,
): Promise<void> {
  world.resize(Halving, 0);
  await world.run(listMarked, undefined, firstNode);
  const children = placeChildren(world);
  if (children === 0) return;
  allow(children - world.rows(Halving));
  world.resize(Node, world.rows(Node) + children);
  await world.run(halve);
  await world.run(linkChildren, grid);
}

/** The root is a power of two wide. Its parts beyond the domain are never used. */
export function plantRoot(world: World, grid: Grid): void {
  world.load(Node.box, [0, 0, 0, ...grid.units.map((units) => 2 ** Math.ceil(Math.log2(units)))]);
  for (const column of [...TREE, Node.marks]) world.write(column);
  world.write(Node.beside).fill(-1);
}

/** Gives the children of the nodes in `Halving` their ids, and returns how many there will be. */
export const placeChildren = compiled('placeChildren', (world: World): int => {
  const marks = world.read(Node.marks);
  const nodes = world.read(Halving.node);
  const firstChildren = world.write(Halving.firstChild);
  let next = marks.length;
  for (let row = 0; row < nodes.length; row++) {
    firstChildren[row] = next;
    next += childCount(marks[nodes[row]]);
  }
  return next - marks.length;
});

/** Lists the leaves depth first, and returns their number. */
const numberLeaves = compiled('numberLeaves', (world: World): int => {
  const split = world.read(Node.split);
  const firstChild = world.read(Node.firstChild);
  const place = world.read(Node.place);
  const leafOf = world.write(Node.leaf);
  const nodes = world.write(Leaf.node);
  const stack = new Int32Array(1024);
  let leaves = 0;
  for (let depth = 1; depth > 0;) {
    const node = stack[--depth];
    if (split[node] !== 0)
      for (let child = childCount(split[node]) - 1; child >= 0; child--) stack[depth++] = firstChild[node] + child;
    else if (place[node] !== Place.outsideDomain) nodes[(leafOf[node] = leaves++)] = node;
  }
  return leaves;
});
