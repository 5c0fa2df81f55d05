// This file finds, for each sampled node, whether it would be halved and what asks for that.
import { Node, Place } from '../../../components/tree.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { widenedBox } from '../../../kernels/geometry/box.js';
import { placeBox } from '../../../kernels/geometry/grid.js';
import type { World } from '../../system.js';
import type { Sizing } from '../refine/sizing.js';
import { demandsOf, type Cause, type Demand } from './demands.js';

interface SurveyedNode {
  readonly node: int;
  /** It is to be halved along these axes. The fields that follow are set only if there are any. */
  readonly marks: int;
  readonly isAboveBase: boolean;
  /** This is its longest side that is to be halved. */
  size: number;
  /** This is the least size, of a doubling series, that something near it finds too large, and `demand` is that. */
  finest: number;
  demand?: Cause;
  /** These are the first demand of each kind that wants it halved for what is in it. */
  readonly touching: int[];
}

/** Surveys the nodes in the domain from `first` on, given the `finest` of their parents. It adds to their marks. */
export const surveyGeneration = compiled(
  'surveyGeneration',
  (world: World, sizing: Sizing, first: int, finestOfParents: readonly number[]): SurveyedNode[] => {
    const { grid, bufferCells } = sizing;
    const boxes = world.read(Node.box);
    const places = world.read(Node.place);
    const marks = world.write(Node.marks);
    const demands = demandsOf(world, sizing);
    const surveyed: SurveyedNode[] = [];
    for (let node = first; node < first + finestOfParents.length; node++) {
      if (places[node] === Place.outsideDomain) continue;
      const at = 6 * node;
      const box = placeBox(grid, boxes, at, new Float64Array(6));
      const x = boxes[at + 3] - boxes[at];
      const y = boxes[at + 4] - boxes[at + 1];
      const z = boxes[at + 5] - boxes[at + 2];
      const isAboveBase = Math.max(x, y, z) > grid.baseUnits;
      // The node's neighbours are not there to be asked, so this imitates `markBalance`.
      if (!isAboveBase && places[node] !== Place.solid && Math.min(x, y, z) > 1)
        marks[node] |= balancing(demands, box) | levelling(demands, box);
      const found: SurveyedNode = {
        node,
        marks: marks[node],
        isAboveBase,
        size: 0,
        finest: finestOfParents[node - first],
        touching: [],
      };
      if (found.marks !== 0) findCauses(found, box, demands, Math.max(1.0, bufferCells) / 2);
      surveyed.push(found);
    }
    return surveyed;
  },
);

function extentOf(box: Float64Array, share: number): Float64Array {
  const extent = new Float64Array(3);
  for (let axis = 0; axis < 3; axis++) extent[axis] = share * (box[axis + 3] - box[axis]);
  return extent;
}

/** `margin` is how far the node looks for finer cells, as a share of its size. */
function findCauses(found: SurveyedNode, box: Float64Array, demands: readonly Demand[], margin: number): void {
  const { touching } = found;
  const extent = extentOf(box, 1);
  for (let axis = 0; axis < 3; axis++) if (found.marks & (1 << axis)) found.size = Math.max(found.size, extent[axis]);
  for (let index = 0; index < demands.length; index++) {
    const isKnown =
      touching.length > 0 && demands[touching[touching.length - 1]].cause.kind === demands[index].cause.kind;
    if (!isKnown && demands[index].axes(box, extent) !== 0) touching.push(index);
  }
  const reach = widenedBox(box, margin);
  for (const probe = new Float64Array(3); found.finest < 1.5 * found.size; found.finest *= 2)
    for (const demand of demands) {
      if (demand.axes(reach, probe.fill(found.finest)) === 0) continue;
      found.demand = demand.cause;
      return;
    }
}

function axesOfAll(demands: readonly Demand[], reach: Float64Array, extent: Float64Array): int {
  let axes = 0;
  for (const demand of demands) if (axes !== 7) axes |= demand.axes(reach, extent);
  return axes;
}

/** The 2:1 rule halves a node if a neighbour of half its size is halved too. */
const balancing = (demands: readonly Demand[], box: Float64Array): int =>
  axesOfAll(demands, widenedBox(box, 0.5 - 1e-6), extentOf(box, 0.5));

/** A cell that is this much wider than thick cannot be wider than the next across its broad face. */
const FLAT = 5;
/** A run of flat cells is followed for at most this many widths, since a source may have no end. */
const TALLEST_STACK = 1000;

/** A flat node is as narrow as any above or below it, for as far as the cells are flat. */
function levelling(demands: readonly Demand[], box: Float64Array): int {
  const extent = extentOf(box, 1);
  const thickness = Math.min(extent[0], extent[1], extent[2]);
  const width = Math.max(extent[0], extent[1], extent[2]);
  if (width < FLAT * thickness) return 0;
  const up = extent.indexOf(thickness);
  const stack = widenedBox(box, -1e-6);
  stack[up] = box[up] - flatReach(demands, box, up, width, -1);
  stack[up + 3] = box[up + 3] + flatReach(demands, box, up, width, 1);
  let broad = 0;
  for (let axis = 0; axis < 3; axis++) if (extent[axis] >= FLAT * thickness) broad |= 1 << axis;
  return broad & axesOfAll(demands, stack, extent);
}

/** Returns how far the cells stay flat, above a box for a `sign` of 1 and below it for -1. */
function flatReach(demands: readonly Demand[], box: Float64Array, up: int, width: number, sign: number): number {
  const slice = widenedBox(box, -1e-6);
  const notFlat = new Float64Array(3).fill(width / 4);
  let reach = width / 4;
  for (; reach < TALLEST_STACK * width; reach *= 1.5) {
    slice[up] = box[up] + sign * reach;
    slice[up + 3] = slice[up] + (box[up + 3] - box[up]);
    if (!(axesOfAll(demands, slice, notFlat) & (1 << up))) break;
  }
  return reach;
}
