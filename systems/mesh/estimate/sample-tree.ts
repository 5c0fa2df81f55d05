import { Halving, Node, Place } from '../../../components/tree.js';
import { seededRandom } from '../../../kernels/basic/random.js';
import { AXES } from '../../../kernels/basic/vector.js';
import { boxSize, widenedBox } from '../../../kernels/geometry/box.js';
import { placeBox } from '../../../kernels/geometry/grid.js';
import { childCount } from '../../../kernels/geometry/tree-search.js';
import type { World } from '../../system.js';
import { halve } from '../refine/halve.js';
import { placeChildren, plantRoot } from '../refine/index.js';
import { markSizes } from '../refine/mark-sizes.js';
import type { Sizing } from '../refine/sizing.js';
import { demandsOf, type Cause, type Demand } from './demands.js';
import { imitateBalance } from './imitate-balance.js';
import { thin, type Weighted } from './thin.js';

/** A node of the tree that stands for others like it. */
export interface Sample extends Weighted {
  readonly box: Float64Array;
  /** A `Place`. */
  readonly place: number;
  /** Why its parent was halved, and how long the parent was in that direction. */
  readonly cause: Cause;
  readonly parentSize: number;
}

/** A node to be halved. */
interface Parent extends Weighted {
  readonly node: number;
  readonly cause: Cause;
  readonly size: number;
  /** The least size, of a doubling series, that something near it finds too large. */
  readonly finest: number;
}

/** With more kinds of subtree than this, each has a smaller quota. */
const MOST_STRATA = 6;
const BASE: Cause = { kind: 'base' };
/** Gaps and aspect ratios. */
const OTHER: Cause = { kind: 'features' };

/**
 * Leaves that stand for the whole tree, at a cost that grows only with its depth. Of each generation it halves about `quota`
 * nodes of each kind of subtree, so that a small place of very fine cells is not missed.
 */
export async function sampleTree(world: World, sizing: Sizing, quota: number): Promise<Sample[]> {
  const rewind = world.mark();
  const random = seededRandom(1);
  const demands = demandsOf(world, sizing);
  const { grid } = sizing;
  const leaves = [] as Sample[];
  const finest = Math.max(...AXES.map((axis) => grid.size[axis] / grid.units[axis]));
  plantRoot(world, grid);
  let parentOf: readonly Parent[] = [{ node: 0, weight: 1, cause: BASE, size: Infinity, finest }];
  for (let first = 0; parentOf.length > 0;) {
    await world.run(markSizes, sizing, first);
    const strata = sortGeneration(world, sizing, demands, first, parentOf, leaves);
    const share = Math.min(quota, (MOST_STRATA * quota) / strata.length);
    const parents = strata.flatMap((stratum) => thin(stratum, Math.ceil(share), random));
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
  { grid, bufferCells }: Sizing,
  demands: readonly Demand[],
  first: number,
  parentOf: readonly Parent[],
  leaves: Sample[],
): Parent[][] {
  const boxes = world.read(Node.box);
  const places = world.read(Node.place);
  const marks = world.write(Node.marks);
  const strata = new Map<string, Parent[]>();
  parentOf.forEach((parent, index) => {
    const node = first + index;
    const { weight } = parent;
    if (places[node] === Place.outsideDomain) return;
    const box = placeBox(grid, boxes, 6 * node, new Float64Array(6));
    const extent = boxSize(box);
    const units = boxSize(boxes.subarray(6 * node));
    const isAboveBase = Math.max(...units) > grid.baseUnits;
    if (!isAboveBase && places[node] !== Place.solid && Math.min(...units) > 1)
      marks[node] |= imitateBalance(demands, box);
    if (marks[node] === 0) {
      leaves.push({ box, weight, place: places[node], cause: parent.cause, parentSize: parent.size });
      return;
    }
    const size = Math.max(...extent.filter((_, axis) => marks[node] & (1 << axis)));
    const { finest, demand } = finestIn(demands, widenedBox(box, Math.max(1, bufferCells) / 2), parent.finest, size);
    const key = `${marks[node]} ${demand && finest} ${touching(demands, box).join()}`;
    if (!strata.has(key)) strata.set(key, []);
    strata.get(key)!.push({ node, weight, size, finest, cause: isAboveBase ? BASE : (demand ?? OTHER) });
  });
  return [...strata.values()];
}

/** Of each kind of demand, the first that wants the box halved for what is in it. */
function touching(demands: readonly Demand[], box: Float64Array): number[] {
  const found = new Map<string, number>();
  const extent = Float64Array.from(boxSize(box));
  demands.forEach(
    (demand, index) => found.has(demand.kind) || demand.axes(box, extent) === 0 || found.set(demand.kind, index),
  );
  return [...found.values()];
}

function finestIn(
  demands: readonly Demand[],
  reach: Float64Array,
  from: number,
  to: number,
): { finest: number; demand?: Demand } {
  let finest = from;
  for (const probe = new Float64Array(3); finest < 1.5 * to; finest *= 2) {
    probe.fill(finest);
    const demand = demands.find((each) => each.axes(reach, probe) !== 0);
    if (demand) return { finest, demand };
  }
  return { finest };
}
