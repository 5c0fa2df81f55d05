// This file divides a mesh's cells into equal parts with few faces between them, by the multilevel method of Karypis and
// Kumar (1998): coarsen the graph, divide the coarsest, and improve the borders on each finer graph in turn.
import { SeededRandom } from '../basic/random.js';
import { closeScratch, compiled, openScratch, toInt, type int } from '../basic/subset.js';
import { contracted, graphOfCells, heavyEdgeMatching, totalWeight, type Graph, type Grouping } from './graph.js';
import { Refiner } from './refiner.js';

/** A part's cells are within this share of the mean. */
const TOLERANCE = 0.02;
/** The errors of successive bisections add up, so each is held closer. */
const BISECTION_TOLERANCE = 0.01;
/** The graph that is bisected again and again has about this many vertices, and so many more for each part. */
const COARSE_VERTICES = 8000;
const VERTICES_PER_PART = 100;
/** A bisection starts on a graph of this many vertices, from each of several seeds. */
const COARSEST_VERTICES = 120;
const SEEDS = 10;
/** Coarsening ends when it keeps more than this share of the vertices. */
const SLOWEST_COARSENING = 0.9;

/** Returns each cell's part. The cells of one group of `together` stay in one part. */
export const partitionCells = compiled(
  'partitionCells',
  (owner: Int32Array, neighbour: Int32Array, together: Grouping, parts: int): Int32Array => {
    const cells = together.groupOf.length;
    const ofCells = graphOfCells(cells, owner, neighbour);
    const graph = together.count < cells ? contracted(ofCells, together) : ofCells;
    const partOf = divide(graph, new Float64Array(parts).fill(cells / parts), TOLERANCE, true);
    return inherited(partOf, together);
  },
);

function inherited(partOfGroup: Int32Array, { groupOf }: Grouping): Int32Array {
  const partOf = new Int32Array(groupOf.length);
  for (let vertex = 0; vertex < groupOf.length; vertex++) partOf[vertex] = partOfGroup[groupOf[vertex]];
  return partOf;
}

/** Divides a graph into parts of the weights `targets`, which are equal if there are more than two. */
function divide(graph: Graph, targets: Float64Array, tolerance: number, isFinest: boolean): Int32Array {
  const vertices = graph.weights.length;
  const parts = targets.length;
  if (parts === 1 || vertices === 0) return new Int32Array(vertices);
  const coarsest = parts === 2 ? COARSEST_VERTICES : COARSE_VERTICES + VERTICES_PER_PART * parts;
  const pairs = heavyEdgeMatching(graph, (2.0 * totalWeight(graph)) / coarsest);
  const partOf =
    vertices > coarsest && pairs.count < SLOWEST_COARSENING * vertices
      ? inherited(divide(contracted(graph, pairs), targets, tolerance, false), pairs)
      : parts === 2
        ? growHalf(graph, targets, tolerance)
        : bisectRepeatedly(graph, parts);
  const scratch = openScratch();
  new Refiner(graph, partOf, targets, tolerance).refine(isFinest);
  closeScratch(scratch);
  return partOf;
}

/** The second part starts as one vertex, and the refiner grows it to mend the balance. */
function growHalf(graph: Graph, targets: Float64Array, tolerance: number): Int32Array {
  const vertices = graph.weights.length;
  const random = new SeededRandom(vertices);
  const best = new Int32Array(vertices);
  let leastCost = Infinity;
  for (let seed = 0; seed < SEEDS; seed++) {
    const scratch = openScratch();
    const partOf = new Int32Array(vertices);
    partOf[toInt(random.next() * vertices)] = 1;
    const refiner = new Refiner(graph, partOf, targets, tolerance);
    refiner.refine(true);
    if (refiner.cut + refiner.imbalance < leastCost) {
      leastCost = refiner.cut + refiner.imbalance;
      best.set(partOf);
    }
    closeScratch(scratch);
  }
  return best;
}

function bisectRepeatedly(graph: Graph, parts: int): Int32Array {
  const partOf = new Int32Array(graph.weights.length);
  if (parts === 1) return partOf;
  const scratch = openScratch();
  const firstParts = parts >> 1;
  const share = totalWeight(graph) / parts;
  const targets = new Float64Array(2);
  targets[0] = share * firstParts;
  targets[1] = share * (parts - firstParts);
  const sideOf = divide(graph, targets, BISECTION_TOLERANCE, true);
  for (let side = 0; side < 2; side++) {
    const groupOf = new Int32Array(sideOf.length);
    let count = 0;
    for (let vertex = 0; vertex < sideOf.length; vertex++) groupOf[vertex] = sideOf[vertex] === side ? count++ : -1;
    const half: Grouping = { groupOf, count };
    const within = bisectRepeatedly(contracted(graph, half), side === 0 ? firstParts : parts - firstParts);
    for (let vertex = 0; vertex < sideOf.length; vertex++)
      if (groupOf[vertex] >= 0) partOf[vertex] = side * firstParts + within[groupOf[vertex]];
  }
  closeScratch(scratch);
  return partOf;
}
