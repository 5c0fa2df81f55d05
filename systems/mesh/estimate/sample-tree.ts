// This file samples the tree without building it, for an estimate of the mesh's size.
import { Halving, Node } from '../../../components/tree.js';
import { sum } from '../../../kernels/basic/lists.js';
import { seededRandom } from '../../../kernels/basic/random.js';
import { AXES } from '../../../kernels/basic/vector.js';
import { childCount, placeBox } from '../../../kernels/geometry/grid.js';
import type { World } from '../../system.js';
import { halve } from '../refine/halve.js';
import { placeChildren, plantRoot } from '../refine/index.js';
import { markSizes } from '../refine/mark-sizes.js';
import type { Sizing } from '../refine/sizing.js';
import type { Cause } from './demands.js';
import { surveyGeneration } from './survey-nodes.js';

/** A sample is a node of the tree that stands for others like it. */
export interface Sample extends Weighted {
  readonly box: Float64Array;
  /** It is a `Place`. */
  readonly place: number;
  /** These say why its parent was halved, and how long the parent was in that direction. */
  readonly cause: Cause;
  readonly parentSize: number;
}

/** A parent is a node that is to be halved. */
interface Parent extends Weighted {
  readonly node: number;
  readonly cause: Cause;
  readonly size: number;
  /** This is the least size, of a doubling series, that something near it finds too large. */
  readonly finest: number;
}

/** With more kinds of subtree than this, each has a smaller quota. */
const MAX_STRATA = 6;
const BASE: Cause = { kind: 'base', index: 0 };
/** This cause stands for gaps and aspect ratios. */
const OTHER: Cause = { kind: 'features', index: 0 };

/**
 * Returns leaves that stand for the whole tree, at a cost that grows only with its depth. Of each generation it halves
 * about `quota` nodes of each kind of subtree, so that a small place of very fine cells is not missed.
 */
export async function sampleTree(world: World, sizing: Sizing, quota: number): Promise<Sample[]> {
  const rewind = world.mark();
  const random = seededRandom(1);
  const { grid } = sizing;
  const leaves = [] as Sample[];
  const finest = Math.max(...AXES.map((axis) => grid.size[axis] / grid.units[axis]));
  plantRoot(world, grid);
  let parentOf: readonly Parent[] = [{ node: 0, weight: 1, cause: BASE, size: Infinity, finest }];
  for (let first = 0; parentOf.length > 0;) {
    await world.run(markSizes, sizing, first);
    const strata = sortGeneration(world, sizing, first, parentOf, leaves);
    const share = Math.min(quota, (MAX_STRATA * quota) / strata.length);
    const parents = strata.flatMap((stratum) => resample(stratum, Math.ceil(share), random));
    const marks = world.read(Node.marks);
    parentOf = parents.flatMap((parent) => Array.from({ length: childCount(marks[parent.node]) }, () => parent));
    first = world.rows(Node);
    world.load(
      Halving.node,
      parents.map(({ node }) => node),
    );
    world.resize(Node, first + placeChildren(world));
    world.write(Node.beside).fill(-1, 6 * first);
    await world.run(halve);
  }
  rewind();
  return leaves;
}

/** Adds the generation's leaves to the list, and groups its other nodes by what asks for the finest cells near them. */
function sortGeneration(
  world: World,
  sizing: Sizing,
  first: number,
  parentOf: readonly Parent[],
  leaves: Sample[],
): Parent[][] {
  const boxes = world.read(Node.box);
  const places = world.read(Node.place);
  const strata = new Map<string, Parent[]>();
  const surveyed = surveyGeneration(
    world,
    sizing,
    first,
    parentOf.map(({ finest }) => finest),
  );
  for (const { node, marks, size, finest, isAboveBase, demand, touching } of surveyed) {
    const parent = parentOf[node - first];
    const { weight } = parent;
    if (marks === 0) {
      const box = placeBox(sizing.grid, boxes, 6 * node, new Float64Array(6));
      leaves.push({ box, weight, place: places[node], cause: parent.cause, parentSize: parent.size });
      continue;
    }
    const key = `${marks} ${demand && finest} ${touching.join()}`;
    if (!strata.has(key)) strata.set(key, []);
    strata.get(key)!.push({ node, weight, size, finest, cause: isAboveBase ? BASE : (demand ?? OTHER) });
  }
  return [...strata.values()];
}

export interface Weighted {
  /** It stands for this many. */
  readonly weight: number;
}

export const totalWeight = (items: readonly Weighted[]): number => sum(items.map(({ weight }) => weight));

/**
 * Returns about `quota` of the items, with the same total weight. One is drawn from each equal share of it: an even
 * stride would beat with the tree's.
 */
export function resample<Item extends Weighted>(
  items: readonly Item[],
  quota: number,
  random: () => number,
): readonly Item[] {
  if (items.length <= quota) return items;
  const step = totalWeight(items) / quota;
  let passed = 0;
  let drawn = 0;
  let next = random();
  return items.flatMap((item) => {
    const before = drawn;
    for (passed += item.weight / step; next < passed;) next = ++drawn + random();
    return drawn > before ? [{ ...item, weight: (drawn - before) * step }] : [];
  });
}
