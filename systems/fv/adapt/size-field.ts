// This turns the adaptation indicators into the size field that the next mesh is made to.
import { KeptNode, Overlap, PreviousSizeFieldNode, SizeFieldNode } from '../../../components/adapt.js';
import { CellLayer } from '../../../components/layers.js';
import { columnsOf, type Table } from '../../../components/table.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { World } from '../../system.js';
import { findOverlaps, indicate, UNSEEN, type Derivative, type Variable } from './indicators.js';
import { keepFlow } from './transfer.js';

export interface RefinementSettings {
  /** The thresholds for refining and coarsening are α and β of Wang & Chen 2002, IV. */
  readonly refine: number;
  readonly coarsen: number;
  readonly isOctree: boolean;
  readonly isPlanar?: boolean;
  /** No leaf is halved to less than this. */
  readonly minSize: number;
  /** α is raised until the leaves would grow by no more than this factor. */
  readonly mostGrowth: number;
}

export interface Refinement {
  /** This is the α that was used. */
  readonly threshold: number;
  /** This many leaves are to be halved along x, y and z. `coarsened` counts those that may double along some axis. */
  readonly refined: readonly number[];
  readonly coarsened: number;
}

const RAISE = 1.15;

/**
 * Turns the kept tree into the size field of the next. A leaf doubles only if its sibling may, and the geometry lets
 * it.
 */
function makeSizeField(world: World, strengths: Float64Array, settings: RefinementSettings): Refinement {
  world.move(KeptNode.box, SizeFieldNode.box);
  world.move(KeptNode.children, SizeFieldNode.children);
  const boxes = world.read(SizeFieldNode.box);
  const leaves = Array.from({ length: strengths.length / 3 }, (_, node) => node).filter(
    (node) => strengths[3 * node] !== UNSEEN,
  );
  const sizeOf = (node: number, axis: number): number => boxes[6 * node + axis + 3] - boxes[6 * node + axis];

  /** Returns what the leaf's size along the axis is to be multiplied by. */
  function factorOf(node: number, axis: number, threshold: number): number {
    if (settings.isPlanar && axis === 2) return 1;
    const at = 3 * node;
    const strength = settings.isOctree
      ? Math.max(strengths[at], strengths[at + 1], strengths[at + 2])
      : strengths[at + axis];
    if (strength > threshold && sizeOf(node, axis) >= 2 * settings.minSize) return 0.5;
    return strength < settings.coarsen ? 2 : 1;
  }

  const piecesOf = (node: number, threshold: number): number =>
    [0, 1, 2].reduce((count, axis) => count / Math.min(1, factorOf(node, axis, threshold)), 1);
  let threshold = settings.refine;
  const most = Math.max(1, settings.mostGrowth) * leaves.length;
  while (leaves.reduce((total, node) => total + piecesOf(node, threshold), 0) > most) threshold *= RAISE;

  const finest = world.write(SizeFieldNode.finest).fill(Infinity);
  const coarsest = world.write(SizeFieldNode.coarsest).fill(0);
  const refined = [0, 0, 0];
  let coarsened = 0;
  for (const node of leaves) {
    const factors = [0, 1, 2].map((axis) => factorOf(node, axis, threshold));
    factors.forEach((factor, axis) => {
      finest[3 * node + axis] = coarsest[3 * node + axis] = factor * sizeOf(node, axis);
      if (factor < 1) refined[axis]++;
    });
    if (factors.includes(2)) coarsened++;
  }
  gatherUpward(world.read(SizeFieldNode.children), finest, coarsest);
  return { threshold, refined, coarsened };
}

function gatherUpward(children: Int32Array, finest: Float64Array, coarsest: Float64Array): void {
  for (let node = children.length / 2 - 1; node >= 0; node--)
    for (let child = children[2 * node], end = child + children[2 * node + 1]; child < end; child++)
      for (let axis = 0; axis < 3; axis++) {
        finest[3 * node + axis] = Math.min(finest[3 * node + axis], finest[3 * child + axis]);
        coarsest[3 * node + axis] = Math.max(coarsest[3 * node + axis], coarsest[3 * child + axis]);
      }
}

export interface AdaptSettings extends RefinementSettings {
  readonly variables: readonly Variable[];
  readonly derivatives: readonly Derivative[];
  /** This is the domain's centre. */
  readonly origin: Vector;
}

function copyTable(world: World, from: Table, to: Table): void {
  const targets = columnsOf(to);
  columnsOf(from).forEach((column, index) => world.load(targets[index], world.write(column)));
}

/** Takes back the last `adapt`'s sizes, so that the next tree is the last one again. Its donors stay. */
export const undoAdaptation = (world: World): void => copyTable(world, PreviousSizeFieldNode, SizeFieldNode);

/**
 * Makes, from the flow in the world, the next tree's size field and the donors of the next flow (Wang & Chen 2002, IV).
 */
export async function adapt(world: World, settings: AdaptSettings): Promise<Refinement> {
  world.write(CellLayer.layer);
  world.resize(Overlap, 0);
  await world.run(findOverlaps, settings);
  copyTable(world, SizeFieldNode, PreviousSizeFieldNode);
  const refinement = makeSizeField(world, await indicate(world, settings.variables, settings.derivatives), settings);
  keepFlow(world);
  return refinement;
}
