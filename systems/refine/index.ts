import { Halving, Leaf, Node, Place } from '../../components/tree.js';
import { childCount } from '../../kernels/geometry/tree-search.js';
import type { World } from '../system.js';
import { TREE } from '../views.js';
import { halve } from './halve.js';
import { linkChildren } from './link-children.js';
import { markBalance } from './mark-balance.js';
import { markSizes } from './mark-sizes.js';
import type { Sizing } from './sizing.js';

/** Grows the 2^N tree until every size is met and it is balanced. `allow` hears of each leaf count before it is reached, and may throw. */
export async function refine(world: World, sizing: Sizing, allow: (leaves: number) => void): Promise<void> {
  // The root is a power of two wide. Its parts beyond the domain are never used.
  world.load(Node.box, [0, 0, 0, ...sizing.grid.units.map((units) => 2 ** Math.ceil(Math.log2(units)))]);
  for (const column of [...TREE, Node.marks]) world.write(column);
  world.write(Node.beside).fill(-1);
  let [leaves, sized, balanced] = [1, 0, 0];
  while (balanced < world.rows(Node)) {
    const [firstNode, nodes] = [sized, world.rows(Node)];
    const isSizing = sized < nodes;
    if (isSizing) {
      await world.run(markSizes, sizing, sized);
      sized = nodes;
    } else {
      await world.run(markBalance, { ...sizing, isFirstRound: balanced === 0 }, balanced);
      balanced = nodes;
    }
    const children = planHalving(world, isSizing ? firstNode : 0);
    if (children === 0) continue;
    allow((leaves += children - world.rows(Halving)));
    world.resize(Node, nodes + children);
    await world.run(halve);
    await world.run(linkChildren, sizing.grid);
  }
  numberLeaves(world);
  world.release(Node.marks, Halving.node, Halving.firstChild);
}

/** Lists the marked leaves, and returns how many children they will have. */
function planHalving(world: World, firstNode: number): number {
  const marks = world.read(Node.marks);
  const [nodes, firstChildren]: number[][] = [[], []];
  let next = marks.length;
  for (let node = firstNode; node < marks.length; node++) {
    if (marks[node] === 0) continue;
    nodes.push(node);
    firstChildren.push(next);
    next += childCount(marks[node]);
  }
  world.load(Halving.node, nodes);
  world.load(Halving.firstChild, firstChildren);
  return next - marks.length;
}

function numberLeaves(world: World): void {
  const [split, firstChild, place, leafOf] = [
    world.read(Node.split),
    world.read(Node.firstChild),
    world.read(Node.place),
    world.write(Node.leaf),
  ];
  world.resize(Leaf, world.rows(Node));
  const nodes = world.write(Leaf.node);
  const stack = new Int32Array(1024);
  let leaves = 0;
  for (let depth = 1; depth > 0;) {
    const node = stack[--depth];
    if (split[node] !== 0)
      for (let child = childCount(split[node]) - 1; child >= 0; child--) stack[depth++] = firstChild[node] + child;
    else if (place[node] !== Place.outsideDomain) nodes[(leafOf[node] = leaves++)] = node;
  }
  world.resize(Leaf, leaves);
}
