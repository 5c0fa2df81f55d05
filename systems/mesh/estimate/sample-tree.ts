// This file samples the tree without building it, for an estimate of the mesh's size.
import { Halving, Node, Place } from '../../../components/tree.js';
import { sum } from '../../../kernels/basic/lists.js';
import { seededRandom } from '../../../kernels/basic/random.js';
import { AXES, length } from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize, widenedBox } from '../../../kernels/geometry/box.js';
import { childCount, placeBox } from '../../../kernels/geometry/grid.js';
import { BoxSearch } from '../../../kernels/geometry/triangle-queries.js';
import type { Reader, World } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { halve } from '../refine/halve.js';
import { placeChildren, plantRoot } from '../refine/index.js';
import { markSizes, refinedEdges } from '../refine/mark-sizes.js';
import { axesOver, BoxDemand, SourceDemand, WallDemand, type Sizing } from '../refine/sizing.js';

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
const BASE: Cause = { kind: 'base' };
/** This cause stands for gaps and aspect ratios. */
const OTHER: Cause = { kind: 'features' };

/**
 * Returns leaves that stand for the whole tree, at a cost that grows only with its depth. Of each generation it halves
 * about `quota` nodes of each kind of subtree, so that a small place of very fine cells is not missed.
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

/** Returns the first demand of each kind that wants the box halved for what is in it. */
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

/** A cause is what asks for a size. `index` is its place in that list of the `Sizing`. */
export interface Cause {
  readonly kind: 'base' | 'wall' | 'features' | 'boxes' | 'distances' | 'sources';
  readonly index?: number;
}

export interface Demand extends Cause {
  /** Returns the axes along which it wants a cell somewhere in `reach` to be smaller than `extent`. */
  axes(reach: Float64Array, extent: Float64Array): number;
}

/** Lists one by one the demands that `markSizes` adds up. Of boxes, those with the smallest cells come first. */
function demandsOf(world: Reader, { boxes, distances, sources, featureSize }: Sizing): Demand[] {
  const surface = surfaceQueries(world);
  const edges = refinedEdges(world);
  const where =
    (size: number, meets: (reach: Float64Array) => unknown): Demand['axes'] =>
    (reach, extent) => {
      const axes = axesOver(extent, [size, size, size], 0);
      return axes !== 0 && meets(reach) ? axes : 0;
    };
  const search = new BoxSearch(surface);
  const probe = new Float64Array(3);
  const byWall = new WallDemand(world, search);
  const byBoxes = new BoxDemand(boxes);
  // A cut cell is at most two halvings longer than it is thick.
  const isTooLong = (reach: Float64Array, side: number): boolean =>
    byWall.axes(reach, probe.fill(side / 4)) !== 0 || (byBoxes.axes(reach, probe) !== 0 && search.any(reach));
  const byAspect: Demand['axes'] = (reach, extent) =>
    extent.reduce((axes, side, axis) => axes | (isTooLong(reach, side) ? 1 << axis : 0), 0);
  const cellVolume = (index: number): number => boxes[index].size.reduce((product, side) => product * side);
  return [
    ...[...boxes.keys()]
      .toSorted((a, b) => cellVolume(a) - cellVolume(b))
      .map((index): Demand => {
        const demand = new BoxDemand([boxes[index]]);
        return { kind: 'boxes', index, axes: (reach, extent) => demand.axes(reach, extent) };
      }),
    ...distances.map(({ size, within }, index): Demand => {
      const isNear = (reach: Float64Array): unknown =>
        surface.nearest(boxCentre(reach), within + length(boxSize(reach)) / 2);
      return { kind: 'distances', index, axes: where(size, isNear) };
    }),
    ...sources.map((source, index): Demand => {
      const demanded = new SourceDemand(world, [source]);
      return { kind: 'sources', index, axes: (reach, extent) => demanded.axes(reach, reach, extent) };
    }),
    { kind: 'wall', axes: (reach, extent) => byWall.axes(reach, extent) },
    { kind: 'wall', axes: byAspect },
    { kind: 'features', axes: where(featureSize, (reach) => edges.any(reach)) },
  ];
}

/** Returns the axes along which `markBalance` is likely to halve a box, whose neighbours are not there to be asked. */
const imitateBalance = (demands: readonly Demand[], box: Float64Array): number =>
  balancing(demands, box) | levelling(demands, box);

/** The 2:1 rule halves a node if a neighbour of half its size is halved too. */
function balancing(demands: readonly Demand[], box: Float64Array): number {
  const reach = widenedBox(box, 0.5 - 1e-6);
  const half = Float64Array.from(boxSize(box), (side) => side / 2);
  return demands.reduce((axes, demand) => (axes === 7 ? axes : axes | demand.axes(reach, half)), 0);
}

/** A cell that is this much wider than thick cannot be wider than the next across its broad face. */
const FLAT = 5;
/** A run of flat cells is followed for at most this many widths, since a source may have no end. */
const TALLEST_STACK = 1000;

/** A flat node is as narrow as any above or below it, for as far as the cells are flat. */
function levelling(demands: readonly Demand[], box: Float64Array): number {
  const extent = Float64Array.from(boxSize(box));
  const thickness = Math.min(...extent);
  const width = Math.max(...extent);
  if (width < FLAT * thickness) return 0;
  const up = extent.indexOf(thickness);
  const stack = widenedBox(box, -1e-6);
  const notFlat = new Float64Array(3).fill(width / 4);
  function isFlatAt(height: number): boolean {
    const slice = stack.with(up, height).with(up + 3, height + thickness);
    return demands.some((demand) => demand.axes(slice, notFlat) & (1 << up));
  }
  function reachToward(sign: number): number {
    let reach = width / 4;
    while (reach < TALLEST_STACK * width && isFlatAt(box[up] + sign * reach)) reach *= 1.5;
    return reach;
  }
  [stack[up], stack[up + 3]] = [box[up] - reachToward(-1), box[up + 3] + reachToward(1)];
  const broad = extent.reduce((axes, side, axis) => axes | (side < FLAT * thickness ? 0 : 1 << axis), 0);
  return broad & demands.reduce((axes, demand) => axes | demand.axes(stack, extent), 0);
}
